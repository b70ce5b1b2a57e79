// Requests to the service, and how waiting and failures show.

import { queryOf } from "./address.js";
import { byId } from "./dom.js";

const LOST = "The service does not answer. Is `ultralca serve` still running?";

const pending = new Map();
let failed = null;

/** Gives null if it failed, or if a later request of the same route took its place. */
export async function ask(route, parameters) {
  cancel(route);
  const controller = new AbortController();
  pending.set(route, controller);
  showWaiting();
  try {
    const response = await fetch(`/page/${route}?${queryOf(parameters)}`, {
      signal: controller.signal,
    });
    return await read(route, response);
  } catch {
    if (!controller.signal.aborted) {
      showProblem(route, LOST, { retry: true });
    }
    return null;
  } finally {
    if (pending.get(route) === controller) {
      pending.delete(route);
    }
    showWaiting();
  }
}

export function cancel(route) {
  pending.get(route)?.abort();
}

export function clearProblem() {
  failed = null;
  byId("problem").hidden = true;
}

async function read(route, response) {
  const isJson = response.headers.get("Content-Type")?.includes("json");
  const answer = await (isJson ? response.json() : response.text());
  if (!response.ok) {
    const sentence = answer.detail ?? "The service failed; its terminal says why.";
    showProblem(route, sentence, { retry: response.status > 404, unlock: response.status === 401 });
    return null;
  }
  const warning = response.headers.get("UltraLCA-Warning");
  if (warning) {
    showProblem(route, decodeURIComponent(warning), {});
  } else if (failed === route) {
    clearProblem();
  }
  return answer;
}

function showProblem(route, sentence, { retry = false, unlock = false }) {
  failed = route;
  byId("problem-text").textContent = sentence;
  byId("retry").hidden = !retry;
  byId("unlock").hidden = !unlock;
  byId("problem").hidden = false;
}

function showWaiting() {
  const waiting = [...pending.keys()].some((route) => route !== "suggest");
  byId("waiting").textContent = waiting ? "Loading…" : "";
  document.body.setAttribute("aria-busy", waiting);
}
