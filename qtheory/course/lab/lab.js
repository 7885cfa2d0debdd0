// What the course adds to JupyterLab: live notebooks, names on their tabs, and word of a newer version.

import { bringToLife, revive, until } from "./autorun.js";

/**
 * `sources` has the code cells of each of the course's notebooks, by path; it is empty if nothing may run by itself.
 * `newer` has the path of the newer version of each notebook that the learner has edited.
 * @type {{sources: Record<string, string[]>, newer: Record<string, string>}}
 */
const course = JSON.parse(document.getElementById("qtheory-course")?.textContent ?? "");
const app = await until(() => /** @type {any} */ (window).jupyterapp);
const KINDS = { lessons: "Lesson", exercises: "Problems", "exercises/solutions": "Solutions" };
const [seen, renamed] = [new WeakSet(), new WeakSet()];

/** @param {string} path */
function tabName(path) {
  const [, folder, number, words] = path.match(/^(.*)\/(?:(\d[^_/]*)_)?([^/.]+)\.ipynb$/) ?? [];
  const kind = Object.entries(KINDS).find(([each]) => each === folder)?.[1];
  return kind && `${kind}${number ? ` ${number}` : ""}: ${words.replaceAll("_", " ")}`;
}

/**
 * Only the way in which tabs are drawn is changed. To change a document's title would rename its file.
 * @param {any} bar
 */
function nameTabs(bar) {
  const { renderer } = bar;
  if (!renamed.has(renderer)) {
    const draw = renderer.renderLabel.bind(renderer);
    renderer.renderLabel = (/** @type {any} */ data) => {
      const label = tabName(data.title.owner.context?.path ?? "");
      return draw(label ? { ...data, title: { label } } : data);
    };
    renamed.add(renderer);
  }
  bar.update();
}

/**
 * Two views of one notebook share its cells, so only one of them should run any.
 * @param {any} panel
 */
function isFirstView(panel) {
  return panel === [...app.shell.widgets("main")].find((each) => each.context === panel.context && seen.has(each));
}

/** @param {any} panel */
async function opened(panel) {
  seen.add(panel);
  [...(panel.parent?.tabBars?.() ?? [])].forEach(nameTabs);
  await panel.context.ready;
  const { path } = panel.context;
  if (Object.hasOwn(course.newer, path)) {
    const open = { label: "Open it", commandId: "docmanager:open", args: { path: course.newer[path] } };
    const message = `You have edited this notebook, so it was kept. Its newer version is ${course.newer[path]}.`;
    app.commands.execute("apputils:notify", { message, type: "info", options: { autoClose: 15000, actions: [open] } });
  }
  const original = path.replace(/\.new\d*\.ipynb$/, ".ipynb");
  try {
    if (!Object.hasOwn(course.sources, original)) return;
    panel.sessionContext.statusChanged.connect((/** @type {any} */ _sender, /** @type {string} */ status) => {
      if (["restarting", "autorestarting"].includes(status) && isFirstView(panel)) revive(panel, course.sources[original]);
    });
    await bringToLife(panel, course.sources[original]);
  } finally {
    panel.node.dataset.qtReady = "true";
  }
}

function look() {
  const panel = app.shell.currentWidget;
  if (panel?.content?.widgets && panel.sessionContext && !seen.has(panel)) opened(panel);
}

await app.started;
app.shell.currentChanged.connect(look);
look();
await app.restored;
look();
