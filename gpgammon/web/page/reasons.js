// Why one play beats another: a playbook's sums, the reasons in words, and the gap by theme.

import { fault, html, note, score, shortName, signed, smallNote, table } from "./dom.js";

export function reasonsOf(why, plays, judge) {
  if (why.error) return [fault(why.error.message)];
  if (plays === 1) return [note("That is the only legal play.")];
  if (why.overruled) return [note(`The figures above overrule ${shortName(judge)}, which would rank these two plays the other way.`)];
  if (!why.lines) return [note(`${shortName(judge)} ranks plays but cannot say why. Choose a tree or a network as the judge.`)];
  return [
    html("h3", {}, `Why ${why.play} rather than ${why.against}`),
    html("ul", { class: "lines" }, why.lines.map((line) => html("li", {}, line))),
    html("h3", {}, `How ${shortName(judge)} adds it up`),
    // A playbook's sum says all that the themes would, and can be checked on the board.
    ...(why.sums ? sumsOf(why.sums) : themesOf(why)),
  ];
}

function sumsOf({ when, plays, totals, rows }) {
  const line = ({ weight, words, counts }) => [
    html("span", { class: "term" }, html("b", { class: "number" }, score(weight)), html("span", {}, words)),
    ...counts.map((each) => html("span", { class: counts.every((other) => other === each) ? "quiet" : "differs" }, each)),
  ];
  const total = [html("b", {}, "score"), ...totals.map((each) => html("b", {}, score(each)))];
  return [
    html("div", { class: "scroll" }, table(["counts", ...plays], [...rows.map(line), total], "figures sums")),
    smallNote(`A score is each count after the play times its weight, added up. These weights are for: ${when}.`),
  ];
}

function themesOf({ themes, gap }) {
  const largest = Math.max(...themes.map((theme) => Math.abs(theme.gain)), 1e-12);
  const total = html("div", { class: "bar-row total" }, html("span", {}, "in all"), html("span"), html("span", {}, signed(gap)));
  return [...themes.map((theme) => themeBar(theme, largest)), total];
}

function themeBar({ name, gain, parts }, largest) {
  const fill = html("i", { class: gain < 0 ? "against" : "for", style: { width: `${(50 * Math.abs(gain)) / largest}%` } });
  const bar = [html("span", {}, name), html("span", { class: "bar" }, fill), html("span", {}, signed(gain))];
  const rows = parts.toSorted((a, b) => Math.abs(b.gain) - Math.abs(a.gain)).map((p) => [p.name, p.words, signed(p.gain)]);
  return html("details", {}, html("summary", { class: "bar-row" }, bar), table(["reads", "its two values", "gain"], rows));
}
