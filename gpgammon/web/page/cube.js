// Advice on the cube, and chances in words.

import { html, percent, shortName, signed, smallNote, table } from "./dom.js";

export const chancesOf = ({ win, win_gammon, lose_gammon }) =>
  `wins ${percent(win)}, gammons won ${percent(win_gammon)}, lost ${percent(lose_gammon)}`;

// `roller` is the name of the side on roll.
// `made` is "double", "take", "drop", "roll" for a roll without a double, or null if the choice is still to come.
export function cubeAdvice(advice, roller, made) {
  const { rule, exact, may_double, verdict, no_double, double_take, chances } = advice;
  const whom = roller === "You" ? "you" : roller;
  const odds = html("p", {}, `For ${whom}, before the roll: ${chancesOf(chances)}.`);
  const source = `By ${shortName(rule)}, for money.${exact ? " These figures are exact." : ""}`;
  if (!may_double) return html("div", { class: "ranking" }, html("h3", {}, "No double is allowed"), odds, smallNote(source));
  const rows = [["No double", no_double], ["Double, take", double_take], ["Double, pass", 1]];
  return html(
    "div",
    { class: "ranking cube-advice" },
    html("h3", {}, made === "roll" ? `Before the roll: ${verdict.toLowerCase()}` : verdict),
    made && html("p", {}, costOf(advice, made)),
    odds,
    table(["", `points for ${whom}`], rows.map(([words, points]) => [words, signed(points)]), "figures"),
    smallNote(`${source} Points are for each one at stake before the double.`),
  );
}

function costOf({ no_double, double_take }, made) {
  const doubled = Math.min(double_take, 1);
  const [words, cost] = {
    roll: ["Not doubling", doubled - no_double],
    double: ["The double", no_double - doubled],
    take: ["The take", double_take - 1],
    drop: ["The drop", 1 - double_take],
  }[made];
  return cost >= 0.0005 ? `${words} lost ${cost.toFixed(3)} points.` : `${words} was right.`;
}
