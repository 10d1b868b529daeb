// The Runs view: the runs in the folder, their curves, and a match between two champions.

import { ask, longWork, pause, showError } from "./api.js";
import { chart } from "./chart.js";
import { byId, count, fault, html, note, percent, redraw, shortName, signed, table } from "./dom.js";
import { remember, remembered } from "./storage.js";

const REFRESH_MS = 1500;

let runs = null;
let picked = remembered("runs");
let isWatching = false;
let drawn = "";
let drawnFor = "";

export async function openRuns() {
  if (isWatching) return;
  isWatching = true;
  while (!byId("runs-view").hidden) {
    if (!document.hidden) await refresh().catch(showError);
    await pause(REFRESH_MS);
  }
  isWatching = false;
}

// A run with no state could not be read at all.
const chosen = () => runs.filter((run) => picked?.includes(run.name) && run.state);
const champions = () => chosen().filter((run) => run.has_champion);

async function refresh() {
  const found = await ask("runs");
  const gone = (runs ?? []).filter(({ name }) => !found.some((run) => run.name === name));
  const listed = [...found, ...gone.map(({ name }) => ({ name, error: "It is no longer in the folder." }))];
  const isSame = JSON.stringify(listed) === JSON.stringify(runs);
  runs = listed;
  // What was ticked may be from another folder. To have ticked nothing is a choice, though.
  if (!Array.isArray(picked) || (picked.length && !runs.some((run) => picked.includes(run.name)))) {
    const last = runs.findLast((run) => run.state);
    picked = last ? [last.name] : null;
  }
  const empty = html("li", {}, note("There are no runs in this folder yet. Start one with: gpgammon evolve quick"));
  if (!isSame) redraw(byId("runs"), runs.length ? runs.map(entry) : empty);
  await drawChosen();
}

function entry({ name, method, state, games, win_rate, error }) {
  const onchange = ({ target }) => {
    const others = chosen().map((run) => run.name).filter((each) => each !== name);
    picked = target.checked ? [...others, name] : others;
    remember("runs", picked);
    return drawChosen();
  };
  const box = html("input", { type: "checkbox", checked: Boolean(state && picked?.includes(name)), disabled: !state, onchange });
  const facts = [method, state, games && `${count(games)} games`].filter(Boolean).join(" · ");
  const below = [facts && html("span", { class: "quiet small" }, facts), error && html("span", { class: "fault small verbatim" }, error)];
  const words = html("span", { class: "grow stacked" }, html("b", {}, shortName(name)), below);
  return html("li", {}, html("label", {}, box, words, html("span", { class: "number" }, win_rate ? percent(win_rate) : "")));
}

async function drawChosen() {
  const pair = champions().map((run) => shortName(run.name));
  byId("match").disabled = pair.length !== 2;
  byId("pairing").textContent = pair.length === 2 ? pair.join(" against ") : "Tick two runs.";
  const before = picked;
  if (JSON.stringify(picked) !== drawnFor) {
    drawnFor = JSON.stringify(picked);
    drawn = "";
    byId("chart").replaceChildren(note("Loading…"));
    byId("sweep-tables").replaceChildren();
  }
  const load = ({ name }) => ask("curves", { name }).catch((error) => ({ error: error.message }));
  const found = await Promise.all(chosen().map(load));
  const width = byId("chart").clientWidth;
  const key = JSON.stringify([found, width]);
  if (before !== picked || key === drawn || !width) return;
  drawn = key;
  const [curves, notes] = ["curves", "notes"].map((key) => found.flatMap((each) => each[key] ?? []));
  const idle = curves.length ? ["There is no benchmark to draw yet."] : found.length ? [] : ["Tick runs to overlay their curves."];
  const faults = found.filter((each) => each.error).map((each) => fault(each.error));
  const drawing = curves.some((curve) => curve.points.length) ? chart(curves, width) : idle.map(note);
  byId("chart").replaceChildren(...drawing, ...notes.map(note), ...faults);
  byId("sweep-tables").replaceChildren(...found.filter((each) => each.tables).flatMap(tablesOf));
}

function tablesOf({ title, tables: [means, gaps] }) {
  return [html("h3", {}, title), table(...means), ...(gaps ? [table(...gaps, "verdicts")] : [])];
}

async function playMatch() {
  const [player, against] = champions().map((run) => run.name);
  const games = Number(byId("match-games").value);
  const result = await longWork(byId("match-result"), "Playing", "match", { player, against, games });
  if (!result) return;
  const span = (interval, written) => interval.map((end) => written(end)).join(" to ");
  const rows = [
    ["wins", percent(result.win_rate), span(result.win_rate_ci, percent)],
    ["points a game", signed(result.points_per_game), span(result.points_per_game_ci, signed)],
  ];
  const columns = [`${result.player} against ${result.opponent}`, `${count(result.games)} games`, "95% interval"];
  byId("match-result").replaceChildren(table(columns, rows, "figures"));
}

byId("match").addEventListener("click", playMatch);
