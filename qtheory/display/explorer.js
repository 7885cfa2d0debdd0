// An explorer: native controls above a picture that the kernel draws.
// One request is out at a time, and the next is for wherever the controls are by then, so a drag leaves no backlog.

import { asWidget, make } from "./dom.js";

/**
 * A control's value is a position: in its `options`, or in steps from `low`.
 * @typedef {object} Control
 * @property {string} label
 * @property {number} position
 * @property {number} last
 * @property {string[]} [options]
 * @property {boolean} [buttons]
 * @property {number} low
 * @property {number} step
 * @property {number} decimals
 * @property {number | null} play Seconds from one position to the next.
 * @typedef {{controls: Control[], description: string, width: number, height: number, picture: DataView}} State
 */

const PATIENCE = 5000; // milliseconds, after which a request is taken to be lost

/** @type {import("./dom.js").Mount} */
export function mountExplorer(host, send) {
  /** @type {number[]} */
  let positions = [];
  /** @type {(() => void)[]} */
  const stoppers = [];
  let [asked, askedAt, frames, waiting] = ["", 0, 0, 0];
  const canvas = make("canvas.qt-picture", { role: "img" });
  const notice = make("p.qt-silence", { role: "status" });

  function request() {
    if (askedAt && performance.now() - askedAt < PATIENCE) return;
    [asked, askedAt] = [String(positions), performance.now()];
    clearTimeout(waiting);
    waiting = setTimeout(() => (notice.textContent = "No reply yet. If no cell is running, run this cell again."), PATIENCE);
    send({ positions });
  }

  /** @param {DataView} png */
  async function paint(png) {
    const turn = ++frames;
    const picture = await createImageBitmap(new Blob([/** @type {BlobPart} */ (png)], { type: "image/png" }));
    if (turn === frames) {
      canvas.getContext("2d").drawImage(picture, 0, 0);
      canvas.dataset.frame = turn;
    }
    picture.close();
  }

  /** @type {(control: Control, i: number) => HTMLElement} */
  function buttonsFor({ label, options = [], position }, i) {
    /** @type {HTMLElement[]} */
    const buttons = options.map((words, own) => {
      const onclick = () => {
        buttons.forEach((button, k) => button.setAttribute("aria-pressed", String(k === own)));
        positions[i] = own;
        request();
      };
      return make("button", { type: "button", "aria-pressed": String(own === position), onclick }, words);
    });
    return make("div.qt-control", { role: "group", "aria-label": label }, make("span", {}, label), ...buttons);
  }

  /** @type {(control: Control, i: number) => HTMLElement} */
  function sliderFor({ label, options, low, step, decimals, last, position, play }, i) {
    const slider = make("input", { type: "range", min: 0, max: last, value: position, "aria-label": label });
    const wordsAt = (/** @type {number} */ place) => options?.[place] ?? (low + place * step).toFixed(decimals);
    const widest = Math.max(...(options ?? [wordsAt(0), wordsAt(last)]).map((words) => words.length));
    const readout = make("span.qt-readout", { "aria-hidden": "true", style: `min-width: ${widest}ch` });
    const read = () => {
      positions[i] = slider.valueAsNumber;
      slider.setAttribute("aria-valuetext", (readout.textContent = wordsAt(positions[i])));
    };
    slider.oninput = () => (read(), request());
    read();

    let timer = 0;
    const button = make("button", { type: "button", "aria-label": `Play ${label}`, "aria-pressed": "false" }, "▶");
    /** @param {boolean} isPlaying */
    function setPlaying(isPlaying) {
      clearInterval(timer);
      timer = isPlaying ? setInterval(advance, 1000 * (play ?? 1)) : 0;
      button.textContent = isPlaying ? "❚❚" : "▶";
      button.setAttribute("aria-pressed", String(isPlaying));
    }
    function advance() {
      slider.stepUp();
      slider.oninput();
      if (slider.valueAsNumber === last) setPlaying(false);
    }
    button.onclick = () => {
      if (!timer && slider.valueAsNumber === last) slider.value = 0;
      setPlaying(!timer);
    };
    stoppers.push(() => setPlaying(false));
    return make("div.qt-control.qt-slider", {}, make("span", {}, label), slider, readout, play !== null && button);
  }

  return {
    /** @param {State} state */
    show({ controls, description, width, height, picture }) {
      positions = controls.map((control) => control.position);
      Object.assign(canvas, { width, height, ariaLabel: description });
      const bar = make("div.qt-controls", {}, ...controls.map((each, i) => (each.buttons ? buttonsFor : sliderFor)(each, i)));
      host.replaceChildren(make("div.qt-explorer", { style: `--qt-width: ${width}px` }, bar, canvas, notice));
      paint(picture);
    },
    receive(message, [png]) {
      if (String(message.positions) !== asked) return; // it is for another view of the same explorer
      clearTimeout(waiting);
      [askedAt, notice.textContent] = [0, ""];
      if (String(positions) !== asked) request();
      paint(png);
    },
    stop: () => stoppers.forEach((stop) => stop()),
  };
}

export default asWidget(mountExplorer);
