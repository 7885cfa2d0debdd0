// Brings the course's notebooks to life as they open, without changing them.
//
// A cell runs only if its source is, letter for letter, one that the course has in the notebook of that name.
// Its output is replaced only if it is an explorer, an animation or a card. Every other saved output stays.

const WIDGET = "application/vnd.jupyter.widget-view+json";
const LIVE = /\bqt\.(explorer|animate|exercise|predict|interactive)\(/;
const STANDS_ALONE = /^(?:(\w+) = )?qt\.(?:explorer|exercise|predict)\("[\w.-]+"\)(?:\n\1)?$/;
const IMPORTS_ONLY = /^(?:(?:import|from) .*\n*)+$/;
const SETTLING = 2500; // milliseconds for which new outputs may go on changing in height

/** How far a cell is from the reader's place. */
const distance = (/** @type {any} */ cell) => Math.abs(cell.node.getBoundingClientRect().top);

/** @param {() => any} find */
export async function until(find) {
  while (!find()) await new Promise((resolve) => setTimeout(resolve, 50));
  return find();
}

/**
 * Runs code out of the notebook's sight, and gives its outputs; or null if it failed.
 * @param {any} kernel
 * @param {string} code
 */
async function run(kernel, code) {
  /** @type {any[]} */
  const outputs = [];
  const user_expressions = { count: "get_ipython().execution_count" };
  const future = kernel.requestExecute({ code, store_history: false, stop_on_error: false, user_expressions });
  future.onIOPub = (/** @type {any} */ { header, content }) => {
    if (["execute_result", "display_data"].includes(header.msg_type)) {
      outputs.push({ output_type: "display_data", data: content.data, metadata: content.metadata });
    } else if (header.msg_type === "stream") outputs.push({ output_type: "stream", ...content });
  };
  const { content } = await future.done;
  // The count goes up only with what the learner runs.
  return content.status === "ok" ? { outputs, isUsed: content.user_expressions.count.data?.["text/plain"] !== "1" } : null;
}

/**
 * Keeps what the reader is looking at in its place while outputs above it change in height. Gives the way to stop.
 * @param {any} notebook
 */
function holdStill(notebook) {
  const scroller = notebook.outerNode ?? notebook.node;
  /** @type {{node: HTMLElement, top: number, scroll: number} | undefined} */
  let anchor;
  const resized = new ResizeObserver(settle);
  function settle() {
    if (anchor?.node.isConnected && anchor.scroll === scroller.scrollTop && anchor.scroll > 0) {
      scroller.scrollTop += anchor.node.getBoundingClientRect().top - anchor.top;
    }
    const edge = scroller.getBoundingClientRect().top;
    const node = notebook.widgets.map((/** @type {any} */ cell) => cell.node).find(
      (/** @type {HTMLElement} */ each) => each.offsetHeight && each.getBoundingClientRect().top >= edge,
    );
    anchor = node && { node, top: node.getBoundingClientRect().top, scroll: scroller.scrollTop };
  }
  notebook.widgets.forEach((/** @type {any} */ cell) => resized.observe(cell.node));
  scroller.addEventListener("scroll", settle);
  return () => {
    resized.disconnect();
    scroller.removeEventListener("scroll", settle);
  };
}

/**
 * Shows outputs in a cell, which is no change of the reader's to the notebook.
 * @type {(model: any, cell: any, outputs: any[]) => void}
 */
function replaceOutputs(model, cell, outputs) {
  const wasDirty = model.dirty;
  cell.model.outputs.clear();
  cell.model.trusted = true;
  outputs.forEach((output) => cell.model.outputs.add(output));
  model.dirty = wasDirty;
}

/**
 * The id of the widget that a cell shows, if it shows one.
 * @param {any} cell
 * @returns {string | undefined}
 */
function widgetIn(cell) {
  return cell.model?.outputs?.toJSON().find((/** @type {any} */ output) => output.data?.[WIDGET])?.data[WIDGET].model_id;
}

/**
 * After a restart, replaces the cards and explorers that the old kernel left behind. Only they and the imports run,
 * since the reader asked for a fresh kernel. A cell that the reader has cleared or run meanwhile is left alone.
 * @param {any} panel A notebook's.
 * @param {string[]} sources Of the course's own code cells in it.
 */
export async function revive(panel, sources) {
  const { content: notebook, context, sessionContext } = panel;
  /** @type {{cell: any, source: string, widget: string | undefined}[]} */
  const own = notebook.widgets
    .filter((/** @type {any} */ cell) => cell.model.type === "code")
    .map((/** @type {any} */ cell) => ({ cell, source: cell.model.sharedModel.getSource(), widget: widgetIn(cell) }))
    .filter((/** @type {any} */ { source }) => sources.includes(source));
  const dead = own.filter(({ source, widget }) => widget && STANDS_ALONE.test(source));
  const isStillDead = (/** @type {(typeof own)[0]} */ { cell, widget }) => widgetIn(cell) === widget;
  const kernel = sessionContext.session?.kernel;
  await until(() => kernel.isDisposed || (kernel.status === "idle" && kernel.connectionStatus === "connected"));
  if (kernel.isDisposed || !dead.some(isStillDead)) return;

  const release = holdStill(notebook);
  try {
    for (const { source } of own.filter((each) => IMPORTS_ONLY.test(each.source))) await run(kernel, source);
    for (const each of dead.sort((a, b) => distance(a.cell) - distance(b.cell))) {
      const result = isStillDead(each) && (await run(kernel, each.source));
      if (result && isStillDead(each)) replaceOutputs(context.model, each.cell, result.outputs);
    }
  } finally {
    setTimeout(release, SETTLING);
  }
}

/**
 * @param {any} panel A notebook's.
 * @param {string[]} sources Of the course's own code cells in it, in order.
 */
export async function bringToLife(panel, sources) {
  const { content: notebook, context, sessionContext } = panel;
  const { model } = context;
  const contents = () => JSON.stringify(model.sharedModel.cells.map((/** @type {any} */ cell) => cell.toJSON()));
  const opened = contents();
  await sessionContext.ready;
  const kernel = await until(() => sessionContext.session?.kernel);
  await kernel.info;
  await new Promise((resolve) => setTimeout(resolve));
  // JupyterLab has just noted the kernel's version in the notebook, which is no change of the reader's.
  if (contents() === opened) model.dirty = false;
  if (kernel.name !== "python3") return;

  /** @type {{cell: any, source: string, count: number | null}[]} */
  const own = notebook.widgets
    .filter((/** @type {any} */ cell) => cell.model.type === "code")
    .map((/** @type {any} */ cell) => ({ cell, source: cell.model.sharedModel.getSource(), count: cell.model.executionCount }))
    .filter((/** @type {any} */ { source }) => sources.includes(source) && /^[^#\s]/m.test(source));
  const release = holdStill(notebook);
  // What needs only the imports goes first, from the reader's place outwards.
  const first = own.filter(({ source }) => IMPORTS_ONLY.test(source));
  const alone = own.filter(({ source }) => STANDS_ALONE.test(source)).sort((a, b) => distance(a.cell) - distance(b.cell));
  const [near, far] = [alone.slice(0, 2), alone.slice(2)];
  const rest = own.filter((each) => !first.includes(each) && !alone.includes(each));
  const lastLive = rest.findLastIndex(({ source }) => LIVE.test(source));
  let isUsed = (await run(kernel, ""))?.isUsed;
  for (const { cell, source, count } of [...first, ...near, ...rest.slice(0, lastLive + 1), ...far, ...rest.slice(lastLive + 1)]) {
    const isAsItWas = () => !cell.isDisposed && cell.model.sharedModel.getSource() === source && cell.model.executionCount === count;
    // In a kernel that the learner has used, their variables are not ours to set again.
    const isHarmless = IMPORTS_ONLY.test(source) || STANDS_ALONE.test(source) || /^qt\.(animate|explorer)\(/.test(source);
    if (!isAsItWas() || (isUsed && !isHarmless)) continue;
    const result = await run(kernel, source);
    isUsed ||= result?.isUsed;
    if (isAsItWas() && result?.outputs.some((output) => output.data?.[WIDGET])) replaceOutputs(model, cell, result.outputs);
  }
  setTimeout(release, SETTLING);
}
