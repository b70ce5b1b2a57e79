// The address holds the view: every change goes through it, so links and Back need nothing more.

export const FILTERS = [
  "event_class",
  "min_length",
  "max_length",
  "min_percent",
  "max_percent",
  "in_gene",
];

const OF_THE_PICTURE = ["graph", "region", "gene", "at", "by", "samples", "sort", "tall"];
const OF_THE_PANEL = ["site", "copy", "variant"];
const KEYS = [...OF_THE_PICTURE, ...OF_THE_PANEL, "table", "order", "ascending", ...FILTERS];
const GESTURE_PAUSE_MS = 900;

let lastGesture = Number.NEGATIVE_INFINITY;
let listener = () => {};

export function current() {
  const given = new URLSearchParams(location.search);
  const view = Object.fromEntries(KEYS.map((key) => [key, given.get(key) || null]));
  // Each sample has its own parameter, as a name may have a comma.
  return { ...view, samples: view.samples && given.getAll("samples") };
}

export function queryOf(values) {
  const pairs = Object.entries(values).flatMap(([key, value]) =>
    [value ?? []].flat().map((one) => [key, one]),
  );
  return new URLSearchParams(pairs).toString().replaceAll("%3A", ":").replaceAll("%2C", ",");
}

export function onChange(callback) {
  listener = callback;
  addEventListener("popstate", () => listener({ isJump: true }));
}

/**
 * Changes some parts of the view. The steps of one gesture share an entry of the history, and a
 * correction is no step of the user's.
 */
export function go(changes, { gesture = false, correction = false } = {}) {
  const query = `?${queryOf({ ...current(), ...changes })}`;
  const goesOn = gesture && performance.now() - lastGesture < GESTURE_PAUSE_MS;
  lastGesture = gesture ? performance.now() : Number.NEGATIVE_INFINITY;
  if (correction || goesOn || query === location.search) {
    history.replaceState(null, "", query);
  } else {
    history.pushState(null, "", query);
  }
  listener({ correction });
}

export function startOver(changes, options) {
  go({ ...Object.fromEntries(KEYS.map((key) => [key, null])), ...changes }, options);
}

/** The changes that open a snarl, a variant or a repeat, or that close the panel for null. */
export function opening(id) {
  const isSnarl = /^[<>]/.test(id);
  return { site: isSnarl ? id : null, copy: null, variant: isSnarl ? null : id };
}
