// Saving a game as a match file and opening one. The browser reads and writes the files; the server only translates.

import { ask, Refusal, send } from "./api.js";
import { html } from "./dom.js";
import { playersOf } from "./state.js";

// The server refuses more, and a browser that is refused half-way reports a broken connection in place of the reason.
const MAX_FILE_BYTES = 256 * 1024;

// As much of a record as the server needs to write it or to review it.
export function recordOf(state) {
  const games = state.record.games.map(({ history, ...game }) => ({
    ...game,
    history: history.map(({ turn, action, after, odd }) => ({ turn, action, after, odd })),
  }));
  return { names: playersOf(state), games, length: state.record.file?.length };
}

export async function saveGame(state) {
  const { text } = await ask("save", recordOf(state));
  const download = `gpgammon-${new Date().toLocaleString("sv").slice(0, 16).replace(" ", "-").replace(":", "")}.mat`;
  html("a", { download, href: `data:application/octet-stream,${encodeURIComponent(text)}` }).click();
}

export async function recordIn(file) {
  if (file.size > MAX_FILE_BYTES) {
    throw new Refusal(`${file.name} is over the page's limit of ${MAX_FILE_BYTES / 1024} KB. gpgammon review reads larger files.`);
  }
  const { games, ...rest } = await send(`open?${new URLSearchParams({ name: file.name })}`, "application/octet-stream", file);
  return { games, number: 0, moves: [], file: { name: file.name, ...rest } };
}
