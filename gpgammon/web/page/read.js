import { ask, listPlayers, longWork, remember, remembered, showError } from "./api.js";
import { byId, count, html, note, percent, redraw, shortName, signed, svg, table, toggle } from "./dom.js";

const OPEN_LEVELS = 2;
const SHOWN_TERMS = 5;

let player = null;
let phase = "contact";

export async function openRead() {
  await listPlayers(byId("reader"));
  const names = [...byId("reader").options].map((each) => each.value);
  const name = [remembered("read"), "gp-500"].find((each) => names.includes(each));
  byId("reader").value = name;
  if (player?.name !== name) await read(name);
}

async function read(name) {
  const now = (player = { name, worths: [] });
  Object.assign(now, await ask("read", { name }));
  if (player !== now) return;
  showError(null);
  remember("read", name);
  byId("reader").value = name;
  byId("about").textContent = `${now.what}${now.learned_from && `; learned from ${now.learned_from}`}`;
  drawFront();
  draw();
  byId("measuring").replaceChildren();
  const map = await longWork(byId("map"), "Watching it play", "map", { name });
  if (map) drawMap(map);
  if (player === now && now.trees.contact) await measure(now);
}

async function measure(now) {
  const place = byId("measuring");
  const worths = await longWork(place, "Measuring their worth", "worths", { name: now.name });
  if (player !== now) return;
  if (worths) {
    now.worths = worths;
    const words = "Worth is the points a game that it loses to itself with the terminal frozen: 1,000 games, 95% intervals.";
    place.replaceChildren(html("p", { class: "quiet small" }, words));
    drawTerminals();
  } else {
    place.append(html("button", { type: "button", onclick: () => measure(now) }, "Measure their worth"));
  }
}

function drawFront() {
  const { front, name } = player;
  byId("front").hidden = front.length < 2;
  byId("size").max = front.length - 1;
  const at = front.findIndex((each) => each.name === name);
  byId("size").value = at < 0 ? front.length - 1 : at;
  describeSize();
}

function describeSize() {
  const size = player.front?.[byId("size").value];
  if (!size) return;
  const wins = size.win_rate && `, wins ${percent(size.win_rate)} (${percent(size.low)} to ${percent(size.high)})`;
  byId("size-words").textContent = byId("size").ariaValueText = `${count(size.nodes)} nodes${wins || ""}`;
}

function draw() {
  const tree = player.trees[phase];
  const choose = (each) => () => {
    phase = each;
    draw();
  };
  redraw(byId("phases"), Object.keys(player.trees).map((each) => toggle(`${each} tree`, each === phase, choose(each))));
  const none = () => note(`${shortName(player.name)} is not a tree.`);
  byId("formula").replaceChildren(...(tree ? [formulaKey(), ...tree.groups.map(group)] : [none()]));
  byId("tree").replaceChildren(tree ? branch(nested(tree.nodes), 0) : none());
  drawTerminals();
}

const formulaKey = () =>
  html("p", { class: "quiet small" }, "A play's score is the sum of all terms. Bars show how much each theme sways its choice.");

function group({ theme, sway, terms }, place) {
  const line = ([weight, text]) => {
    const [term, gloss] = text.split("  # ");
    const size = Number(Math.abs(weight).toPrecision(3));
    const words = html("span", {}, term.replaceAll(" * ", " × "), gloss && html("em", {}, ` ${gloss}`));
    return html("li", {}, html("span", { class: "number" }, `${weight < 0 ? "−" : "+"} ${size}`), words);
  };
  const rest = terms.slice(SHOWN_TERMS);
  const bar = html("span", { class: "bar whole" }, html("i", { class: "for", style: { width: percent(sway) } }));
  return html(
    "details",
    { open: place < 3 },
    html("summary", { class: "bar-row" }, html("b", {}, theme), bar, html("span", {}, percent(sway, 0))),
    html("ul", { class: "terms" }, terms.slice(0, SHOWN_TERMS).map(line)),
    rest.length > 0 &&
      html("details", { class: "more" }, html("summary", {}, `${rest.length} more`), html("ul", { class: "terms" }, rest.map(line))),
  );
}

function nested(prefix) {
  const stack = [];
  for (const [label, arity, gloss] of prefix.toReversed()) {
    const parts = Array.from({ length: arity }, () => stack.pop());
    // A sum of sums is shown as one sum, or its terms would lie many folds down.
    const children = parts.flatMap((part) => (label === "Add" && part.label === "Add" ? part.children : [part]));
    stack.push({ label, gloss, children, size: parts.reduce((sum, part) => sum + part.size, 1) });
  }
  return stack[0];
}

// A branch is drawn when it is first opened, since a tree may have thousands of nodes.
function branch({ label, gloss, children, size }, level) {
  if (!children.length) return html("div", { class: "leaf" }, label, gloss && html("em", {}, ` ${gloss}`));
  const fold = html("details", { open: level < OPEN_LEVELS }, html("summary", {}, label, html("em", {}, ` ${count(size)} nodes`)));
  const fill = () => fold.open && fold.children.length === 1 && fold.append(...children.map((each) => branch(each, level + 1)));
  fold.addEventListener("toggle", fill);
  fill();
  return fold;
}

function drawTerminals() {
  const shown = player.trees.contact ? phase : "contact";
  const worthOf = ({ name }) => player.worths.find((each) => each.tree === shown && each.name === name);
  const lost = (each) => worthOf(each)?.points_lost ?? 0;
  const terminals = player.terminals.filter((each) => each.tree === shown).sort((a, b) => lost(b) - lost(a));
  const rows = terminals.map((each) => {
    const [low, high] = worthOf(each)?.points_lost_ci ?? [];
    const name = html("span", {}, html("b", {}, each.name), html("br"), html("em", {}, each.theme));
    return [name, each.meaning, worthOf(each) ? `${signed(lost(each), 2)} ±${((high - low) / 2).toFixed(2)}` : ""];
  });
  byId("terminals").replaceChildren(rows.length ? table(["terminal", "meaning", "worth"], rows) : note("It reads no terminals."));
}

function drawMap({ rows, explained }) {
  const key = `In contact; its home is at the bottom right, and the largest is 100. The map explains ${percent(explained, 0)} of the differences between its scores.`;
  const panels = Object.entries(rows).map(([name, values]) => html("figure", {}, html("figcaption", {}, name), mapPanel(name, values)));
  byId("map").replaceChildren(html("div", { class: "maps" }, panels), html("p", { class: "quiet small" }, key));
}

function mapPanel(name, values) {
  const points = values.map((value, index) => {
    const isTop = index >= 12;
    const column = isTop ? index - 12 : 11 - index;
    const x = 12 + 24 * column + (column > 5 ? 8 : 0);
    const [base, tip, words, number] = isTop ? [12, 44, 55, 9] : [116, 84, 80, 127];
    const paint = { class: value < 0 ? "against" : "for", "fill-opacity": Math.abs(value ?? 0) };
    return [
      svg("polygon", { points: `${x - 11},${base} ${x + 11},${base} ${x},${tip}`, ...paint }),
      svg("text", { x, y: words }, value === null ? "" : String(Math.round(100 * value))),
      svg("text", { x, y: number, class: "point" }, index + 1),
    ];
  });
  return svg("svg", { viewBox: "0 0 296 129", role: "group", "aria-label": `The worth of ${name} on each point` }, points.flat());
}

byId("reader").addEventListener("change", () => read(byId("reader").value));
byId("size").addEventListener("input", describeSize);
byId("size").addEventListener("change", () => player.front && read(player.front[byId("size").value].name));
