// The Play view's options. Each is a checkbox, whose `data-option` is its name and whose markup holds its default.

import { remember, remembered } from "./storage.js";

const boxes = [...document.querySelectorAll("[data-option]")];

export const options = () => Object.fromEntries(boxes.map((box) => [box.dataset.option, box.checked]));

export function followOptions(onChange) {
  const stored = remembered("options");
  for (const box of boxes) {
    box.checked = stored?.[box.dataset.option] ?? box.defaultChecked;
    box.addEventListener("change", () => {
      remember("options", { ...remembered("options"), [box.dataset.option]: box.checked });
      return onChange();
    });
  }
}
