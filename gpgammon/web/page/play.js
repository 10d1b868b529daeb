// The game. It is replaced whole on every change, so an answer that comes for an older one is dropped.

import { ask, listPlayers, pause, remember, remembered, showError } from "./api.js";
import { Board, die } from "./board.js";
import { byId, html, redraw, shortName, toggle } from "./dom.js";
import { showReview } from "./review.js";

const USUAL_PLAYER = "gp-2000";
const THINKING_MS = 350;
const PRIZES = ["", "1 point", "a gammon: 2 points", "a backgammon: 3 points"];

let game = null;
const board = new Board(byId("board"), (steps) => update({ steps: [...game.steps, ...steps] }));

export async function openPlay() {
  await listPlayers(byId("opponent"), byId("adviser"));
  const saved = game ?? remembered("game");
  const known = (name) => ([...byId("opponent").options].some((each) => each.value === name) ? name : USUAL_PLAYER);
  game = { ...saved, opponent: known(saved?.opponent), adviser: known(saved?.adviser) };
  const isSound = Array.isArray(game.history) && (await tableOf(game).catch(() => null));
  await (isSound ? update({}) : start());
}

async function start(text = null) {
  const seed = new URLSearchParams(location.search).get("seed");
  const turn = await ask("start", { text, seed: seed && Number(seed) });
  showError(null);
  await update({ turn, steps: [], history: [], reviewed: text === null ? null : "hint" });
}

const tableOf = ({ turn, steps, history }) => ask("table", { turn, steps, trail: history.at(-1)?.trail ?? [] });

async function update(changes) {
  const now = (game = { ...game, ...changes });
  remember("game", game);
  byId("play-view").ariaBusy = "true";
  byId("opponent").value = game.opponent;
  byId("adviser").value = game.adviser;
  const table = await tableOf(now);
  if (game !== now) return;
  draw(table);
  drawReview();
  const isWhole = now.steps.length && !Object.keys(table.targets).length;
  if (!table.points && (isWhole || !now.turn.is_yours)) await endTurn();
  else byId("play-view").ariaBusy = "false";
}

async function endTurn() {
  const now = game;
  const { turn, steps, history } = now;
  byId("play-view").ariaBusy = "true";
  const thinking = pause(turn.is_yours || matchMedia("(prefers-reduced-motion)").matches ? 0 : THINKING_MS);
  const { next, ...made } = await ask("move", { turn, steps, player: now.opponent });
  await thinking;
  if (game !== now) return;
  // The person's own play stays on show while the opponent replies.
  const keepsReview = !made.play || (!turn.is_yours && history.at(-1)?.play);
  const reviewed = keepsReview ? (history.at(-1)?.play ? history.length - 1 : null) : history.length;
  await update({ turn: next, steps: [], history: [...history, { turn, ...made }], reviewed });
}

function draw(table) {
  const { turn, steps, history } = game;
  const name = shortName(game.opponent);
  const canMove = !table.points && Object.keys(table.targets).length > 0;
  const isBlocked = turn.is_yours && !table.points && !canMove && !steps.length;
  board.show(table.board, canMove ? table.targets : {});
  byId("pips").replaceChildren(
    html("span", {}, `○ You: ${table.pips[0]} pips`),
    html("span", {}, `● ${name}: ${table.pips[1]} pips`),
  );
  const left = [...table.left];
  const dice = turn.dice[0] === turn.dice[1] ? [...turn.dice, ...turn.dice] : turn.dice;
  const isUsed = (number) => !(left.includes(number) && left.splice(left.indexOf(number), 1));
  byId("dice").replaceChildren(...(table.points ? [] : dice.map((each) => die(each, isUsed(each), turn.is_yours))));
  byId("dice").ariaLabel = `Dice left: ${table.left.join(", ")}`;
  byId("status").replaceChildren(...status(table, name, isBlocked));
  byId("pass").hidden = !isBlocked;
  if (isBlocked && document.activeElement === document.body) byId("pass").focus({ preventScroll: true });
  byId("hint").disabled = !canMove;
  byId("undo").disabled = !steps.length && !history.some((each) => each.turn.is_yours);
  byId("xgid").value = table.xgid;
}

function status({ points }, name, isBlocked) {
  const roll = game.turn.dice.join("-");
  const last = game.history.at(-1);
  if (points) return [html("b", {}, `${points > 0 ? "You win" : `${name} wins`} ${PRIZES[Math.abs(points)]}.`)];
  if (!game.turn.is_yours) return [`${name} rolls ${roll}…`];
  const own = html("b", {}, isBlocked ? `You cannot move with ${roll}.` : `Your ${roll} to play.`);
  if (!last) return [own];
  const reply = `Its ${last.turn.dice.join("-")}: ${last.play || "no legal play"}`;
  return [own, html("span", { class: "quiet" }, reply)];
}

// `shown` is a place in the history, "hint" for the turn to come, or null for nothing.
function review(shown) {
  // Set in place: a new game object would drop a move that is on its way.
  game.reviewed = shown;
  remember("game", game);
  drawReview();
}

function drawReview() {
  const { history, turn, adviser, reviewed: shown } = game;
  const places = [history.length - 2, history.length - 1].filter((at) => history[at]?.play);
  const label = (each) => `${each.is_yours ? "Your" : "Its"} ${each.dice.join("-")}`;
  redraw(
    byId("reviewed"),
    places.map((at) => toggle(label(history[at].turn), at === shown, () => review(at))),
    shown === "hint" && toggle(`Hint for ${turn.dice.join("-")}`, true, () => {}),
  );
  showReview(shown === "hint" ? { turn, after: null } : history[shown], adviser);
}

function undo() {
  if (game.steps.length) return update({ steps: [] });
  const at = game.history.findLastIndex((each) => each.turn.is_yours);
  return update({ turn: game.history[at].turn, history: game.history.slice(0, at), reviewed: null });
}

async function changeOpponent() {
  const opponent = byId("opponent").value;
  const { explains } = await ask("player", { name: opponent }).catch((error) => {
    byId("opponent").value = game.opponent;
    throw error;
  });
  showError(null);
  await update({ opponent, adviser: explains ? opponent : USUAL_PLAYER });
}

byId("opponent").addEventListener("change", changeOpponent);
byId("adviser").addEventListener("change", () => update({ adviser: byId("adviser").value }));
byId("new-game").addEventListener("click", () => start());
byId("paste").addEventListener("click", () => start(byId("pasted").value));
byId("pass").addEventListener("click", endTurn);
byId("hint").addEventListener("click", () => review("hint"));
byId("undo").addEventListener("click", undo);
byId("copy").addEventListener("click", () => {
  byId("xgid").select();
  return navigator.clipboard.writeText(byId("xgid").value);
});
