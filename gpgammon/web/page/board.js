// Picking up and putting down checkers, by pointer or by keyboard. The server says what is legal.

import { parseBoard, svg } from "./dom.js";

const DRAG_PIXELS = 6;
const NEIGHBOURS = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 };

export class Board {
  #place;
  #onMove;
  #targets = {};
  #held = null;
  #drag = null;
  #usesKeys = false;

  constructor(place, onMove) {
    this.#place = place;
    this.#onMove = onMove;
    place.addEventListener("pointerdown", (event) => this.#press(event));
    place.addEventListener("keydown", (event) => this.#key(event));
    addEventListener("pointermove", (event) => this.#follow(event));
    addEventListener("pointerup", (event) => this.#release(event));
    addEventListener("pointercancel", () => this.#endDrag());
  }

  show(drawing, targets) {
    this.#place.replaceChildren(parseBoard(drawing));
    this.#targets = targets;
    this.#hold(null);
    if (this.#usesKeys && document.activeElement === document.body) this.#stops()[0]?.focus({ preventScroll: true });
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
    const steps = this.#targets[this.#held]?.[point];
    if (steps) {
      this.#targets = {};
      this.#hold(null);
      this.#onMove(steps);
    } else {
      this.#hold(point in this.#targets && point !== this.#held ? point : null);
    }
    return this.#held !== null;
  }

  #press(event) {
    if (event.button) return;
    this.#usesKeys = false;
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
    if (!drag) return;
    const point = pointAt(event);
    if (point === this.#held) this.#hold(drag.wasHeld && !drag.ghost ? null : point);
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
      this.#usesKeys = true;
      if (this.#choose(point)) this.#place.querySelector(".target").focus();
    } else {
      return;
    }
    event.preventDefault();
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

const PIPS = [[], [4], [0, 8], [0, 4, 8], [0, 2, 6, 8], [0, 2, 4, 6, 8], [0, 2, 3, 5, 6, 8]];

export function die(number, isUsed, isYours) {
  const pips = PIPS[number].map((at) => svg("circle", { cx: 9 + 9 * (at % 3), cy: 9 + 9 * Math.floor(at / 3), r: 3.2 }));
  const face = svg("rect", { x: 1, y: 1, width: 34, height: 34, rx: 6 });
  const strike = isUsed && svg("path", { d: "M3 33 33 3" });
  const kind = `die ${isYours ? "light" : "dark"} ${isUsed ? "used" : ""}`;
  return svg("svg", { viewBox: "0 0 36 36", class: kind }, face, pips, strike);
}
