// The table of the variants in view, or of the whole graph on the first screen.

import { current, FILTERS, go, queryOf } from "./address.js";
import { ask, cancel, save } from "./client.js";
import { byId } from "./dom.js";

let shownFor = null;

export async function updateTable(state, stamp) {
  for (const name of FILTERS) {
    const field = byId("filters").elements[name];
    if (field !== document.activeElement) {
      field.value = state[name] ?? "";
    }
  }
  const wanted = JSON.stringify([stamp, parametersOf(state)]);
  if (byId("table").hidden) {
    cancel("table");
  } else if (wanted !== shownFor) {
    shownFor = null;
    shownFor = (await turnTo(0)) ? wanted : null;
  }
  markOpenRow();
}

function parametersOf(state) {
  const keys = ["graph", "region", "gene", "samples", "order", "ascending", ...FILTERS];
  return Object.fromEntries(keys.map((key) => [key, state[key]]));
}

async function turnTo(page) {
  const html = await ask("table", { ...parametersOf(current()), page });
  if (html !== null) {
    const place = byId("variants");
    const focused = place.contains(document.activeElement) && document.activeElement.textContent;
    place.innerHTML = html;
    [...place.querySelectorAll("button")].find((own) => own.textContent === focused)?.focus();
    byId("filters").hidden = !place.querySelector("table");
    markOpenRow();
  }
  return html !== null;
}

function markOpenRow() {
  const { variant } = current();
  for (const row of byId("variants").querySelectorAll("[data-id]")) {
    row.classList.toggle("open", row.dataset.id === variant);
  }
}

function saveTable() {
  const state = current();
  const name = `${state.graph}_${state.gene ?? state.region ?? "structural"}`;
  const address = `page/table?${queryOf({ ...parametersOf(state), whole: 1 })}`;
  save(address, `${name.replaceAll(/[^\w.-]+/g, "_")}.tsv`);
}

export function setUpTable() {
  const filters = byId("filters");
  filters.addEventListener("submit", (event) => event.preventDefault());
  filters.addEventListener("input", ({ target }) => {
    if (target.reportValidity()) {
      go({ [target.name]: target.value || null }, { gesture: true });
    }
  });
  byId("save-table").addEventListener("click", saveTable);
  byId("variants").addEventListener("click", ({ target }) => {
    if (target.dataset.page) {
      turnTo(target.dataset.page);
    }
  });
}
