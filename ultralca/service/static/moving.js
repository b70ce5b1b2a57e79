// Zooming and panning, by wheel, pointer, button and key.

import { current, go } from "./address.js";
import { cancel, whileBusy } from "./client.js";
import { byId, withCommas } from "./dom.js";
import { say } from "./notes.js";
import { basesPerPixel, drawn, marked, positionAt, room, show, shown } from "./picture.js";

const NARROWEST = 20; // bases
const SETTLE_MS = 120;
const LEAST_DRAG = 4; // pixels; less is a click
const PIXELS_PER_LINE = 16;

let latestMove = null;
let dragged = false;

export function regionOf({ begin, end }) {
  return `${drawn.contig}:${Math.round(begin) + 1}-${Math.round(end)}`;
}

/** Whether a gesture is ahead of the address. */
export function isMoving() {
  return latestMove !== null;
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
  moveTo(shown.begin + share * width, width, { saysWhy: true });
}

/** Where the panel takes the room of the letters, gives a narrower region that keeps them. */
export function regionWithLetters() {
  if (!drawn?.leastBase || current().region !== drawn.region) {
    return {};
  }
  const plot = drawn.plot + room().width - drawn.width;
  const width = Math.max(Math.floor(plot / drawn.leastBase), NARROWEST);
  if (width >= drawn.end - drawn.begin) {
    return {};
  }
  const { begin, end } = marked("open")[0] ?? drawn;
  const first = within(Math.round((begin + end - width) / 2), drawn.begin, drawn.end - width);
  return { region: regionOf({ begin: first, end: first + width }) };
}

function within(value, least, most) {
  return Math.min(Math.max(value, least), most);
}

function moveTo(wantedBegin, wantedWidth, { saysWhy = false } = {}) {
  const width = Math.min(wantedWidth, drawn.last - drawn.first);
  const begin = within(wantedBegin, drawn.first, drawn.last - width);
  const move = Symbol();
  latestMove = move;
  cancel("view");
  show({ begin, end: begin + width });
  whileBusy(async () => {
    await new Promise((done) => setTimeout(done, SETTLE_MS));
    if (latestMove !== move) {
      return;
    }
    latestMove = null;
    if (drawn) {
      go({ region: regionOf(shown), gene: null }, { gesture: true });
      if (saysWhy && begin !== wantedBegin) {
        say(edgeSentence(begin > wantedBegin));
      }
    }
  });
}

function edgeSentence(isStart) {
  const what = drawn.isWhole ? drawn.contig : `What is stored of ${drawn.contig}`;
  return isStart
    ? `${what} begins at ${withCommas(drawn.first + 1)}.`
    : `${what} ends at ${withCommas(drawn.last)}.`;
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
  whileDragging((event) => {
    dragged ||= Math.abs(event.clientX - press.clientX) >= LEAST_DRAG;
    if (dragged) {
      const shift = (event.clientX - press.clientX) * basesPerPixel();
      moveTo(begin - shift, end - begin, { saysWhy: true });
    }
  });
}

/** The thumb follows the pointer from where it was taken; a press beside it centres it there. */
function onContigPress(press) {
  const bar = byId("contig").getBoundingClientRect();
  const at = (event) =>
    drawn.first + ((drawn.last - drawn.first) * (event.clientX - bar.left)) / bar.width;
  const width = shown.end - shown.begin;
  const offset = press.target.id === "contig-view" ? at(press) - shown.begin : width / 2;
  const follow = (event) => moveTo(at(event) - offset, width);
  press.preventDefault();
  follow(press);
  whileDragging(follow);
}

function whileDragging(follow) {
  const released = new AbortController();
  const whilePressed = { signal: released.signal };
  addEventListener("pointermove", (event) => drawn && follow(event), whilePressed);
  addEventListener("pointerup", () => released.abort(), whilePressed);
  addEventListener("pointercancel", () => released.abort(), whilePressed);
}

function listen(id, type, action) {
  byId(id).addEventListener(type, (event) => drawn && action(event), { passive: false });
}

export function setUpMoving() {
  listen("picture", "wheel", onWheel);
  listen("picture", "pointerdown", onPress);
  listen("picture", "dblclick", (event) => zoom(1 / 3, positionAt(event) ?? undefined));
  listen("contig", "pointerdown", onContigPress);
  listen("zoom-in", "click", () => zoom(1 / 2));
  listen("zoom-out", "click", () => zoom(2));
  listen("whole", "click", () => moveTo(drawn.first, drawn.last - drawn.first));
}
