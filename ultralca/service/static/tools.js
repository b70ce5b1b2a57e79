// The controls above the picture: the graph, the rows, and saving.

import { current, go, startOver } from "./address.js";
import { save } from "./client.js";
import { byId, element } from "./dom.js";

export function showGraphs(names, chosen) {
  const shown = JSON.stringify([names, chosen]);
  if (byId("graph").dataset.shown === shown) {
    return; // the menu may be open
  }
  byId("graph").dataset.shown = shown;
  const options = names.map((name) => new Option(name, name, false, name === chosen));
  byId("graph").replaceChildren(...options);
  byId("graph").hidden = names.length === 0;
}

export function showChoices({ samples, sort, at, tall, table }) {
  byId("named").checked = Boolean(tall);
  byId("listed").checked = Boolean(table);
  const names = samples ?? [];
  const without = (name) => ({ samples: names.filter((other) => other !== name) });
  byId("chips").replaceChildren(
    ...(sort ? [chip(`Sorted at ${sort}`, { sort: null })] : []),
    ...(at ? [chip(`Found ${at}`, { at: null })] : []),
    ...(names.length > 1 ? [chip(`All ${names.length} chosen`, { samples: null })] : []),
    ...names.map((name) => chip(name, without(name))),
  );
}

export function showTools(view) {
  const { by } = current();
  const columns = view.columns.map((column) => new Option(column, column, false, column === by));
  byId("by").replaceChildren(new Option("nothing", ""), ...columns);
  byId("grouping").hidden = columns.length === 0;
  byId("whole").textContent = view.window.isWhole ? "Whole contig" : "All that is stored";
  byId("files").replaceChildren(...view.files.flatMap(file));
}

function chip(text, changes) {
  const button = element(
    "button",
    { type: "button", className: "chip", title: "Undo" },
    `${text} ×`,
  );
  button.addEventListener("click", () => go(changes));
  return button;
}

function file({ label, meaning, address, name, command }) {
  const link = element("a", { href: address, download: name, className: "button" }, label);
  link.addEventListener("click", (event) => {
    event.preventDefault();
    byId("save").open = false;
    save(address, name);
  });
  return [link, element("span", {}, meaning), element("code", {}, command)];
}

export function setUpTools() {
  byId("graph").addEventListener("change", (event) => startOver({ graph: event.target.value }));
  byId("by").addEventListener("change", (event) => go({ by: event.target.value || null }));
  for (const [id, key] of Object.entries({ named: "tall", listed: "table" })) {
    byId(id).addEventListener("change", (event) => go({ [key]: event.target.checked ? 1 : null }));
  }
  addEventListener("pointerdown", (event) => {
    for (const menu of document.querySelectorAll(".menu[open]")) {
      menu.open = menu.contains(event.target);
    }
  });
}
