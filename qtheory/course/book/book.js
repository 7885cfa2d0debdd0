// A page of the web book: it brings each still to life as it comes into view.

import { mountAnimation } from "../../display/animation.js";
import { make } from "../../display/dom.js";
import { FONT, mountReplay } from "../../display/replay.js";
import { load } from "./data.js";
import { mountExercise, mountPrediction } from "./local_cards.js";
import { onChangeElsewhere, solved } from "./progress.js";
import { mountSearch } from "./search.js";

/** @type {Record<string, (host: HTMLElement, data: any) => void>} */
const MOUNTS = {
  explorer: mountReplay,
  animation: (host, state) => mountAnimation(host, () => {}).show(state),
  exercise: mountExercise,
  predict: mountPrediction,
};
/** @type {(selector: string) => any[]} */
const all = (selector) => [...document.querySelectorAll(selector)];

/** @param {HTMLElement} place */
async function bringToLife(place) {
  const name = place.dataset.live ?? "";
  const [kind] = name.split("/");
  const fonts = kind === "explorer" ? ["", "bold"].map((weight) => document.fonts.load(`${weight} 1em ${FONT}`).catch(() => {})) : [];
  const host = make("div.alive");
  try {
    const [data] = await Promise.all([load(name), ...fonts]);
    place.append(host);
    MOUNTS[kind](host, data);
  } catch (error) {
    host.remove();
    const again = make("button", { type: "button", onclick: () => (note.remove(), bringToLife(place)) }, "Try again");
    const note = make("p.aside", {}, "This could not be loaded, so it does not move. ", again);
    place.append(note);
    throw error;
  }
}

const watcher = new IntersectionObserver(
  (entries) => entries.filter((entry) => entry.isIntersecting).forEach(({ target }) => {
    watcher.unobserve(target);
    bringToLife(/** @type {HTMLElement} */ (target));
  }),
  { rootMargin: "100% 0px" },
);
// A prediction is alive from the start, since it hides its result. Cards are too, so that Tab reaches them in turn.
all("[data-live]").forEach((place) => (/^(predict|exercise)/.test(place.dataset.live) ? bringToLife(place) : watcher.observe(place)));

/** What is wider than the page scrolls, and the keyboard must be able to reach it. */
function markScrollers() {
  const wide = all("main :is(p, ul, ol, pre, .wide, .output, .equation, .formula)");
  wide.filter((each) => each.scrollWidth > each.clientWidth).forEach((each) => (each.tabIndex = 0));
}
new ResizeObserver(markScrollers).observe(document.body);

function showProgress() {
  const dates = solved();
  if (!Object.keys(dates).length) return;
  all("[data-exercises]").forEach(async (place) => {
    const ids = (await load("checkable").catch(() => ({})))[place.dataset.exercises] ?? [];
    const count = ids.filter((/** @type {string} */ id) => dates[id]).length;
    place.replaceChildren(...(count ? [make("progress", { max: ids.length, value: count, "aria-hidden": "true" }), `${count} of ${ids.length} solved`] : []));
  });
}
onChangeElsewhere(showProgress);

const [menu] = all("button.menu");
/** @param {boolean} isOpen */
const setMenu = (isOpen) => menu.setAttribute("aria-expanded", String(isOpen));
menu?.addEventListener("click", () => setMenu(menu.getAttribute("aria-expanded") !== "true"));
for (const contents of all("nav.contents")) {
  contents.onclick = () => setMenu(false);
  contents.onkeydown = (/** @type {KeyboardEvent} */ { key }) => void (key === "Escape" && (setMenu(false), menu.focus()));
  contents.scrollTop = contents.querySelector("[aria-current]").offsetTop - contents.clientHeight / 4;
}
mountSearch(all("form.search")[0]);
document.documentElement.classList.add("scripted");
