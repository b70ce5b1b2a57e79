// The search box and its suggestions.

import { current, go } from "./address.js";
import { ask, cancel } from "./client.js";
import { byId, element } from "./dom.js";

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

async function search(text, kind) {
  close();
  const { graph, region, gene, samples } = current();
  const found = await ask("find", { graph, text, kind, samples, placed: Boolean(region || gene) });
  if (found) {
    byId("text").value = "";
    go(found);
    byId("picture").focus();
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
