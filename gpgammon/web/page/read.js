// The Read view: a player's playbook, and one of its stages in full.

import { ask, longWork, showError } from "./api.js";
import { button, byId, count, fault, html, note, percent, plural, signed, smallNote, table } from "./dom.js";
import { mapOf } from "./map.js";
import { NO_TERMS, playbookOf } from "./playbook.js";
import { goneError, listPlayers } from "./players.js";
import { remember, remembered } from "./storage.js";

const OPEN_LEVELS = 2;
const SHOWN_TERMS = 5;
const PANELS = ["playbook", "features", "rules", "formula", "formulas", "tree", "map", "terminals"];

let player = null;
// The sizes on the slider. They outlast `player`, so that the slider can move on while one of them is loading.
let front = [];

const stageNumber = () => Number(byId("stage").value);
// A feature is explained in its own panel, and nowhere else.
const isFeature = (name) => player.features.some((feature) => feature.name === name);

export async function openRead() {
  const wanted = player?.name ?? remembered("read");
  const name = (await listPlayers(byId("reader")))(wanted, "read");
  byId("reader").value = name;
  // A run may have found another champion since it was read.
  const isFresh = player?.name === name && player.changed === (await ask("player", { name }).catch(() => null))?.changed;
  if (isFresh && player.changed) return;
  read(name);
  if (wanted && wanted !== name) throw goneError(wanted, name);
}

// A panel with nothing to show is hidden, with its card.
function fill(id, ...children) {
  byId(id).replaceChildren(...children.flat().filter(Boolean));
  byId(id).closest(".card").hidden = !byId(id).hasChildNodes();
}

async function read(name) {
  const now = (player = { name, stages: [], terminals: [], worths: null });
  showError(null);
  byId("reader").value = name;
  byId("about").textContent = "";
  byId("stage-card").hidden = true;
  byId("front").hidden = !front.some((each) => each.name === name);
  byId("read-status").replaceChildren(note("Loading…"));
  byId("measuring").replaceChildren();
  for (const id of PANELS) fill(id);
  try {
    Object.assign(now, await ask("read", { name }));
  } catch (error) {
    if (player !== now) return;
    byId("size-words").textContent = "";
    byId("read-status").replaceChildren(fault(error.message));
    return;
  }
  if (player !== now) return;
  remember("read", name);
  byId("about").textContent = [now.what, ...now.origin].join("\n");
  byId("read-status").replaceChildren(now.front_error ? fault(`Its other sizes cannot be listed: ${now.front_error}`) : "");
  drawFront();
  drawWhole();
  drawStage();
  // A count leaves contact to Pubeval, so the map would not be its own.
  if (now.card) return;
  byId("map").closest(".card").hidden = false;
  const map = await longWork(byId("map"), "Watching it play", "map", { name });
  if (map) fill("map", mapOf(map));
  if (player === now && now.stages.length) await measure(now);
}

async function measure(now) {
  const place = byId("measuring");
  const worths = await longWork(place, "Measuring their worth", "worths", { name: now.name });
  if (player !== now) return;
  if (worths) {
    now.worths = worths;
    const frozen = now.stages.length > 2 ? "frozen in all stages for contact, or all for the race" : "frozen";
    const words = `Worth is the points a game that it loses to itself with the terminal ${frozen}: 1,000 games, 95% intervals.`;
    place.replaceChildren(smallNote(words));
    drawTerminals();
  } else {
    place.append(button("Measure their worth", () => measure(now)));
  }
}

function drawFront() {
  front = player.front ?? [];
  byId("front").hidden = front.length < 2;
  byId("size").max = front.length - 1;
  const at = front.findIndex((each) => each.name === player.name || each.nodes === player.size);
  byId("size").value = at < 0 ? front.length - 1 : at;
  describeSize(front[at] ?? { nodes: player.size });
}

function describeSize({ nodes, win_rate, low, high, error }) {
  const wins = [win_rate, low, high].every(Number.isFinite) ? `, wins ${percent(win_rate)} (${percent(low)} to ${percent(high)})` : "";
  const misses = Number.isFinite(error) ? `, error ${Number(error.toPrecision(3))}` : "";
  byId("size-words").textContent = byId("size").ariaValueText = `${plural(nodes, "node")}${wins}${misses}`;
}

function drawWhole() {
  const { playbook, stages, name, card, formulas, features, numbering } = player;
  const seated = "It is a rule for the cube. As a player it leaves contact to Pubeval, and in a race it makes its count small.";
  fill("playbook", playbook && playbookOf({ ...playbook, counts: playbook.counts.filter(([words]) => !isFeature(words)) }));
  fill("features", features.length > 0 && [html("dl", {}, features.flatMap(featureOf)), smallNote(numbering)]);
  fill("rules", card && [html("p", { class: "verbatim" }, card), smallNote(seated)]);
  fill("formulas", formulas && html("pre", {}, formulas));
  byId("stage-card").hidden = !playbook;
  byId("printable").href = `playbook?${new URLSearchParams({ name })}`;
  byId("stage").replaceChildren(...stages.map((stage, place) => html("option", { value: place }, `${place + 1}. ${stage.name}`)));
}

const featureOf = ({ name, words, lisp, size }) => [
  html("dt", {}, html("b", {}, name), html("em", {}, ` ${plural(size, "node")}`)),
  html("dd", {}, html("p", {}, words), html("code", {}, lisp)),
];

function drawStage() {
  const stage = player.stages[stageNumber()];
  const key = smallNote("A play's score is the sum of all terms. Bars show how much each theme sways its choice.");
  fill("formula", stage && (stage.groups.length ? [key, ...stage.groups.map(group)] : note(NO_TERMS)));
  fill("tree", stage && branch(nested(stage.nodes), 0));
  drawTerminals();
}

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
  const stage = player.stages[stageNumber()];
  const worthOf = ({ name }) => player.worths?.[stage.phase]?.find((each) => each.name === name);
  const lost = (each) => worthOf(each)?.points_lost ?? 0;
  const terminals = (stage ?? player).terminals.toSorted((a, b) => lost(b) - lost(a));
  const rows = terminals.map((each) => {
    const [low, high] = worthOf(each)?.points_lost_ci ?? [];
    const name = html("span", {}, html("b", {}, each.name), html("br"), html("em", {}, each.theme));
    const worth = worthOf(each) ? `${signed(lost(each), 2)} ±${((high - low) / 2).toFixed(2)}` : "not seen";
    return [name, isFeature(each.name) ? html("em", {}, "One of its features, above") : each.meaning, ...(player.worths ? [worth] : [])];
  });
  const columns = ["terminal", "meaning", ...(player.worths ? ["worth"] : [])];
  fill("terminals", rows.length ? table(columns, rows, player.worths ? "worths" : "") : stage && note("This stage reads no terminals."));
}

byId("reader").addEventListener("change", () => read(byId("reader").value));
byId("stage").addEventListener("change", drawStage);
byId("size").addEventListener("input", () => describeSize(front[byId("size").value]));
byId("size").addEventListener("change", () => read(front[byId("size").value].name));
