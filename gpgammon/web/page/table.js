// What lies around the board: the pips, the dice, whose turn it is, and the buttons that apply.

import { diceOf, rollOf } from "./dice.js";
import { byId, html, plural } from "./dom.js";
import { gameOf, isAtBranch, isLive, nameOf, namesOf, sideOf, turnOnBoard, undone } from "./state.js";

const WINS = { 2: "a gammon: ", 3: "a backgammon: " };

export const canMove = (table) => Object.keys(table.targets).length > 0;

export function drawTable(state, table, options) {
  const turn = turnOnBoard(state);
  const names = namesOf(state, gameOf(state).history[state.view.cursor]);
  byId("pips").replaceChildren(
    ...["light", "dark"].map((colour, side) =>
      html("span", { class: `side ${colour}` }, html("span", { class: "name" }, names[side]), `: ${table.pips[side]} pips`),
    ),
  );
  const hasDice = turn.phase === "play" && !table.is_over;
  byId("dice").hidden = !hasDice;
  byId("dice").replaceChildren(...diceOf(turn, table.left));
  byId("dice").ariaLabel = `Dice left: ${table.left.join(", ") || "none"}. Press to swap them`;
  const [main, aside] = status(state, table);
  byId("status").replaceChildren(html("b", {}, main), html("span", { class: "quiet" }, aside));
  byId("notice").textContent = isLive(state) && isAtBranch(state) ? setAside(state.record.branch) : (turn.notice ?? "");
  byId("rolls").hidden = !(isLive(state) && turn.phase === "dice");
  for (const doublet of byId("rolls").querySelectorAll(".doublet")) doublet.disabled = table.is_opening;
  byId("routes").replaceChildren();
  byId("xgid").value = table.xgid;
  drawButtons(state, table, options);
}

const setAside = ({ cut }) => (cut ? `${plural(cut, "later move")} set aside. Undo brings the whole game back.` : "");

// The controls that could be pressed next, in order.
export function nextControls(state, table) {
  const ids = table.is_over ? ["summarise"] : ["roll", "confirm", "pass", "take"];
  return isLive(state) ? [...ids.map(byId), ...byId("rolls").children] : [];
}

function drawButtons(state, table, options) {
  const turn = turnOnBoard(state);
  const isOn = isLive(state) && !table.is_over;
  const phase = isOn && sideOf(turn) === 0 ? turn.phase : null;
  const shown = {
    roll: phase === "roll",
    double: phase === "roll" && options.cube && table.can_double,
    take: phase === "answer",
    drop: phase === "answer",
    confirm: phase === "play" && !canMove(table) && state.record.moves.length > 0,
    pass: phase === "play" && !canMove(table) && !state.record.moves.length,
    return: !state.record.file && state.view.cursor !== null,
    "play-on": state.view.cursor !== null || (Boolean(state.record.file) && !table.is_over),
    opener: isOn && turn.phase === "dice" && table.is_opening,
    retry: false,
    hint: isOn,
  };
  for (const [id, isShown] of Object.entries(shown)) byId(id).hidden = !isShown;
  byId("hint").disabled = !phase || phase === "dice" || shown.pass;
  byId("undo").disabled = !undone(state);
  byId("set-dice").disabled = !["roll", "play"].includes(phase);
  byId("opener").textContent = turn.is_yours ? "Let the opponent open" : "Open yourself";
}

// An entry in a few words, such as "3-1: 8/5 6/5".
export function wordsOf({ turn, action, play }) {
  return action === "play" ? `${rollOf(turn)}: ${play || "cannot move"}` : play;
}

function status(state, table) {
  const { turn, history } = gameOf(state);
  const names = namesOf(state);
  const past = history[state.view.cursor];
  const arrows = table.play && `The arrows show ${table.play}`;
  if (past) {
    const isOther = state.view.picked && state.view.picked !== past.after;
    return [`${nameOf(state, past)}, ${wordsOf(past)}`, isOther ? arrows : `Move ${state.view.cursor + 1} of ${history.length}`];
  }
  const last = history.at(-1);
  const reply = last && (state.record.file || sideOf(last.turn)) ? `${nameOf(state, last)}, ${wordsOf(last)}` : "";
  if (table.is_over) return [result(state, table), reply];
  const roll = rollOf(turn);
  if (state.record.file) {
    const next = { play: `to play ${roll}`, roll: "to roll", answer: "to take or drop" }[turn.phase];
    return [`The game is unfinished: ${names[sideOf(turn)]} ${next}.`, reply];
  }
  if (turn.phase === "dice") return [`Choose ${turn.is_yours ? "your" : `${names[1]}'s`} ${table.is_opening ? "opening " : ""}roll.`, reply];
  if (sideOf(turn)) return [turn.phase === "play" ? `${names[1]} rolls ${roll}…` : `${names[1]} thinks…`];
  if (turn.phase === "answer") return [`${names[1]} doubles to ${2 * turn.cube}.`, `Take it, or drop and lose ${plural(turn.cube, "point")}.`];
  if (turn.phase === "roll") return ["Your turn to roll.", reply];
  if (canMove(table)) return [`Your ${roll} to play.`, (!state.record.moves.length && arrows) || reply];
  return state.record.moves.length ? [`Your ${roll}: ${table.play}`, reply] : [`You cannot move with ${roll}.`, reply];
}

function result(state, { points, kind_of_win }) {
  if (!points) return "The game is unfinished.";
  const side = Number(points < 0);
  const name = namesOf(state, gameOf(state).history.findLast((entry) => sideOf(entry.turn) === side))[side];
  const winner = name === "You" ? "You win" : `${name} wins`;
  return `${winner} ${WINS[kind_of_win] ?? ""}${plural(Math.abs(points), "point")}.`;
}
