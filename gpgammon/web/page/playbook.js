// A playbook: for each stage, when it applies, what it weighs, and a board with the play that it picks.

import { rollOf } from "./dice.js";
import { html, parseBoard, percent, plural, smallNote } from "./dom.js";

// These say how to use it. The rest are for looking up.
const LEADING_RULES = 2;

export const NO_TERMS = "It counts nothing here, so all plays tie and the rule for ties decides.";

export function playbookOf({ stages, rules, counts, exact }) {
  const others = rules.slice(LEADING_RULES).map((rule) => html("li", {}, rule));
  const meanings = counts.map(([words, how]) => html("li", {}, html("b", {}, words), `: ${how}`));
  return [
    html("p", { class: "quiet" }, rules.slice(0, LEADING_RULES).join(" ")),
    !exact && smallNote("Only the terms that sway it most are shown here. The formula below has them all."),
    html("ol", { class: "plain stages" }, stages.map(stageOf)),
    html("details", {}, html("summary", {}, "Ties, and how to count each thing"), html("ul", { class: "lines" }, others, meanings)),
  ].filter(Boolean);
}

function stageOf({ name, when, share, terms, left_out, example }, place) {
  return html(
    "li",
    {},
    html("h3", {}, `${place + 1}. ${name}`, html("em", {}, ` ${percent(share, 0)} of decisions`)),
    html("p", { class: "quiet" }, `When: ${when}`),
    html("ul", { class: "plain weights" }, terms.length ? terms.map(termOf) : html("li", {}, html("span"), NO_TERMS), left_out > 0 && html("li", {}, html("span"), html("em", {}, `and ${plural(left_out, "smaller term")}`))),
    example && exampleOf(example),
  );
}

// A term is its weight, a space, and its words.
function termOf(term) {
  const [weight, ...words] = term.split(" ");
  return html("li", {}, html("b", { class: "number" }, weight.replace("-", "−")), html("span", {}, ` ${words.join(" ")}`));
}

function exampleOf(example) {
  const caption = `With ${rollOf(example)} it plays ${example.play}`;
  const board = Object.assign(parseBoard(example.board), { role: "img", ariaLabel: caption });
  return html("figure", { class: "board" }, board, html("figcaption", { class: "small" }, caption));
}
