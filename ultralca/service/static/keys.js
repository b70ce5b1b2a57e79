// Keys that work anywhere but in a field.

import { byId } from "./dom.js";
import { pan, zoom } from "./moving.js";
import { closePanel } from "./panel.js";
import { drawn } from "./picture.js";
import { step } from "./pointing.js";

const ANYWHERE = new Map([
  ["/", () => byId("text").focus()],
  ["Escape", closeSomething],
]);

const ON_A_PICTURE = new Map([
  ["+", () => zoom(1 / 2)],
  ["=", () => zoom(1 / 2)],
  ["-", () => zoom(2)],
  ["ArrowLeft", () => pan(-1 / 4)],
  ["ArrowRight", () => pan(1 / 4)],
  ["n", () => step(1)],
  ["p", () => step(-1)],
]);

function closeSomething() {
  const menu = document.querySelector(".menu[open]");
  if (menu) {
    menu.open = false;
  } else if (!byId("panel").hidden) {
    closePanel();
  }
}

export function setUpKeys() {
  addEventListener("keydown", (event) => {
    const isTyping = event.target.matches?.("input:not([type=checkbox], [readonly])");
    if (isTyping || event.ctrlKey || event.metaKey || event.altKey) {
      return;
    }
    // A drop-down or a field keeps the keys that mean something there.
    const hasPicture = drawn && !event.target.matches?.("select, [readonly]");
    const action = ANYWHERE.get(event.key) ?? (hasPicture && ON_A_PICTURE.get(event.key));
    if (action) {
      event.preventDefault();
      action();
    }
  });
}
