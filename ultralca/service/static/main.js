// Brings the page in line with its address.

import { current, go, onChange, startOver } from "./address.js";
import { ask, cancel, whileBusy } from "./client.js";
import { byId } from "./dom.js";
import { setUpKeys } from "./keys.js";
import { setUpLists } from "./lists.js";
import { isMoving, regionWithLetters, setUpMoving } from "./moving.js";
import { clearProblem, say, showNotes } from "./notes.js";
import { setUpPanel, updatePanel } from "./panel.js";
import { draw, drawn, erase, mark, room, setUpPicture, show } from "./picture.js";
import { setUpPointing } from "./pointing.js";
import { search, setUpSearch } from "./search.js";
import { setUpTable, updateTable } from "./table.js";
import { setUpTools, showChoices, showGraphs, showTools } from "./tools.js";

const RESIZE_PAUSE_MS = 150;

/** The graph that the page has, and the stamp of its version. */
let known = {};
/** What each part was last asked for, so that only what changed is asked again. */
const askedFor = new Map();
let checked = null;
let latest = null;
let resizing = null;

async function update({ isJump = false, isSuspect = false } = {}) {
  const run = Symbol();
  latest = run;
  const isOvertaken = () => latest !== run || isMoving();
  const state = current();
  const { graph, region, gene, by, samples, sort, site, variant } = state;
  const choices = { graph, by, samples, sort, site, variant };
  // A mere move is not checked first: its picture tells whether the graph is still the same.
  const isMove = drawn && region && !isJump && !isSuspect && checked === JSON.stringify(choices);
  if (!isMove) {
    const stamp = isJump || graph !== known.graph ? null : known.stamp;
    const found = await ask("state", { ...choices, stamp, region, gene });
    if (!found || isOvertaken() || isCorrected(state, found)) {
      return;
    }
    checked = JSON.stringify(choices);
  }
  layOut(state);
  const panel = await updatePanel(state, known.stamp);
  if (isOvertaken()) {
    return;
  }
  const correction = { ...panel, ...regionWithLetters() };
  if (Object.keys(correction).length) {
    go(correction, { correction: true });
  } else {
    const parts = region || gene ? [updatePlace, updateView] : [updateStart];
    await Promise.all(parts.map((part) => part(state)));
    if (!isOvertaken()) {
      await updateTable(state, known.stamp); // later, as it then finds its variants read
    }
    if (isMove && !isOvertaken() && !askedFor.has("view")) {
      await update({ isSuspect: true });
    }
    onResize();
  }
}

/** Takes in what is stored now, and drops the choices that no longer apply. */
function isCorrected({ graph }, { graphs, stamp, changes }) {
  showGraphs(graphs, graph);
  if (graph !== known.graph || stamp !== known.stamp) {
    if (graph === known.graph && stamp && known.stamp) {
      say("This graph was changed, and is shown as it is now.", { isWarning: true });
    }
    known = { graph, stamp };
    cancel("look");
    askedFor.clear();
    erase();
  }
  if (Object.keys(changes).length === 0) {
    return false;
  }
  clearProblem();
  ("graph" in changes ? startOver : go)(changes, { correction: true });
  return true;
}

function layOut(state) {
  const { graph, region, gene, site, variant, table } = state;
  const hasPlace = Boolean(graph && (region || gene));
  document.querySelector("main").className = hasPlace ? "" : "first-screen";
  byId("locus").hidden = !hasPlace;
  byId("start").hidden = hasPlace;
  byId("look").hidden = hasPlace || !graph;
  byId("table").hidden = hasPlace ? !table : !graph;
  byId("panel").hidden = !(site || variant);
  document.title = [gene ?? region, graph, "UltraLCA"].filter(Boolean).join(" · ");
  showChoices(state);
  for (const route of hasPlace ? ["start"] : ["view", "place"]) {
    cancel(route);
    askedFor.delete(route);
    showNotes(route, []);
  }
  if (!hasPlace) {
    erase();
  }
}

/** Gives null if that part has this answer already. */
async function askIfChanged(route, parameters) {
  const wanted = JSON.stringify(parameters);
  if (askedFor.get(route) === wanted) {
    return null;
  }
  askedFor.delete(route);
  const answer = await ask(route, parameters);
  if (answer !== null) {
    askedFor.set(route, wanted);
  }
  return answer;
}

async function updateStart({ graph }) {
  // The service escapes every name in the parts that it writes.
  const html = await askIfChanged("start", { graph });
  if (html !== null) {
    byId("start").innerHTML = html;
  }
  if (graph && !askedFor.has("look")) {
    byId("look").textContent = "Comparing the haplotypes…";
    askIfChanged("look", { graph }).then((look) => {
      byId("look").innerHTML = look ?? "";
    });
  }
}

async function updatePlace({ graph, at }) {
  if (at) {
    const places = await askIfChanged("place", { graph, at });
    if (places) {
      mark("found", places);
    }
  } else {
    cancel("place");
    askedFor.delete("place");
    showNotes("place", []);
    mark("found", []);
  }
}

async function updateView({ graph, region, gene, by, samples, sort, tall, site, variant }) {
  const rows = { by, samples, sort_at: sort, tall, site, variant };
  const view = await askIfChanged("view", { graph, region, gene, ...rows, ...room() });
  if (view && view.stamp !== known.stamp) {
    askedFor.delete("view");
    checked = null;
    await update();
  } else if (view) {
    draw(view, region);
    showTools(view);
  } else if (drawn && askedFor.has("view")) {
    show(drawn); // a gesture came back to where it began
  }
}

/** A link or button that the service wrote says what it changes, or what it looks for. */
function follow(event) {
  const link = event.target.closest("[data-to], [data-find]");
  if (!link || event.ctrlKey || event.metaKey) {
    return;
  }
  event.preventDefault();
  if (link.id === "home") {
    startOver({ graph: current().graph });
  } else if (link.dataset.find) {
    search(link.dataset.find, "snarl");
  } else {
    go(JSON.parse(link.dataset.to));
  }
}

function unlock(event) {
  event.preventDefault();
  const address = new URL(location);
  address.searchParams.delete("refused");
  address.searchParams.set("token", event.target.token.value.trim().split("token=").pop());
  location.replace(address);
}

function onStep({ correction = false, ...doubts } = {}) {
  if (!correction) {
    cancel("view");
    clearProblem();
    for (const source of ["state", "step", "save"]) {
      showNotes(source, []);
    }
  }
  whileBusy(() => update(doubts));
}

/** Draws again when the picture's room changes, as it does for a note or the panel. */
function onResize() {
  const asked = JSON.parse(askedFor.get("view") ?? "null");
  if (!asked || resizing || Object.entries(room()).every(([key, size]) => asked[key] === size)) {
    return;
  }
  resizing = whileBusy(async () => {
    await new Promise((done) => setTimeout(done, RESIZE_PAUSE_MS));
    resizing = null;
    await update();
  });
}

onChange(onStep);
addEventListener("click", follow);
// The graph may have been changed in a terminal meanwhile.
addEventListener("focus", () => onStep({ correction: true, isSuspect: true }));
new ResizeObserver(onResize).observe(byId("picture"));
byId("retry").addEventListener("click", () => onStep({ isJump: true }));
byId("dismiss").addEventListener("click", clearProblem);
byId("unlock").addEventListener("submit", unlock);
setUpKeys();
setUpLists();
setUpMoving();
setUpPanel();
setUpPicture();
setUpPointing();
setUpSearch();
setUpTable();
setUpTools();
onStep();
