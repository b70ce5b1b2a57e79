// Shows the picture that the service drew, and shifts it at once while the next is on its way.

import { byId, element, svgElement, withCommas } from "./dom.js";

/** What is drawn: its contig, `begin` and `end`, the contig's `first` and `last`, and the plot. */
export let drawn = null;
/** What the user is looking at. It is ahead of `drawn` during a gesture. */
export let shown = null;

const HEIGHT_OF_NAME = 32; // a group's, with its count

let movers = [];
const marks = { open: [], found: [] };

export function room() {
  const picture = byId("picture");
  return { width: picture.clientWidth, height: picture.clientHeight };
}

export function erase() {
  drawn = null;
  for (const part of ["head", "rows", "place", "files", "markers"]) {
    byId(part).replaceChildren();
  }
}

/** `region` is as the address had it. */
export function draw(view, region) {
  const focused =
    byId("head").contains(document.activeElement) && document.activeElement.dataset.id;
  // The service escapes every name, and the page's policy lets no script in it run.
  byId("rows").innerHTML = view.svg;
  const svg = byId("rows").firstElementChild;
  const { left, plot, leastBase } = svg.dataset;
  drawn = {
    ...view.window,
    region,
    width: svg.width.baseVal.value,
    left: Number(left),
    plot: Number(plot),
    leastBase: Number(leastBase), // the width that a letter needs, if there are letters
  };
  svg.querySelector("title").remove();
  for (const title of svg.querySelectorAll("title")) {
    title.parentNode.dataset.name = title.textContent;
    title.remove();
  }
  byId("plot-area").setAttribute("x", drawn.left);
  byId("plot-area").setAttribute("width", drawn.plot);
  movers = [...svg.querySelectorAll(".moving")].map(makeMovable);
  keepHeadInSight(svg);
  show(drawn);
  if (focused) {
    const same = [...byId("head").querySelectorAll(".variant")].find(
      (own) => own.dataset.id === focused,
    );
    (same ?? byId("picture")).focus();
  }
}

export function show({ begin, end }) {
  shown = { begin, end };
  const scale = (drawn.end - drawn.begin) / (end - begin);
  const shift = xOf(drawn.begin) - drawn.left * scale;
  for (const mover of movers) {
    mover.setAttribute("transform", `matrix(${scale} 0 0 1 ${shift} 0)`);
  }
  const [first, last] = [Math.round(begin) + 1, Math.round(end)];
  const range = `${withCommas(first)}-${withCommas(last)}`;
  byId("place").textContent = `${drawn.contig}:${range} (${withCommas(last - first + 1)} bp)`;
  const whole = drawn.last - drawn.first;
  byId("contig-view").style.left = `${(100 * (begin - drawn.first)) / whole}%`;
  byId("contig-view").style.width = `${(100 * (end - begin)) / whole}%`;
  followScrolling();
}

/** Frames the places of what is "open" or was "found". A place may name the `row` that has it. */
export function mark(kind, places) {
  marks[kind] = places;
  followScrolling();
}

export function marked(kind) {
  return marks[kind];
}

export function setUpPicture() {
  byId("picture").addEventListener("scroll", followScrolling);
}

function followScrolling() {
  if (!drawn) {
    return;
  }
  const isInView = ({ contig, begin, end }) =>
    contig === drawn.contig && end >= shown.begin && begin <= shown.end;
  const markers = Object.entries(marks).flatMap(([kind, places]) =>
    places.filter(isInView).flatMap((place) => markersOf(kind, place)),
  );
  byId("markers").replaceChildren(...markers);
  const top = byId("picture").scrollTop + heightOfHead();
  for (const group of byId("rows").querySelectorAll(".group")) {
    const shift = Math.min(top - group.dataset.top, group.dataset.height - HEIGHT_OF_NAME);
    for (const text of group.querySelectorAll(".label, .count")) {
      text.setAttribute("transform", `translate(0 ${Math.max(shift, 0)})`);
    }
  }
}

function markersOf(kind, { begin, end, row }) {
  const left = xOf(Math.max(begin, shown.begin));
  const marker = (className, top, height) => {
    const made = element("div", { className });
    const width = xOf(Math.min(end, shown.end)) - left + 6;
    for (const [side, pixels] of Object.entries({ left: left - 3, width, top, height })) {
      made.style[side] = `${pixels}px`;
    }
    return made;
  };
  const column = marker(`marker ${kind}`, 24, heightOfRows() - 22);
  const own =
    row && [...byId("rows").querySelectorAll(".row")].find((one) => one.dataset.name === row);
  const box = own?.querySelector(".band").getBoundingClientRect();
  const middle = box && box.top + box.height / 2 - byId("picture").getBoundingClientRect().top;
  return middle > heightOfHead() ? [column, marker("marker pin", middle - 5, 10)] : [column];
}

function heightOfHead() {
  return byId("head").firstElementChild.height.baseVal.value;
}

/** The 0-based position under a pointer, with a fraction; null beside the plot. */
export function positionAt(event) {
  const x = event.clientX - byId("picture").getBoundingClientRect().left - drawn.left;
  return x < 0 || x > drawn.plot ? null : shown.begin + x * basesPerPixel();
}

export function basesPerPixel() {
  return (shown.end - shown.begin) / drawn.plot;
}

function xOf(position) {
  return drawn.left + (position - shown.begin) / basesPerPixel();
}

function heightOfRows() {
  const legend = byId("rows").querySelector(".legend").transform.baseVal[0].matrix.f;
  return Math.min(legend - 14 - byId("picture").scrollTop, byId("picture").clientHeight);
}

function makeMovable(part) {
  const frame = svgElement("g", { "clip-path": "url(#plot)" });
  const mover = svgElement("g");
  part.replaceWith(frame);
  frame.append(mover);
  mover.append(part);
  return mover;
}

/** The axis, the tracks and the reference get an element of their own, which does not scroll. */
function keepHeadInSight(svg) {
  const reference = svg.querySelector(".reference");
  const { top, height } = reference?.dataset ?? { top: svg.dataset.head, height: 0 };
  const head = svgElement("svg", { height: Math.ceil(Number(top) + Number(height)) + 2 });
  for (const name of ["width", "font-family", "font-size", "fill"]) {
    head.setAttribute(name, svg.getAttribute(name));
  }
  head.append(...svg.querySelectorAll(".head, .reference"));
  for (const variant of head.querySelectorAll(".variant")) {
    variant.setAttribute("tabindex", 0);
    variant.setAttribute("role", "button");
    variant.setAttribute("aria-label", variant.dataset.name);
  }
  byId("head").replaceChildren(head);
  // Page Down then stops short by as much, and skips no row.
  byId("picture").style.scrollPaddingTop = `${heightOfHead()}px`;
}
