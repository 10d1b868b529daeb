import { byId, html, note, shortName } from "./dom.js";

const POLL_MS = 200;

// Something that the person can put right, and no fault of the page's.
export class Refusal extends Error {}

export async function ask(route, data = {}) {
  const request = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(data) };
  const response = await fetch(`api/${route}`, request).catch(() => {
    throw new Refusal("The server does not answer. Is gpgammon web still running?");
  });
  const answer = await response.json();
  if (!response.ok) throw new Refusal(answer.error);
  return answer;
}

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
    if (bar.isConnected) place.replaceChildren(html("p", { class: "fault" }, error.message));
  }
  return null;
}

export async function listPlayers(...selects) {
  const groups = (await ask("players")).filter(([, names]) => names.length);
  for (const select of selects) {
    const options = (names) => names.map((name) => html("option", { value: name }, shortName(name)));
    select.replaceChildren(...groups.map(([label, names]) => html("optgroup", { label }, options(names))));
  }
}

export function remembered(key) {
  try {
    return JSON.parse(localStorage.getItem(`gpgammon-${key}`));
  } catch {
    return null;
  }
}

export function remember(key, value) {
  try {
    localStorage.setItem(`gpgammon-${key}`, JSON.stringify(value));
  } catch {
    // Without storage the page still works, and only forgets.
  }
}
