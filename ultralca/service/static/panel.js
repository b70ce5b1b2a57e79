// The panel of the open variant, repeat or site.

import { go, opening } from "./address.js";
import { ask, cancel } from "./client.js";
import { byId } from "./dom.js";
import { mark } from "./picture.js";
import { search } from "./search.js";

const COPIED_MS = 1500;

let shownFor = null;

/** Gives what the address should say instead: an event for its spelling, and a site's copy. */
export async function updatePanel(state, stamp) {
  const { graph, region, gene, by, site, copy, variant } = state;
  const keyOf = (own) => JSON.stringify([stamp, graph, by, site, own.copy, own.variant]);
  if (keyOf(state) === shownFor) {
    return {};
  }
  shownFor = null;
  cancel("site");
  cancel("tags");
  if (!site && !variant) {
    byId("details").replaceChildren();
    mark("open", []);
    return {};
  }
  const found = await ask("site", { graph, region, gene, by, site, copy, variant });
  if (!found) {
    return {};
  }
  const own = { copy: found.copy && String(found.copy), variant: found.variant };
  shownFor = keyOf(own);
  fill(found.html);
  mark("open", found.place ? [found.place] : []);
  if (own.variant) {
    showTags(graph, own.variant);
  }
  return shownFor === keyOf(state) ? {} : own;
}

export function closePanel() {
  go(opening(null));
  byId("picture").focus();
}

function fill(html) {
  const panel = byId("panel");
  const hadFocus = panel.contains(document.activeElement);
  byId("details").innerHTML = html;
  panel.scrollTop = 0;
  if (hadFocus) {
    panel.focus();
  }
}

async function showTags(graph, variant) {
  const place = byId("tags");
  place.textContent = "Looking…";
  place.innerHTML = (await ask("tags", { graph, variant })) ?? "";
}

function copyField(button) {
  button.parentNode.querySelector("input").select();
  // The newer clipboard is not offered to a page that a hub serves over plain HTTP.
  button.textContent = document.execCommand("copy") ? "Copied" : "Press Ctrl-C";
  setTimeout(() => button.replaceChildren("Copy"), COPIED_MS);
}

export function setUpPanel() {
  byId("close-panel").addEventListener("click", closePanel);
  byId("details").addEventListener("click", ({ target }) => {
    if (target.matches("[data-copy]")) {
      copyField(target);
    }
  });
  byId("details").addEventListener("change", ({ target }) => {
    if (target.id === "copy") {
      search(target.dataset.site, "snarl", target.value);
    }
  });
}
