// Zooming and panning, by wheel, pointer, button and key.

import { go } from "./address.js";
import { cancel } from "./client.js";
import { byId } from "./dom.js";
import { basesPerPixel, drawn, positionAt, show, shown } from "./picture.js";

const NARROWEST = 20; // bases
const SETTLE_MS = 120;
const LEAST_DRAG = 4; // pixels; less is a click
const PIXELS_PER_LINE = 16;

let settling = null;
let dragged = false;

export function regionOf({ begin, end }) {
  return `${drawn.contig}:${Math.round(begin) + 1}-${Math.round(end)}`;
}

/** Whether the last press of the pointer moved the view. */
export function wasDrag() {
  return dragged;
}

export function zoom(factor, centre = (shown.begin + shown.end) / 2) {
  const width = shown.end - shown.begin;
  const scale = Math.max(width * factor, NARROWEST) / width;
  moveTo(centre - (centre - shown.begin) * scale, width * scale);
}

export function pan(share) {
  const width = shown.end - shown.begin;
  moveTo(shown.begin + share * width, width);
}

function moveTo(wantedBegin, wantedWidth) {
  const width = Math.min(wantedWidth, drawn.last - drawn.first);
  const begin = Math.min(Math.max(wantedBegin, drawn.first), drawn.last - width);
  cancel("view");
  show({ begin, end: begin + width });
  document.body.setAttribute("aria-busy", true);
  clearTimeout(settling);
  settling = setTimeout(
    () => drawn && go({ region: regionOf(shown), gene: null }, { gesture: true }),
    SETTLE_MS,
  );
}

function onWheel(event) {
  const position = positionAt(event);
  if (position === null) {
    return; // over the names, the wheel scrolls the rows
  }
  event.preventDefault();
  const unit = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : PIXELS_PER_LINE;
  if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
    pan((unit * (event.deltaX || event.deltaY)) / drawn.plot);
  } else {
    zoom(Math.exp((unit * event.deltaY) / (event.ctrlKey ? 100 : 300)), position);
  }
}

function onPress(press) {
  dragged = false;
  if (press.button !== 0 || positionAt(press) === null) {
    return;
  }
  const { begin, end } = shown;
  const released = new AbortController();
  const whilePressed = { signal: released.signal };
  const follow = (event) => {
    dragged ||= Math.abs(event.clientX - press.clientX) >= LEAST_DRAG;
    if (dragged) {
      moveTo(begin - (event.clientX - press.clientX) * basesPerPixel(), end - begin);
    }
  };
  addEventListener("pointermove", follow, whilePressed);
  addEventListener("pointerup", () => released.abort(), whilePressed);
  addEventListener("pointercancel", () => released.abort(), whilePressed);
}

function onContigClick(event) {
  const bar = byId("contig").getBoundingClientRect();
  const middle =
    drawn.first + ((drawn.last - drawn.first) * (event.clientX - bar.left)) / bar.width;
  const width = shown.end - shown.begin;
  moveTo(middle - width / 2, width);
}

function listen(id, type, action) {
  byId(id).addEventListener(type, (event) => drawn && action(event), { passive: false });
}

export function setUpMoving() {
  listen("picture", "wheel", onWheel);
  listen("picture", "pointerdown", onPress);
  listen("picture", "dblclick", (event) => zoom(1 / 3, positionAt(event) ?? undefined));
  listen("contig", "click", onContigClick);
  listen("zoom-in", "click", () => zoom(1 / 2));
  listen("zoom-out", "click", () => zoom(2));
  listen("whole", "click", () => moveTo(drawn.first, drawn.last - drawn.first));
}
