// What the service says beside its answers, and failures. Both stand above the rest, and close.

import { byId, element } from "./dom.js";

const bySource = new Map();
const closed = new Set();

/** Puts these in place of the earlier notes of one source. Each has `text` and `isWarning`. */
export function showNotes(source, notes) {
  bySource.set(source, notes);
  const distinct = new Map([...bySource.values()].flat().map((note) => [note.text, note]));
  const open = [...distinct.values()].filter(({ text }) => !closed.has(text));
  byId("notes").replaceChildren(...open.map(notice));
}

/** Says something that holds until the user's next step. */
export function say(text, { isWarning = false } = {}) {
  closed.delete(text);
  showNotes("step", [{ text, isWarning }]);
}

export function reopenNotes() {
  closed.clear();
}

export function showProblem(sentence, { retry = false, unlock = false } = {}) {
  byId("problem-text").textContent = sentence;
  byId("retry").hidden = !retry;
  byId("unlock").hidden = !unlock;
  byId("problem").hidden = false;
}

export function clearProblem() {
  byId("problem").hidden = true;
}

function notice({ text, isWarning }) {
  const button = element("button", { type: "button", className: "close" }, "×");
  button.ariaLabel = "Close the note";
  const className = isWarning ? "notice warning" : "notice";
  const made = element("div", { className }, element("span", {}, text), button);
  button.addEventListener("click", () => {
    closed.add(text);
    made.remove();
  });
  return made;
}
