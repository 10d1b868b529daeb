// The dice, and the list of rolls from which they can be set.

import { button, svg } from "./dom.js";

const PIPS = [[], [4], [0, 8], [0, 4, 8], [0, 2, 6, 8], [0, 2, 4, 6, 8], [0, 2, 3, 5, 6, 8]];
const FACES = [1, 2, 3, 4, 5, 6];

export const rollOf = ({ dice }) => `${Math.max(...dice)}-${Math.min(...dice)}`;

function die(number, isUsed, isLight) {
  const pips = PIPS[number].map((at) => svg("circle", { cx: 9 + 9 * (at % 3), cy: 9 + 9 * Math.floor(at / 3), r: 3.2 }));
  const face = svg("rect", { x: 1, y: 1, width: 34, height: 34, rx: 6 });
  const strike = isUsed && svg("path", { d: "M3 33 33 3" });
  const kind = `die ${isLight ? "light" : "dark"} ${isUsed ? "used" : ""}`;
  return svg("svg", { viewBox: "0 0 36 36", class: kind }, face, pips, strike);
}

// A double is four dice. Those that are not in `left` are struck out.
export function diceOf({ dice, is_yours }, left) {
  const unused = [...left];
  const isUsed = (number) => !(unused.includes(number) && unused.splice(unused.indexOf(number), 1));
  return (dice[0] === dice[1] ? [...dice, ...dice] : dice).map((each) => die(each, isUsed(each), is_yours));
}

export function rollButtons(onPick) {
  const rolls = FACES.flatMap((high) => FACES.slice(0, high).map((low) => [high, low]));
  return rolls.map((dice) => button(rollOf({ dice }), () => onPick(dice), { class: dice[0] === dice[1] && "doublet" }));
}
