// The move list, with the buttons that step through it.

import { button, byId, html, note, redraw } from "./dom.js";
import { gameOf, nameOf, sideOf } from "./state.js";
import { wordsOf } from "./table.js";

// The losses, in points, from which a play is marked and from which it is marked strongly.
const [DOUBTFUL, BLUNDER] = [0.02, 0.08];

export const lossTag = (loss) => html("span", { class: `loss ${loss >= BLUNDER ? "blunder" : ""}` }, `−${loss.toFixed(3)}`);

// `losses` has the points lost by each entry, by its place in the history, once the game has been reviewed.
export function drawMoves(state, losses, onStep) {
  const { history } = gameOf(state);
  const { cursor } = state.view;
  const item = (entry, place) => {
    const loss = losses?.[place];
    const label = [html("span", { class: "grow" }, wordsOf(entry)), loss >= DOUBTFUL && lossTag(loss)];
    const attributes = { class: sideOf(entry.turn) ? "dark" : "light", "aria-pressed": String(place === cursor) };
    return html("li", {}, button(label, () => onStep(place), { ...attributes, title: nameOf(state, entry) }));
  };
  const list = byId("moves");
  redraw(list, history.length ? history.map(item) : html("li", {}, note("No move has been made yet.")));
  keepInSight(list, list.children[cursor ?? history.length - 1]);
  byId("first").disabled = byId("previous").disabled = !history.length || cursor === 0;
  byId("next").disabled = byId("last").disabled = cursor === null;
  drawGames(state.record);
}

// Scrolls the list alone. The browser's own way would move the whole page as well.
function keepInSight(list, row) {
  if (!row) return;
  const least = row.offsetTop + row.offsetHeight - list.clientHeight;
  list.scrollTop = Math.max(least, Math.min(list.scrollTop, row.offsetTop));
}

function drawGames({ file, games, number }) {
  byId("file").hidden = !file;
  if (!file) return;
  byId("file-name").textContent = file.name;
  byId("game-number").replaceChildren(...games.map((game, place) => html("option", { value: place }, `Game ${game.number}`)));
  byId("game-number").value = number;
  byId("problems").replaceChildren(...file.problems.map((problem) => html("li", {}, problem)));
}
