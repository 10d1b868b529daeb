import { Refusal, showError, whenServerIsBack } from "./api.js";
import { byId } from "./dom.js";
import { openPlay } from "./play.js";
import { openRead } from "./read.js";
import { openRuns } from "./runs.js";
import { followTheme } from "./theme.js";

const VIEWS = { play: openPlay, read: openRead, runs: openRuns };

function open() {
  const wanted = Object.keys(VIEWS).find((name) => location.hash === `#${name}`) ?? "play";
  for (const name of Object.keys(VIEWS)) {
    byId(`${name}-view`).hidden = name !== wanted;
    document.querySelector(`nav a[href="#${name}"]`).ariaCurrent = name === wanted ? "page" : null;
  }
  showError(null);
  VIEWS[wanted]();
}

addEventListener("unhandledrejection", (event) => {
  showError(event.reason);
  if (event.reason instanceof Refusal) event.preventDefault();
});
addEventListener("hashchange", open);
byId("error").lastChild.addEventListener("click", () => showError(null));
whenServerIsBack(open);
followTheme();
open();
