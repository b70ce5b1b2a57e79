// Keys that work anywhere but in a field.

import { current, go } from "./address.js";
import { byId } from "./dom.js";
import { pan, zoom } from "./moving.js";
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
  } else if (current().site || current().variant) {
    go({ site: null, variant: null });
    byId("picture").focus();
  }
}

export function setUpKeys() {
  addEventListener("keydown", (event) => {
    const isTyping = event.target.matches?.("input:not([type=checkbox]), select");
    if (isTyping || event.ctrlKey || event.metaKey || event.altKey) {
      return;
    }
    const hasPicture = drawn && !byId("locus").hidden;
    const action = ANYWHERE.get(event.key) ?? (hasPicture && ON_A_PICTURE.get(event.key));
    if (action) {
      event.preventDefault();
      action();
    }
  });
}
