// Requests to the server, and what is shown while they take long or when they fail.

import { byId, fault, html, note } from "./dom.js";

const POLL_MS = 200;
const RETRY_MS = 1000;

let isWaiting = false;
let onServerBack = null;

export const whenServerIsBack = (callback) => (onServerBack = callback);

// Something that the person can put right, and no fault of the page's.
export class Refusal extends Error {}

export class NoAnswer extends Refusal {}

export async function send(route, type, body) {
  let response, answer;
  try {
    response = await fetch(`api/${route}`, { method: "POST", headers: { "Content-Type": type }, body });
    answer = await response.json();
  } catch {
    awaitServer();
    throw new NoAnswer("The server does not answer. Is gpgammon web still running?");
  }
  if (!response.ok) throw new Refusal(answer.error);
  return answer;
}

// Once the server answers again, the view on show takes up its work.
async function awaitServer() {
  if (isWaiting) return;
  isWaiting = true;
  do await pause(RETRY_MS);
  while (!(await fetch("icon.svg").catch(() => null))?.ok);
  isWaiting = false;
  onServerBack();
}

export const ask = (route, data = {}) => send(route, "application/json", JSON.stringify(data));

export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export function showError(error) {
  byId("error").hidden = !error;
  byId("error").firstChild.textContent = error?.message ?? "";
}

// Shows progress in `place`, and gives the result. It gives null if the work is cancelled or its place is redrawn.
export async function longWork(place, doing, route, data) {
  const bar = html("progress", { max: 1, value: 0, "aria-label": doing });
  let isWanted = true;
  const cancel = html("button", { type: "button", onclick: () => (isWanted = false) }, "Cancel");
  place.replaceChildren(html("div", { class: "row" }, html("span", { class: "quiet" }, doing), bar, cancel));
  try {
    const job = await ask(route, data);
    while (isWanted && bar.isConnected) {
      const status = await ask("job", job);
      if (status.state === "failed") throw new Error(status.error);
      if (status.state === "done" && bar.isConnected) return status.result;
      isWanted &&= status.state !== "cancelled";
      bar.value = status.done;
      await pause(POLL_MS);
    }
    await ask("cancel", job);
    if (bar.isConnected) place.replaceChildren(note("Cancelled."));
  } catch (error) {
    if (bar.isConnected) place.replaceChildren(fault(error.message));
  }
  return null;
}
