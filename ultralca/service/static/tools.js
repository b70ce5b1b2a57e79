// The controls above the picture: the graph, the rows, and saving.

import { current, go, startOver } from "./address.js";
import { byId, element } from "./dom.js";

const MOST_NAMED = 3;

export function showGraphs(names, chosen) {
  const options = names.map((name) => new Option(name, name, false, name === chosen));
  byId("graph").replaceChildren(...options);
  byId("graph").hidden = names.length === 0;
}

export function showTools(view) {
  const { by, samples, sort, tall } = current();
  const columns = view.columns.map((column) => new Option(column, column, false, column === by));
  byId("by").replaceChildren(new Option("nothing", ""), ...columns);
  byId("grouping").hidden = columns.length === 0;
  byId("named").checked = Boolean(tall);
  const names = samples ?? [];
  const rows = names.length > MOST_NAMED ? `${names.length} chosen` : names.join(", ");
  byId("chips").replaceChildren(
    ...(samples ? [chip(`Rows: ${rows}`, "samples")] : []),
    ...(sort ? [chip(`Sorted at ${sort}`, "sort")] : []),
  );
  byId("files").replaceChildren(...view.files.flatMap(file));
}

function chip(text, key) {
  const button = element(
    "button",
    { type: "button", className: "chip", title: "Undo" },
    `${text} ×`,
  );
  button.addEventListener("click", () => go({ [key]: null }));
  return button;
}

function file({ label, address, name, command }) {
  const link = element("a", { href: address, download: name, className: "button" }, label);
  return [link, element("code", {}, command)];
}

export function setUpTools() {
  byId("graph").addEventListener("change", (event) => startOver({ graph: event.target.value }));
  byId("by").addEventListener("change", (event) => go({ by: event.target.value || null }));
  byId("named").addEventListener("change", (event) =>
    go({ tall: event.target.checked ? 1 : null }),
  );
  addEventListener("pointerdown", (event) => {
    for (const menu of document.querySelectorAll(".menu[open]")) {
      menu.open = menu.contains(event.target);
    }
  });
}
