// Shows the picture that the service drew, and shifts it at once while the next is on its way.

import { byId, svgElement, withCommas } from "./dom.js";

/** What is drawn: its contig, `begin` and `end`, the contig's `first` and `last`, and the plot. */
export let drawn = null;
/** What the user is looking at. It is ahead of `drawn` during a gesture. */
export let shown = null;

let movers = [];
let marked = null;

export function room() {
  const picture = byId("picture");
  return { width: picture.clientWidth, height: picture.clientHeight };
}

export function erase() {
  drawn = null;
  for (const part of ["head", "rows", "place", "files", "chips"]) {
    byId(part).replaceChildren();
  }
  mark(marked);
}

export function draw(view) {
  // The service escapes every name, and the page's policy lets no script in it run.
  byId("rows").innerHTML = view.svg;
  const svg = byId("rows").firstElementChild;
  drawn = { ...view.window, left: Number(svg.dataset.left), plot: Number(svg.dataset.plot) };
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
  mark(marked);
}

/** Frames the open site or variant, or nothing for null. */
export function mark(range) {
  marked = range;
  const marker = byId("marker");
  marker.hidden =
    !range ||
    !drawn ||
    range.contig !== drawn.contig ||
    range.end < shown.begin ||
    range.begin > shown.end;
  if (!marker.hidden) {
    const left = xOf(Math.max(range.begin, shown.begin));
    marker.style.left = `${left - 3}px`;
    marker.style.width = `${xOf(Math.min(range.end, shown.end)) - left + 6}px`;
    marker.style.top = `${byId("picture").offsetTop + 24}px`;
    marker.style.height = `${heightOfRows() - 22}px`;
  }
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
  return Math.min(legend - 14, byId("picture").clientHeight);
}

function makeMovable(part) {
  const frame = svgElement("g", { "clip-path": "url(#plot)" });
  const mover = svgElement("g");
  part.replaceWith(frame);
  frame.append(mover);
  mover.append(part);
  return mover;
}

/** The axis and the tracks get an element of their own, which does not scroll with the rows. */
function keepHeadInSight(svg) {
  const head = svgElement("svg", { height: svg.dataset.head });
  for (const name of ["width", "font-family", "font-size", "fill"]) {
    head.setAttribute(name, svg.getAttribute(name));
  }
  head.append(svg.querySelector(".head"));
  for (const variant of head.querySelectorAll(".variant")) {
    variant.setAttribute("tabindex", 0);
    variant.setAttribute("role", "button");
    variant.setAttribute("aria-label", variant.dataset.name);
  }
  byId("head").replaceChildren(head);
}
