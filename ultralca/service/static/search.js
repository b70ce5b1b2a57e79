// The search box and its suggestions.

import { current, go } from "./address.js";
import { ask, cancel } from "./client.js";
import { byId, element } from "./dom.js";
import { regionOf } from "./moving.js";
import { reopenNotes } from "./notes.js";
import { drawn, shown } from "./picture.js";

const TYPING_PAUSE_MS = 80;

let suggestions = [];
let active = -1;
let typing = null;

function list(found, chosen = -1) {
  suggestions = found;
  active = chosen;
  const options = found.map(({ kind, text, detail }, at) => {
    const parts = [element("small", {}, kind), element("b", {}, text), element("span", {}, detail)];
    const option = element("div", { id: `suggestion-${at}`, role: "option" }, ...parts);
    option.ariaSelected = String(at === active);
    option.addEventListener("pointerdown", (event) => {
      event.preventDefault(); // the box keeps the focus
      search(found[at].text, kind);
    });
    return option;
  });
  byId("suggestions").replaceChildren(...options);
  byId("suggestions").hidden = found.length === 0;
  byId("text").ariaExpanded = String(found.length > 0);
  byId("text").setAttribute("aria-activedescendant", options[active]?.id ?? "");
}

function close() {
  clearTimeout(typing);
  cancel("suggest");
  list([]);
}

async function suggest() {
  const text = byId("text").value.trim();
  const found = text ? await ask("suggest", { graph: current().graph, text }) : [];
  if (found) {
    list(found);
  }
}

/** `copy` is that of a snarl in a repeat, if not the nearest. */
export async function search(text, kind, copy) {
  close();
  const { graph, samples } = current();
  const region = drawn && regionOf(shown);
  const found = await ask("find", { graph, text, kind, copy, samples, region });
  if (found) {
    byId("text").value = "";
    reopenNotes();
    go(found);
    if (byId("search").contains(document.activeElement)) {
      byId("picture").focus();
      byId("text").blur();
    }
  }
}

function onKey(event) {
  const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (move && suggestions.length) {
    event.preventDefault();
    const next = active < 0 && move < 0 ? -1 : active + move;
    list(suggestions, (next + suggestions.length) % suggestions.length);
  } else if (event.key === "Escape") {
    close();
    byId("picture").focus();
  }
}

export function setUpSearch() {
  const box = byId("text");
  box.addEventListener("input", () => {
    active = -1;
    clearTimeout(typing);
    typing = setTimeout(suggest, TYPING_PAUSE_MS);
  });
  box.addEventListener("keydown", onKey);
  box.addEventListener("blur", close);
  byId("search").addEventListener("submit", (event) => {
    event.preventDefault();
    const text = suggestions[active]?.text ?? box.value.trim();
    if (text) {
      search(text, suggestions[active]?.kind);
    }
  });
}
