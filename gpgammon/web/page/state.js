// The Play view's state, and the changes that can be made to it. Nothing here draws, asks the server or alters its input.
//
//   state    { version, opponent, judge, record, view, earlier }
//   record   { games, number, moves, file, branch }: one game against the opponent, or all the games of a match file.
//            `number` is the place in `games` of the one on show. `moves` are those of a turn that is not yet ended,
//            each the steps that one click or drag made. `file` is null, or { name, names, length, problems }.
//            After "Play from here", `branch` is { place, cut }: where it began, and how many entries it set aside.
//   game     { turn, history }: the turn to come (Turn in web/turns.py), and the entries that led to it.
//            A file's games also have their `number`, and the `scores` before them.
//   entry    { turn, action, play, after, trail, by, odd }: "play", "double", "take" or "drop"; that in words; the Position ID
//            after a play; and its arrows, if it was the opponent's. `by` is who made it, if another has that seat now.
//            An `odd` play is an illegal one that stood in a match file.
//   view     { cursor, hint, picked }: the place in the history that the board looks back at, or null for the turn to
//            come; whether that turn is being advised on; and the Position ID after the play whose arrows are drawn.
//   earlier  The records that a new game, a paste, a file or a branch replaced, the latest last.

import { shortName } from "./dom.js";

const VERSION = 2;
const KEPT_RECORDS = 5;
export const NOW = { cursor: null, hint: false, picked: null };

export const gameOf = ({ record }) => record.games[record.number];
export const ownRecord = (turn, history = []) => ({ games: [{ turn, history }], number: 0, moves: [], file: null });

// 0 for the light side and 1 for the dark. A double is answered by the side that is not on roll.
export const sideOf = (turn) => Number(turn.is_yours === (turn.phase === "answer"));

// The light and the dark side's names. Given an entry, its side has the name of whoever made it.
export function namesOf({ record, opponent }, entry) {
  const names = record.file?.names ?? ["You", shortName(opponent)];
  return entry?.by ? names.with(sideOf(entry.turn), entry.by) : names;
}

export const nameOf = (state, entry) => namesOf(state, entry)[sideOf(entry.turn)];

// For each side, everybody who has played for it.
export function playersOf(state) {
  const entries = state.record.games.flatMap((game) => game.history);
  const of = (side) => new Set(entries.filter((entry) => sideOf(entry.turn) === side).map((entry) => nameOf(state, entry)));
  return namesOf(state).map((name, side) => [...of(side)].join(" and ") || name);
}

const signed = (state, history) => history.map((entry) => ({ ...entry, by: nameOf(state, entry) }));

export const isLive = ({ record, view }) => !record.file && view.cursor === null;
export const turnOnBoard = (state) => (gameOf(state).history[state.view.cursor] ?? gameOf(state)).turn;

// The entry that the judge speaks of: the one looked back at, the turn to come, or else the person's last.
export function decisionOf(state) {
  const { history, turn } = gameOf(state);
  if (state.view.hint) return { place: null, turn, action: null, after: null };
  if (state.record.file && state.view.cursor === null) return null;
  const place = state.view.cursor ?? history.findLastIndex((entry) => sideOf(entry.turn) === 0 && entry.play);
  return history[place] ? { ...history[place], place } : null;
}

export const withView = (state, view) => ({ ...state, view: { ...NOW, ...view } });
export const withMoves = (state, moves) => ({ ...state, record: { ...state.record, moves } });

export function withTurn(state, turn, history = gameOf(state).history) {
  return { ...state, record: { ...ownRecord(turn, history), branch: state.record.branch }, view: NOW };
}

export function withOpponent(state, opponent) {
  const sign = (record) => {
    const [game] = record.games;
    return record.file ? record : { ...record, games: [{ ...game, history: signed({ ...state, record }, game.history) }] };
  };
  return { ...state, opponent, record: sign(state.record), earlier: state.earlier.map(sign) };
}

// The person plays on from the turn on the board. The whole record is kept, for Undo to bring back.
export function branched(state) {
  const { history } = gameOf(state);
  const place = state.view.cursor ?? history.length;
  const branch = { place, cut: history.length - place };
  const record = { ...ownRecord(turnOnBoard(state), signed(state, history.slice(0, place))), branch };
  return { ...state, record, view: NOW, earlier: [...state.earlier, state.record].slice(-KEPT_RECORDS) };
}

// Whether the person has done nothing since "Play from here", so that Undo brings back what it left.
export function isAtBranch(state) {
  const { branch, moves } = state.record;
  const isUntouched = branch && !moves.length && gameOf(state).history.slice(branch.place).every((entry) => sideOf(entry.turn));
  return Boolean(isUntouched && state.earlier.length);
}

export function withGameNumber(state, number) {
  const record = { ...state.record, number };
  return withView({ ...state, record }, { cursor: record.games[number].history.length ? 0 : null });
}

// A game in which the person has done nothing is not worth bringing back.
export function withRecord(state, record, view = {}) {
  const isBegun = ({ file, moves, games: [{ turn, history }] }) =>
    file || turn.is_pasted || moves.length || history.some((entry) => sideOf(entry.turn) === 0);
  const earlier = state.record && isBegun(state.record) ? [...state.earlier, state.record] : state.earlier;
  return withView({ ...state, record, earlier: earlier.slice(-KEPT_RECORDS) }, view);
}

// Moves the cursor. Past the last entry lies the turn to come.
export function steppedTo(state, place) {
  return withView(state, { cursor: place >= gameOf(state).history.length ? null : Math.max(place, 0) });
}

// One step back: a checker's move, then a roll that came before a chance to double, then a turn, then a whole record.
// It gives null if there is none.
export function undone(state) {
  const { record, earlier } = state;
  const { turn, history } = gameOf(state);
  const last = history.findLastIndex((entry) => sideOf(entry.turn) === 0);
  if (!record.file && !isAtBranch(state)) {
    if (record.moves.length) return withView(withMoves(state, record.moves.slice(0, -1)), { hint: state.view.hint });
    if (turn.is_yours && turn.may_double && turn.phase === "play") return withTurn(state, { ...turn, phase: "roll" });
    if (last >= 0) return withTurn(state, history[last].turn, history.slice(0, last));
  }
  return earlier.length ? { ...state, record: earlier.at(-1), earlier: earlier.slice(0, -1), view: NOW } : null;
}

// The state from whatever the browser has stored. It has no record if nothing usable was there.
export function restored(stored) {
  const blank = { version: VERSION, opponent: stored?.opponent, judge: stored?.judge, record: null, view: NOW, earlier: [] };
  if (stored?.version === VERSION) return { ...blank, ...stored };
  if (!stored?.turn || !Array.isArray(stored.history) || !Array.isArray(stored.steps)) return blank;
  // The first format had no version, no cube and one game.
  const current = (turn) => ({ ...turn, phase: "play" });
  const history = stored.history.map((entry) => ({ ...entry, turn: current(entry?.turn), action: "play" }));
  const record = { ...ownRecord(current(stored.turn), history), moves: stored.steps.map((step) => [step]) };
  return { ...blank, judge: stored.adviser, record, view: { ...NOW, hint: stored.reviewed === "hint" } };
}
