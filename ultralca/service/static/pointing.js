// What is under the pointer, and opening it.

import { current, go } from "./address.js";
import { ask } from "./client.js";
import { byId, element, withCommas } from "./dom.js";
import { regionOf, wasDrag } from "./moving.js";
import { basesPerPixel, drawn, positionAt, shown } from "./picture.js";

const REACH = 4; // pixels
const DOUBLE_CLICK_MS = 220;

let clicking = null;

/** Opens the variant after the open one, or before it for a step of -1. */
export async function step(direction) {
  const { graph, variant, samples } = current();
  const region = regionOf(shown);
  const found = await ask("step", { graph, region, variant, samples, direction });
  if (found) {
    go(found);
  }
}

async function pick(position, reach, haplotype) {
  const region = regionOf(shown);
  const found = await ask("pick", { graph: current().graph, region, position, reach, haplotype });
  if (found) {
    go(found);
  }
}

function open(target, position) {
  const gene = target.closest(".gene");
  const variant = target.closest(".variant");
  if (gene) {
    go({ gene: gene.dataset.gene, region: null });
  } else if (variant) {
    pick(variant.dataset.position, 0, variant.dataset.carrier);
  } else if (position !== null) {
    const haplotype = target.closest(".row")?.dataset.name;
    pick(Math.floor(position) + 1, Math.floor(REACH * basesPerPixel()), haplotype);
  }
}

function onClick(event) {
  clearTimeout(clicking);
  byId("tip").hidden = true;
  if (drawn && !wasDrag() && event.detail < 2) {
    const position = positionAt(event);
    clicking = setTimeout(() => open(event.target, position), DOUBLE_CLICK_MS);
  }
}

function describe(event) {
  const named = event.target.closest("[data-name]");
  const position = named && positionAt(event);
  if (!named?.matches(".row") || position === null) {
    return named ? [named.dataset.name] : [];
  }
  const under = document.elementsFromPoint(event.clientX, event.clientY);
  const layer = under.find((part) => part.parentNode.matches?.(".cells"));
  const what =
    layer?.getAttribute("class").replace(/^passes-(\d)/, "copies: $1") ?? "not assembled";
  const place = `${withCommas(Math.floor(position) + 1)}, ${what.replaceAll("-", " ")}`;
  return [element("b", {}, named.dataset.name), element("br"), place];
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
