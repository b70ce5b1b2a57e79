// The address holds the view: every change goes through it, so links and Back need nothing more.

const KEYS = ["graph", "region", "gene", "by", "samples", "sort", "tall", "site", "variant"];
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
  addEventListener("popstate", () => listener());
}

/** Changes some parts of the view. The steps of one gesture share an entry of the history. */
export function go(changes, { gesture = false, replace = false } = {}) {
  const address = `/?${queryOf({ ...current(), ...changes })}`;
  const goesOn = gesture && performance.now() - lastGesture < GESTURE_PAUSE_MS;
  lastGesture = gesture ? performance.now() : Number.NEGATIVE_INFINITY;
  if (replace || goesOn || address === location.pathname + location.search) {
    history.replaceState(null, "", address);
  } else {
    history.pushState(null, "", address);
  }
  listener();
}

export function startOver(changes) {
  go({ ...Object.fromEntries(KEYS.map((key) => [key, null])), ...changes });
}
