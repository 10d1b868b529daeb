// The review of a whole game or match: each side's error, and its worst plays.

import { longWork } from "./api.js";
import { rollOf } from "./dice.js";
import { button, byId, count, html, shortName, smallNote, table } from "./dom.js";
import { recordOf } from "./files.js";
import { lossTag } from "./moves.js";

// { games, judge, found }. A record's games are replaced whenever they change, so they tell whether it still holds.
let latest = null;

const isOf = (state) => latest?.games === state.record.games && latest.judge === state.judge;

export const reviewOf = (state) => (isOf(state) ? latest.found : null);

// Starts a review if one is wanted and there is none, and clears one that no longer holds.
export async function showSummary(state, isWanted, { onDone, onJump }) {
  if (isOf(state)) return;
  const place = byId("summary");
  // Another judge reviews the same games again.
  isWanted ||= latest?.games === state.record.games;
  byId("summary-card").hidden = !isWanted;
  place.replaceChildren();
  const own = (latest = isWanted ? { games: state.record.games, judge: state.judge, found: null } : null);
  if (!own) return;
  own.found = await longWork(place, "Reviewing", "summary", { ...recordOf(state), player: state.judge });
  if (!own.found || latest !== own) return;
  place.replaceChildren(...summaryOf(own.found, state, onJump).filter(Boolean));
  onDone();
}

// After a review that failed or was cancelled, the next call of `showSummary` starts another.
export function forgetFailure() {
  if (!latest?.found) latest = null;
}

function summaryOf({ judge, note, sides, worst }, { record, judge: chosen }, onJump) {
  const row = ({ name, decisions, error }) => [
    html("span", { class: "name" }, name),
    count(decisions),
    ...(decisions ? [((error * decisions) / 1000).toFixed(2), error.toFixed(1)] : ["", ""]),
  ];
  const mistake = ({ game, place, played, better, loss }) => {
    const { turn } = record.games[game].history[place];
    const where = record.games.length > 1 ? `Game ${record.games[game].number}, ` : "";
    const words = html("span", { class: "grow" }, `${where}${rollOf(turn)}: ${played}`, html("em", {}, ` better: ${better}`));
    return html("li", {}, button([words, lossTag(loss)], () => onJump(game, place), { class: turn.is_yours ? "light" : "dark" }));
  };
  const why = judge === chosen ? "" : `, since ${shortName(chosen)}'s scores are not points`;
  return [
    table(["", "decisions", "points lost", "error"], sides.map(row), "figures"),
    worst.length > 0 && html("ol", { class: "plain entries", "aria-label": "The worst plays" }, worst.map(mistake)),
    smallNote(`Judged by ${shortName(judge)}${why}. ${note} Error is thousandths of a point a decision.`),
  ];
}
