// Starts the deck once the lesson is live, and makes one key step through slides, subslides and fragments in order.

import { until } from "./autorun.js";

const STEPS = ["slide", "subslide", "fragment"];
/** @type {Record<string, number>} */
const KEYS = { ArrowRight: 1, ArrowDown: 1, PageDown: 1, " ": 1, ArrowLeft: -1, ArrowUp: -1, PageUp: -1 };

const banner = document.body.appendChild(document.createElement("div"));
banner.className = "qt-banner";
banner.textContent = "Getting the lecture ready…";

const app = await until(() => /** @type {any} */ (window).jupyterapp);
await app.restored;
const panel = await until(() => [...app.shell.widgets("main")].find((widget) => widget.content?.widgets));
/** @type {{widgets: any[], activeCellIndex: number, mode: string}} */
const notebook = panel.content;
app.shell.activateById(panel.id);
await until(() => app.shell.currentWidget === panel && app.commands.hasCommand("deck:start"));
await until(() => panel.node.dataset.qtReady);

for (const cell of notebook.widgets) {
  const shown = cell.model.getMetadata("tags")?.includes("show-code");
  cell.toggleClass("qt-output-only", cell.model.type === "code" && !shown && cell.model.outputs.length > 0);
  const title = cell.model.getMetadata("slide_title");
  if (title) cell.node.dataset.qtTitle = title;
}

/** @param {number} direction */
function step(direction) {
  const stops = notebook.widgets.flatMap((cell, index) =>
    STEPS.includes(cell.model.getMetadata("slideshow")?.slide_type) ? [index] : [],
  );
  const here = stops.findLastIndex((index) => index <= notebook.activeCellIndex);
  const there = Math.max(0, Math.min(stops.length - 1, here + direction));
  notebook.mode = "command";
  notebook.activeCellIndex = stops[there];
  document.body.dataset.qtStep = `${there + 1} / ${stops.length}`;
}

window.addEventListener(
  "keydown",
  (event) => {
    if (document.body.dataset.jpDeckMode !== "presenting" || !(event.key in KEYS)) return;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    // Arrows belong to a slider or an editor that has the focus. A clicker's page keys always turn the slide.
    const target = /** @type {HTMLElement} */ (event.target);
    if (target.closest(".jupyter-widgets, .qt-live input, .qt-live select, .qt-live textarea, .cm-editor") && !event.key.startsWith("Page")) return;
    if (event.key === " " && target.closest(".qt-live button")) return;
    event.preventDefault();
    event.stopImmediatePropagation();
    target.blur();
    step(event.shiftKey ? -KEYS[event.key] : KEYS[event.key]);
  },
  true,
);

// A lecture is laid out for 1280 × 720, and scaled to the screen.
function fit() {
  const scale = Math.min(window.innerWidth / 1280, window.innerHeight / 720);
  document.body.style.setProperty("--qt-unit", `${scale}px`);
  document.body.style.setProperty("--qt-zoom", String(1.2 * scale));
}
fit();
window.addEventListener("resize", fit);

banner.remove();
notebook.activeCellIndex = 0;
await app.commands.execute("deck:start");
step(0);
