// Picking up and putting down checkers, by pointer or by keyboard. The server says what is legal.

import { parseBoard, svg } from "./dom.js";

const DRAG_PIXELS = 6;
const NEIGHBOURS = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 };

export class Board {
  #place;
  #onMove;
  #targets = {};
  #quickDice = null;
  #held = null;
  #drag = null;
  #usesKeys = false;

  // `onMove` is given the routes to the chosen point: several if they hit different checkers on the way.
  constructor(place, onMove) {
    this.#place = place;
    this.#onMove = onMove;
    place.addEventListener("pointerdown", (event) => this.#press(event));
    place.addEventListener("keydown", (event) => this.#key(event));
    addEventListener("keydown", () => (this.#usesKeys = true), true);
    addEventListener("pointerdown", () => (this.#usesKeys = false), true);
    addEventListener("pointermove", (event) => this.#follow(event));
    addEventListener("pointerup", (event) => this.#release(event));
    addEventListener("pointercancel", () => this.#endDrag());
  }

  // `targets` has the routes by source and then by target. With `quickDice`, a click alone moves a checker by the
  // first of those dice that it can use.
  show(drawing, targets, quickDice) {
    this.#place.replaceChildren(parseBoard(drawing));
    this.#targets = targets;
    this.#quickDice = quickDice;
    this.#hold(null);
  }

  // For someone at the keyboard, the first checker that can move takes the focus.
  offerFocus() {
    if (this.#usesKeys) this.#stops()[0]?.focus({ preventScroll: true });
  }

  #spot(point) {
    return this.#place.querySelector(`[data-point="${point}"]`);
  }

  #stops() {
    return [...this.#place.querySelectorAll("[tabindex]")];
  }

  #hold(point) {
    this.#held = point;
    const reachable = this.#targets[point] ?? {};
    for (const mark of this.#place.querySelectorAll(".mark")) mark.remove();
    for (const spot of this.#place.querySelectorAll("[data-point]")) {
      const each = spot.dataset.point;
      const isSource = point === null && each in this.#targets;
      const role = each === point ? "held" : each in reachable ? "target" : isSource ? "source" : "";
      spot.setAttribute("class", role);
      if (role) spot.setAttribute("tabindex", "0");
      else spot.removeAttribute("tabindex");
      spot.role = role ? "button" : "img";
      spot.ariaPressed = role === "held" ? "true" : null;
      if (role === "target") spot.append(markOn(spot));
      if (role === "source" || role === "held") spot.append(ringOn(spot));
    }
  }

  // Returns whether a checker was picked up.
  #choose(point) {
    const routes = this.#targets[this.#held]?.[point];
    if (routes) this.#move(routes);
    else this.#hold(point in this.#targets && point !== this.#held ? point : null);
    return this.#held !== null;
  }

  #move(routes) {
    if (routes.length === 1) this.#targets = {};
    this.#hold(null);
    this.#onMove(routes);
  }

  #moveQuickly() {
    const single = Object.values(this.#targets[this.#held]).flat().filter(({ steps }) => steps.length === 1);
    const order = ({ steps: [[, die]] }) => this.#quickDice.indexOf(die);
    this.#move(single.toSorted((a, b) => order(a) - order(b)).slice(0, 1));
  }

  #press(event) {
    if (event.button) return;
    const point = pointAt(event);
    const wasHeld = point !== null && point === this.#held;
    if (wasHeld || this.#choose(point)) this.#drag = { x: event.clientX, y: event.clientY, wasHeld, ghost: null };
  }

  #follow(event) {
    const drag = this.#drag;
    if (!drag || (!drag.ghost && Math.hypot(event.clientX - drag.x, event.clientY - drag.y) < DRAG_PIXELS)) return;
    const drawing = this.#place.firstChild;
    drag.ghost ??= drawing.appendChild(svg("circle", { class: "ghost", r: 20 }));
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(drawing.getScreenCTM().inverse());
    drag.ghost.setAttribute("transform", `translate(${x} ${y})`);
  }

  #release(event) {
    const drag = this.#endDrag();
    if (!drag || this.#held === null) return;
    const point = pointAt(event);
    if (point === this.#held && this.#quickDice && !drag.ghost) this.#moveQuickly();
    else if (point === this.#held) this.#hold(drag.wasHeld && !drag.ghost ? null : point);
    else if (this.#targets[this.#held]?.[point]) this.#choose(point);
    else this.#hold(null);
  }

  #endDrag() {
    const drag = this.#drag;
    drag?.ghost?.remove();
    this.#drag = null;
    return drag;
  }

  #key(event) {
    const point = event.target.dataset.point;
    const stops = this.#stops();
    if (event.key in NEIGHBOURS) {
      stops.at((stops.indexOf(event.target) + NEIGHBOURS[event.key]) % stops.length)?.focus();
    } else if (event.key === "Escape" && this.#held !== null) {
      const held = this.#held;
      this.#hold(null);
      this.#spot(held).focus();
    } else if (event.key === "Enter" || event.key === " ") {
      if (this.#choose(point)) this.#place.querySelector(".target").focus();
    } else {
      return;
    }
    event.preventDefault();
    event.stopPropagation();
  }
}

function pointAt(event) {
  return document.elementFromPoint(event.clientX, event.clientY)?.closest("#board [data-point]")?.dataset.point ?? null;
}

function markOn(spot) {
  const [x, y, width, height] = ["x", "y", "width", "height"].map((key) => +spot.querySelector(".area").getAttribute(key));
  const isTop = y < height;
  return svg("circle", { class: "mark dot", cx: x + width / 2, cy: isTop ? y + height - 14 : y + 14, r: 8 });
}

function ringOn(spot) {
  const top = [...spot.querySelectorAll(".checker")].at(-1);
  return svg("circle", { class: "mark ring", cx: top.getAttribute("cx"), cy: top.getAttribute("cy"), r: 18 });
}
