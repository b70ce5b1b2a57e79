// Requests to the service, and how waiting shows.

import { queryOf } from "./address.js";
import { byId, element } from "./dom.js";
import { clearProblem, reopenNotes, showNotes, showProblem } from "./notes.js";

const LOST = "The service does not answer. Is `ultralca serve` still running?";
const WRONG_TOKEN = "That token is wrong. Each start of `ultralca serve` prints a new one.";
// The others resolve the same place, and so would only repeat what these say.
const WITH_NOTES = new Set(["state", "start", "view", "place", "save"]);
const UNHURRIED = new Set(["suggest", "look", "tags"]);
const BLOB_LIFE_MS = 60_000;

const pending = new Map();
let working = 0;
let failed = null;

/** Gives null if it failed, or if a later request of the same route took its place. */
export function ask(route, parameters) {
  return request(route, `page/${route}?${queryOf(parameters)}`, (response) =>
    response.headers.get("Content-Type")?.includes("json") ? response.json() : response.text(),
  );
}

/** A plain link would hide a failure, and what the export has to say. */
export async function save(address, name) {
  reopenNotes();
  const blob = await request("save", address, (response) => response.blob(), address);
  if (blob) {
    const link = element("a", { href: URL.createObjectURL(blob), download: name });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), BLOB_LIFE_MS);
  }
}

export function cancel(route) {
  pending.get(route)?.abort();
}

/** Shows the page as busy until this work is done. */
export async function whileBusy(work) {
  countWork(1);
  try {
    return await work();
  } finally {
    // Later, so that whoever waits for the result can begin the next work first.
    setTimeout(() => countWork(-1));
  }
}

function countWork(change) {
  working += change;
  byId("waiting").textContent = working ? "Loading…" : "";
  document.body.setAttribute("aria-busy", working > 0);
}

function request(route, address, read, key = route) {
  cancel(key);
  const controller = new AbortController();
  pending.set(key, controller);
  const work = async () => {
    try {
      const response = await fetch(address, { signal: controller.signal });
      if (!response.ok) {
        return await refused(route, response);
      }
      const answer = await read(response);
      answered(route, response);
      return answer;
    } catch {
      return controller.signal.aborted ? null : fail(route, LOST, { retry: true });
    }
  };
  return UNHURRIED.has(route) ? work() : whileBusy(work);
}

function answered(route, response) {
  if (failed === route) {
    clearProblem();
  }
  const notes = ["Warning", "Note"].flatMap((kind) =>
    (response.headers.get(`UltraLCA-${kind}`)?.split(",") ?? []).map((text) => ({
      text: decodeURIComponent(text.trim()),
      isWarning: kind === "Warning",
    })),
  );
  // A correction of the address is followed by a second look, which has nothing to say.
  if (WITH_NOTES.has(route) && (notes.length || route !== "state")) {
    showNotes(route, notes);
  }
}

async function refused(route, response) {
  const { detail } = await response.json().catch(() => ({}));
  const unlock = response.status === 401;
  const wasWrong = unlock && new URLSearchParams(location.search).has("refused");
  const sentence = wasWrong
    ? WRONG_TOKEN
    : (detail ?? "The service failed; its terminal says why.");
  return fail(route, sentence, { retry: response.status > 404, unlock });
}

function fail(route, sentence, { retry, unlock }) {
  failed = route;
  const isSave = route === "save";
  showProblem(isSave ? `Nothing was saved. ${sentence}` : sentence, {
    retry: retry && !isSave,
    unlock,
  });
  return null;
}
