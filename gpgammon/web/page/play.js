// The Play view: what each control does to the state, and the one function that shows a state.

import { ask, NoAnswer, pause, Refusal, showError } from "./api.js";
import { Board } from "./board.js";
import { showDecision, whenDrawn } from "./decision.js";
import { rollButtons } from "./dice.js";
import { button, byId, html } from "./dom.js";
import { recordIn, saveGame } from "./files.js";
import { drawMoves } from "./moves.js";
import { followOptions, options } from "./options.js";
import { goneError, listPlayers } from "./players.js";
import * as states from "./state.js";
import { rememberedGame, rememberGame } from "./storage.js";
import { forgetFailure, reviewOf, showSummary } from "./summary.js";
import { canMove, drawTable, nextControls } from "./table.js";

const { decisionOf, gameOf, isLive, ownRecord, sideOf, steppedTo, withMoves, withRecord, withTurn, withView } = states;
const THINKING_MS = 350;

// It is replaced whole on every change, so an answer that comes for an older one is dropped.
let state = null;
const board = new Board(byId("board"), chooseRoute);

export async function openPlay() {
  const listed = await listPlayers(byId("opponent"), byId("adviser"));
  const stored = state ?? states.restored(rememberedGame());
  const opponent = listed(stored.opponent);
  const kept = { ...stored, opponent: stored.opponent ?? opponent, judge: listed(stored.judge) };
  if (state?.record || (await isSound(kept))) {
    state = opponent === kept.opponent ? kept : states.withOpponent(kept, opponent);
    await show(state);
  } else {
    state = { ...kept, opponent, record: null, earlier: [] };
    await start();
  }
  if (opponent !== kept.opponent) throw goneError(kept.opponent, opponent);
}

// It throws if the server does not answer, since that says nothing about the game.
async function isSound(stored) {
  try {
    return gameOf(stored).history.every((entry) => entry.turn.dice.length) && (await tableOf(stored));
  } catch (error) {
    if (error instanceof NoAnswer) throw error;
    return false;
  }
}

function tableOf(shown) {
  const { history } = gameOf(shown);
  const { cursor, hint, picked } = shown.view;
  const { cube, mirrored, upsideDown } = options();
  return ask("table", {
    turn: states.turnOnBoard(shown),
    steps: isLive(shown) ? shown.record.moves.flat() : [],
    trail: cursor === null && !hint ? (history.at(-1)?.trail ?? []) : [],
    after: picked ?? (history[cursor]?.odd ? null : history[cursor]?.after),
    cube: cube && !shown.record.file,
    mirrored,
    upside_down: upsideDown,
  });
}

// Runs `work`, and marks the view as busy until it is done or the state has moved on.
async function busily(work) {
  const now = state;
  byId("play-view").ariaBusy = "true";
  try {
    await work(() => state === now);
  } finally {
    if (state === now) byId("play-view").ariaBusy = "false";
  }
}

function show(next, mayBeMove = true) {
  rememberGame(next, state, mayBeMove);
  state = next;
  showError(null);
  byId("opponent").value = state.opponent;
  byId("adviser").value = state.judge;
  return busily((isCurrent) =>
    drawAndGoOn(isCurrent).catch((error) => {
      if (isCurrent()) byId("retry").hidden = false;
      throw error;
    }),
  );
}

async function drawAndGoOn(isCurrent) {
  const table = await tableOf(state);
  if (!isCurrent()) return;
  const { turn, history } = gameOf(state);
  const { confirm, oneClick } = options();
  board.show(table.board, isLive(state) ? table.targets : {}, oneClick ? turn.dice : null);
  drawTable(state, table, options());
  drawRecord();
  drawSummary(history.length > 0 && (Boolean(state.record.file) || turn.phase === "over" || table.is_over));
  catchFocus(nextControls(state, table));
  // The judge's buttons go later, and one of them may have the focus.
  whenDrawn().then(() => isCurrent() && catchFocus(nextControls(state, table)));
  if (!isLive(state) || table.is_over || turn.phase === "dice") return;
  if (sideOf(turn)) await act();
  else if (!confirm && state.record.moves.length && !canMove(table)) await act({ action: "play" });
}

// The next thing to press takes the focus, unless the person has put it somewhere.
function catchFocus(controls) {
  const isUsable = (control) => control !== document.body && control.checkVisibility() && !control.disabled;
  if (isUsable(document.activeElement)) return;
  const next = controls.find(isUsable);
  if (next) next.focus({ preventScroll: true });
  else board.offerFocus();
}

// For controls that may lie a screen away from the board.
function jumpTo(next) {
  byId("game-card").scrollIntoView({ block: "nearest" });
  return show(next);
}

function drawRecord() {
  const { record, judge, view } = state;
  const review = reviewOf(state);
  const losses = review?.losses[record.number];
  drawMoves(state, losses, (place) => jumpTo(steppedTo(state, place)));
  byId("summarise").disabled = !record.games.some((game) => game.history.length);
  byId("save").disabled = Boolean(record.file) || !gameOf(state).history.length;
  const decision = decisionOf(state);
  const otherJudge = review && review.judge !== judge && losses[decision?.place] >= 0.001;
  showDecision(decision, {
    judge,
    names: states.namesOf(state, decision),
    isLookingBack: view.cursor !== null,
    picked: view.picked,
    verdict: otherJudge ? { judge: review.judge, loss: losses[decision.place] } : null,
    onPick: pick,
    onAdvice: (after) => state.view.hint && !state.view.picked && !state.record.moves.length && pick(after),
    onPlay: (after) => act({ action: "play", after }),
    onJudge: changeJudge,
  });
}

function drawSummary(isWanted) {
  const onJump = (number, place) => jumpTo(steppedTo(states.withGameNumber(state, number), place));
  return showSummary(state, isWanted, { onDone: drawRecord, onJump });
}

// Puts a play's arrows on the board, which goes to the position that the play starts from.
function pick(after) {
  const { place } = decisionOf(state);
  return show(withView(place === null ? withMoves(state, []) : state, { cursor: place, hint: place === null, picked: after }));
}

// Ends the turn on the board: with what the person chose, or with nothing given, as the opponent sees fit.
function act(choice = {}) {
  return busily(async (isCurrent) => {
    const { turn, history } = gameOf(state);
    const isInstant = !sideOf(turn) || turn.phase === "roll" || matchMedia("(prefers-reduced-motion)").matches;
    const request = { turn, steps: state.record.moves.flat(), player: state.opponent, cube: options().cube, ...choice };
    const [{ next, ...made }] = await Promise.all([ask("move", request), pause(isInstant ? 0 : THINKING_MS)]);
    if (isCurrent()) await show(withTurn(state, rolled(next), made.action ? [...history, { turn, ...made }] : history));
  });
}

// Dice that have just been rolled are set aside if the person chooses every roll.
const rolled = (turn) => (turn.phase === "play" && options().ownDice ? { ...turn, phase: "dice" } : turn);

const changeTurn = (changes) => show(withTurn(state, { ...gameOf(state).turn, ...changes }));

function changeJudge(judge) {
  return show({ ...withView(state, { ...state.view, picked: null }), judge });
}

function chooseRoute(routes) {
  const go = ({ steps }) => show(withMoves(state, [...state.record.moves, steps]));
  byId("routes").replaceChildren();
  if (routes.length === 1) return go(routes[0]);
  byId("routes").append(html("b", {}, "Which way?"), ...routes.map((route) => button(route.words, () => go(route))));
  return byId("routes").querySelector("button").focus();
}

function start(text = null) {
  return busily(async () => {
    const asked = new URLSearchParams(location.search).get("seed");
    const seed = /^\d{1,15}$/.test(asked) ? Number(asked) : null;
    const turn = await ask("start", { text, seed, cube: options().cube });
    await jumpTo(withRecord(state, ownRecord(text === null ? rolled(turn) : turn), { hint: text !== null }));
    if (asked && seed === null) throw new Refusal("The seed in the address must be a whole number from 0, of at most 15 digits. These dice are random.");
  });
}

async function openFile() {
  const [file] = byId("match-file").files;
  if (!file) return;
  await busily(async () => {
    const record = await recordIn(file).finally(() => (byId("match-file").value = ""));
    await jumpTo(states.withGameNumber(withRecord(state, record), 0));
  });
}

async function changeOpponent() {
  const opponent = byId("opponent").value;
  await ask("player", { name: opponent }).catch((error) => {
    byId("opponent").value = state.opponent;
    throw error;
  });
  await show(states.withOpponent(state, opponent), false);
}

async function advise() {
  await show(withView(withMoves(state, []), { hint: true }));
  await whenDrawn();
  // On a narrow screen the advice lies below the board.
  byId("review").firstChild.scrollIntoView({ block: "nearest" });
}

function swapDice() {
  const { turn } = gameOf(state);
  if (!isLive(state) || sideOf(turn)) return null;
  return show({ ...withMoves(withTurn(state, { ...turn, dice: turn.dice.toReversed() }), state.record.moves), view: state.view });
}

function step(by) {
  const place = (state.view.cursor ?? gameOf(state).history.length) + by;
  return gameOf(state).history.length && show(steppedTo(state, place));
}

const CLICKS = {
  "new-game": () => start(),
  paste: () => start(byId("pasted").value),
  roll: () => changeTurn(rolled({ ...gameOf(state).turn, phase: "play" })),
  "set-dice": () => jumpTo(withTurn(state, { ...gameOf(state).turn, phase: "dice" })),
  dice: swapDice,
  confirm: () => act({ action: "play" }),
  pass: () => act({ action: "play" }),
  double: () => act({ action: "double" }),
  take: () => act({ action: "take" }),
  drop: () => act({ action: "drop" }),
  hint: advise,
  undo: () => states.undone(state) && show(states.undone(state)),
  first: () => step(-Infinity),
  previous: () => step(-1),
  next: () => step(1),
  last: () => step(Infinity),
  return: () => step(Infinity),
  "play-on": () => show(states.branched(state)),
  opener: () => changeTurn({ is_yours: !gameOf(state).turn.is_yours }),
  retry: () => show({ ...state }),
  summarise: () => {
    forgetFailure();
    const done = drawSummary(true);
    byId("summary-card").scrollIntoView({ block: "nearest" });
    return done;
  },
  save: () => saveGame(state).then(() => showError(null)),
  open: () => byId("match-file").click(),
  copy: () => {
    byId("xgid").select();
    return navigator.clipboard.writeText(byId("xgid").value);
  },
};
// While an answer is on its way the buttons on show may be those of the turn before, so a second click must not count.
const ONCE = ["roll", "set-dice", "confirm", "pass", "double", "take", "drop", "hint", "play-on"];
// Anywhere else, the second half of a double click would land on whatever button has taken the first one's place.
const REPEATABLE = ["undo", "first", "previous", "next", "last", "dice", "opener"];

let lastClicked = null;
function ignoreDoubleClick(event) {
  const id = event.target.closest("button")?.id;
  if (event.detail < 2) lastClicked = id;
  else if (id !== undefined && !(id === lastClicked && REPEATABLE.includes(id))) event.stopPropagation();
}

byId("play-view").addEventListener("click", ignoreDoubleClick, true);

for (const [id, onClick] of Object.entries(CLICKS)) {
  byId(id).addEventListener("click", () => (ONCE.includes(id) && byId("play-view").ariaBusy === "true" ? null : onClick()));
}
byId("rolls").append(...rollButtons((dice) => gameOf(state).turn.phase === "dice" && changeTurn({ dice, phase: "play" })));
byId("opponent").addEventListener("change", changeOpponent);
byId("adviser").addEventListener("change", () => changeJudge(byId("adviser").value));
byId("game-number").addEventListener("change", () => show(states.withGameNumber(state, Number(byId("game-number").value))));
byId("match-file").addEventListener("change", openFile);
byId("pasted").addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || event.shiftKey) return;
  event.preventDefault();
  byId("paste").click();
});
addEventListener("keydown", (event) => {
  if (event.key === "Escape" && byId("routes").hasChildNodes()) {
    byId("routes").replaceChildren();
    board.offerFocus();
  }
  const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  const isForPage = !(event.altKey || event.metaKey || event.target.matches("input, select, textarea"));
  if (by && isForPage && state?.record && !byId("play-view").hidden) step(by);
});
followOptions(() => state?.record && show({ ...state }));
