// One decision: its ranked plays, their arrows, and the reasons.

import { ask, longWork } from "./api.js";
import { byId, count, html, note, parseBoard, redraw, shortName, signed, table } from "./dom.js";

let wanted = "";

export async function showReview(decision, player) {
  const key = JSON.stringify([decision, player]);
  if (key === wanted) return;
  wanted = key;
  const place = byId("review");
  if (!decision) {
    place.replaceChildren(note("Make a move, or ask for a hint, to see the plays ranked and the reasons why."));
    return;
  }
  const { turn, after } = decision;
  const found = await ask("review", { turn, player, made: after }).catch((error) => ({ error }));
  if (key !== wanted) return;
  if (!found.count) {
    place.replaceChildren(note(found.error?.message ?? "There is no legal play."));
    return;
  }
  const [drawing, list, reasons, rollout] = ["board", "plays", "reasons", "scroll"].map((c) => html("div", { class: c }));
  let picked = null;

  async function pick(play) {
    picked = play;
    drawing.replaceChildren(parseBoard(play.board));
    Object.assign(drawing.firstChild, { role: "img", ariaLabel: `The board with arrows for ${play.play}` });
    redraw(
      list,
      found.plays.map((each) => playButton(each, each === play, () => pick(each))),
      html("p", { class: "quiet small" }, `${found.count} legal play${found.count > 1 ? "s" : ""}`),
    );
    const why = await ask("reasons", { turn, player, rank: play.rank });
    if (picked === play) reasons.replaceChildren(...reasonsFor(why, found.count, player));
  }

  async function rollOut() {
    const result = await longWork(rollout, "Rolling out", "rollout", { turn, player });
    const caption = result && `Each played out ${count(result.games)} times on the same dice, with 95% intervals.`;
    if (result) rollout.replaceChildren(table(...result.table, "figures"), html("p", { class: "quiet small" }, caption));
  }

  if (found.count > 1) rollout.append(html("button", { type: "button", onclick: rollOut }, "Roll out the top plays"));
  await pick(found.plays.find((each) => each.was_made) ?? found.plays[0]);
  if (key === wanted) place.replaceChildren(html("div", { class: "pair" }, drawing, list), reasons, rollout);
}

function playButton({ rank, play, behind, was_made }, isPicked, onclick) {
  return html(
    "button",
    { type: "button", "aria-pressed": String(isPicked), onclick },
    html("span", { class: "quiet" }, rank),
    html("span", { class: "grow" }, play, was_made && html("span", { class: "tag" }, "played")),
    html("span", { class: "number" }, rank === 1 ? "best" : signed(behind)),
  );
}

function reasonsFor(why, plays, player) {
  if (plays === 1) return [note("That was the only legal play.")];
  if (!why.lines) return [note(`${shortName(player)} ranks plays but cannot say why. Choose a tree or a network as the judge.`)];
  const largest = Math.max(...why.themes.map((theme) => Math.abs(theme.gain)), 1e-12);
  return [
    html("h2", {}, `Why ${why.play} rather than ${why.against}`),
    html("ul", { class: "lines" }, why.lines.map((line) => html("li", {}, line))),
    ...why.themes.map((theme) => themeBar(theme, largest)),
    html("div", { class: "bar-row total" }, html("span", {}, "in all"), html("span"), html("span", {}, signed(why.gap))),
  ];
}

function themeBar({ name, gain, parts }, largest) {
  const fill = html("i", { class: gain < 0 ? "against" : "for", style: { width: `${(50 * Math.abs(gain)) / largest}%` } });
  const bar = [html("span", {}, name), html("span", { class: "bar" }, fill), html("span", {}, signed(gain))];
  const rows = parts.toSorted((a, b) => Math.abs(b.gain) - Math.abs(a.gain)).map((p) => [p.name, p.words, signed(p.gain)]);
  return html("details", {}, html("summary", { class: "bar-row" }, bar), table(["reads", "its two values", "gain"], rows));
}
