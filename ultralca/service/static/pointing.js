// What is under the pointer, and opening it.

import { current, go, opening } from "./address.js";
import { ask, whileBusy } from "./client.js";
import { byId, element, withCommas } from "./dom.js";
import { regionOf, wasDrag } from "./moving.js";
import { basesPerPixel, drawn, positionAt, shown } from "./picture.js";

const REACH = 4; // pixels
const DOUBLE_CLICK_MS = 220;

let latestClick = null;

/** Opens the variant after the open one, or before it for a step of -1. */
export async function step(direction) {
  const { graph, variant, samples } = current();
  const region = regionOf(shown);
  const found = await ask("step", { graph, region, variant, samples, back: direction < 0 });
  if (found) {
    go(opening(found.id));
  }
}

async function pick(position, reach, haplotype) {
  const region = regionOf(shown);
  const found = await ask("pick", { graph: current().graph, region, position, reach, haplotype });
  if (found) {
    go(opening(found.id));
  }
}

function open(target, position) {
  const gene = target.closest(".gene");
  const named = target.closest("[data-id]");
  if (gene) {
    go({ gene: gene.dataset.gene, region: null });
  } else if (named) {
    go(opening(named.dataset.id));
  } else if (position !== null && !target.closest(".not-stored")) {
    const haplotype = target.closest(".row")?.dataset.name;
    pick(Math.floor(position) + 1, Math.floor(REACH * basesPerPixel()), haplotype);
  }
}

function onClick(event) {
  const click = Symbol();
  latestClick = click;
  byId("tip").hidden = true;
  if (drawn && !wasDrag() && event.detail < 2) {
    const position = positionAt(event);
    whileBusy(async () => {
      await new Promise((done) => setTimeout(done, DOUBLE_CLICK_MS));
      if (latestClick === click) {
        open(event.target, position);
      }
    });
  }
}

function describe(event) {
  const named = event.target.closest("[data-name]");
  const position = named && positionAt(event);
  if (!named?.matches(".row") || position === null) {
    return named ? [[named.dataset.name, named.dataset.copies].filter(Boolean).join("; ")] : [];
  }
  const under = document.elementsFromPoint(event.clientX, event.clientY);
  const layer = under.find((part) => part.parentNode.matches?.(".cells"));
  const name = layer?.getAttribute("class") ?? "not assembled";
  const what = name.replace(/^passes-(\d)/, "copies: $1").replace(/^repeat-\d/, "in a repeat");
  const detail = name === "pixels" ? "" : `, ${what.replaceAll("-", " ")}`;
  const place = `${withCommas(Math.floor(position) + 1)}${detail}`;
  const copies = named.dataset.copies ? [element("br"), named.dataset.copies] : [];
  return [element("b", {}, named.dataset.name), element("br"), place, ...copies];
}

function onMove(event) {
  const lines = event.buttons ? [] : describe(event);
  const tip = byId("tip");
  tip.hidden = lines.length === 0;
  tip.replaceChildren(...lines);
  tip.style.left = `${Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 8)}px`;
  tip.style.top = `${Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 8)}px`;
}

export function setUpPointing() {
  const picture = byId("picture");
  picture.addEventListener("click", onClick);
  picture.addEventListener("pointermove", onMove);
  picture.addEventListener("pointerleave", () => {
    byId("tip").hidden = true;
  });
  picture.addEventListener("keydown", (event) => {
    if (event.key === "Enter") {
      open(event.target, null);
    }
  });
}
