// The lists of players. A list marked `data-strengths` gives each one's measured strength, and has the strongest first.

import { ask, Refusal } from "./api.js";
import { html, percent, shortName, signed } from "./dom.js";

export const goneError = (name, instead) => new Refusal(`${shortName(name)} is gone or damaged, so this is ${instead}.`);

const plainGroup = ([label, players]) =>
  html("optgroup", { label }, players.map(({ name }) => html("option", { value: name }, shortName(name))));

function groupWithStrengths([heading, players]) {
  const label = players.some((each) => each.strength) ? `${heading} (wins and points a game against pubeval)` : heading;
  const points = ({ strength }) => strength?.points_per_game ?? -3;
  const option = ({ name, strength }) => {
    const figures = strength && ` · wins ${percent(strength.win_rate, 0)}, ${signed(strength.points_per_game, 2)}`;
    return html("option", { value: name }, shortName(name), figures);
  };
  return html("optgroup", { label }, players.toSorted((a, b) => points(b) - points(a)).map(option));
}

// Fills the lists. It gives a function from a name to itself if it is listed, and otherwise to the default player.
export async function listPlayers(...selects) {
  const { groups, ...defaults } = await ask("players");
  const filled = groups.filter(([, players]) => players.length);
  for (const select of selects) select.replaceChildren(...filled.map("strengths" in select.dataset ? groupWithStrengths : plainGroup));
  const names = groups.flatMap(([, players]) => players.map((each) => each.name));
  return (name, role = "usual") => (names.includes(name) ? name : defaults[role]);
}
