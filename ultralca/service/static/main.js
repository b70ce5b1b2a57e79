// Brings the page in line with its address.

import { current, go, onChange, startOver } from "./address.js";
import { ask, cancel, clearProblem } from "./client.js";
import { byId } from "./dom.js";
import { setUpKeys } from "./keys.js";
import { setUpMoving } from "./moving.js";
import { draw, erase, mark, room } from "./picture.js";
import { setUpPointing } from "./pointing.js";
import { setUpSearch } from "./search.js";
import { setUpTools, showGraphs, showTools } from "./tools.js";

const RESIZE_PAUSE_MS = 150;

let listedFor;
let drawnFor;
let panelFor;
let resizing = null;

function update() {
  const state = current();
  const hasPlace = Boolean(state.graph && (state.region || state.gene));
  byId("locus").hidden = !hasPlace;
  byId("start").hidden = hasPlace;
  byId("panel").hidden = !(state.site || state.variant);
  document.title = [state.gene ?? state.region, state.graph, "UltraLCA"]
    .filter(Boolean)
    .join(" · ");
  updateGraphs(state);
  cancel(hasPlace ? "start" : "view");
  if (!hasPlace || state.graph !== drawnFor) {
    erase();
    drawnFor = state.graph;
  }
  if (hasPlace) {
    updateView(state);
  } else if (state.graph) {
    updateStart(state);
  }
  updatePanel(state);
}

async function updateGraphs({ graph }) {
  if (graph && listedFor === graph) {
    return;
  }
  const names = await ask("graphs", {});
  if (!names) {
    return;
  }
  listedFor = graph;
  showGraphs(names, graph);
  if (!graph && names.length) {
    go({ graph: names[0] }, { replace: true });
  } else if (!graph) {
    updateStart({ graph });
  }
}

async function updateStart({ graph }) {
  // The service escapes every name in the parts that it writes.
  byId("start").innerHTML = (await ask("start", { graph })) ?? "";
}

async function updateView({ graph, region, gene, by, samples, sort, tall }) {
  const rows = { by, samples, sort_at: sort, tall };
  const view = await ask("view", { graph, region, gene, ...rows, ...room() });
  if (view) {
    draw(view);
    showTools(view);
  }
}

async function updatePanel({ graph, region, gene, by, site, variant }) {
  const wanted = JSON.stringify([graph, by, site, variant]);
  if (wanted === panelFor) {
    return;
  }
  panelFor = null;
  const panel = byId("panel");
  if (panel.hidden) {
    cancel("site");
    panel.replaceChildren();
    mark(null);
    return;
  }
  const found = await ask("site", { graph, region, gene, by, site, variant });
  if (found) {
    panelFor = wanted;
    const hadFocus = panel.contains(document.activeElement);
    panel.innerHTML = found.html;
    panel.scrollTop = 0;
    mark(found.range);
    if (hadFocus) {
      panel.focus();
    }
  }
}

/** A link or button that the service wrote says in `data-to` what it changes. */
function follow(event) {
  const link = event.target.closest("[data-to]");
  if (!link || event.ctrlKey || event.metaKey) {
    return;
  }
  event.preventDefault();
  if (link.id === "home") {
    startOver({ graph: current().graph });
  } else {
    go(JSON.parse(link.dataset.to));
  }
}

function unlock(event) {
  event.preventDefault();
  const address = new URL(location);
  address.searchParams.set("token", event.target.token.value.trim().split("token=").pop());
  location.replace(address);
}

function refresh() {
  clearProblem();
  update();
}

onChange(refresh);
addEventListener("click", follow);
addEventListener("resize", () => {
  clearTimeout(resizing);
  resizing = setTimeout(update, RESIZE_PAUSE_MS);
});
byId("retry").addEventListener("click", refresh);
byId("unlock").addEventListener("submit", unlock);
setUpKeys();
setUpMoving();
setUpPointing();
setUpSearch();
setUpTools();
update();
