// An explorer: native controls above a picture that the kernel draws.
// One request is out at a time, and the next is for wherever the controls are by then, so a drag leaves no backlog.
// Where the picture depends on the controls alone, the next steps of the control in hand are fetched before they are wanted.

import { controlBar } from "./control_bar.js";
import { make } from "./dom.js";
import { asWidget } from "./widget.js";

/**
 * @typedef {import("./control_bar.js").Control} Control
 * @typedef {{controls: Control[], description: string, width: number, height: number, picture: DataView, pure: boolean}} State
 */

const PATIENCE = 5000; // milliseconds, after which a request is taken to be lost
const REST = 25; // milliseconds without a move, after which it reads ahead
const MOST_KEPT = 80;

/** @type {import("./widget.js").Mount} */
export function mountExplorer(host, send) {
  let [positions, lasts] = /** @type {number[][]} */ ([[], []]);
  let stopPlaying = () => {};
  /** @type {Map<string, DataView>} Pictures by positions, oldest first. It is used only if `isPure`. */
  const kept = new Map();
  let [asked, askedAt, shown, frames, resting, isPure] = ["", 0, "", 0, 0, false];
  let [held, heading] = [0, 1]; // the control that the reader is at, and the way it last moved
  const canvas = make("canvas.qt-picture", { role: "img" });

  /** @param {number[]} wanted */
  function ask(wanted) {
    if (askedAt && performance.now() - askedAt < PATIENCE) return;
    [asked, askedAt] = [String(wanted), performance.now()];
    send({ positions: wanted });
  }

  /** Shows the picture for where the controls are, or asks for it. */
  function request() {
    clearTimeout(resting);
    const png = kept.get(String(positions));
    if (png && shown !== String(positions)) paint(png, String(positions));
    if (shown === String(positions)) resting = isPure ? setTimeout(readAhead, REST) : 0;
    else ask(positions);
  }

  function readAhead() {
    const next = [heading, -heading, 2 * heading]
      .map((step) => positions.with(held, positions[held] + step))
      .find((near) => near[held] >= 0 && near[held] <= lasts[held] && !kept.has(String(near)));
    if (next) ask(next);
  }

  /** @type {(control: number, position: number) => void} */
  function move(control, position) {
    [held, heading] = [control, Math.sign(position - positions[control]) || heading];
    positions[control] = position;
    request();
  }

  /** @type {(png: DataView, key: string) => Promise<void>} */
  async function paint(png, key) {
    shown = key;
    const turn = ++frames;
    const picture = await createImageBitmap(new Blob([/** @type {BlobPart} */ (png)], { type: "image/png" }));
    if (turn === frames) {
      canvas.getContext("2d").drawImage(picture, 0, 0);
      canvas.dataset.frame = turn;
    }
    picture.close();
  }

  return {
    /** @param {State} state */
    show({ controls, description, width, height, picture, pure }) {
      [positions, lasts, isPure] = [controls.map((each) => each.position), controls.map((each) => each.last), pure];
      Object.assign(canvas, { width, height, ariaLabel: description });
      const bar = controlBar(controls, move);
      stopPlaying = bar.stop;
      host.replaceChildren(make("div.qt-explorer", { style: `--qt-width: ${width}px` }, bar.element, canvas));
      if (isPure) kept.set(String(positions), picture);
      paint(picture, String(positions));
    },
    receive(message, [png]) {
      if (String(message.positions) !== asked) return; // it is for another view of the same explorer
      askedAt = 0;
      if (isPure) kept.set(asked, png);
      if (kept.size > MOST_KEPT) kept.delete([...kept.keys()][0]);
      if (shown !== String(positions)) paint(png, asked);
      request();
    },
    stop() {
      clearTimeout(resting);
      stopPlaying();
    },
  };
}

export default asWidget(mountExplorer);
