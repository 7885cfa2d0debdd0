// Puts a view that knows nothing of Jupyter into a notebook's output. Its other half is live.py.

import { make } from "./dom.js";

/**
 * What is on show: it is given each new state, and each message with its binary parts.
 * @typedef {object} View
 * @property {(state: any) => void} show
 * @property {(message: any, buffers: DataView[]) => void} [receive]
 * @property {() => void} [stop]
 * @typedef {(element: HTMLElement, send: (message: object) => void) => View} Mount
 */

/**
 * The part of an ipywidgets model that is used here.
 * @typedef {object} Model
 * @property {(name: string) => any} get
 * @property {(event: string, listener: (...values: any[]) => void) => void} on
 * @property {(event: string, listener: (...values: any[]) => void) => void} off
 * @property {(message: object) => void} send
 * @property {boolean} comm_live False once the kernel has restarted.
 * @property {{get_model: (id: string) => Promise<Model>}} widget_manager
 */

const PATIENCE = 6000; // milliseconds to wait for a reply, before saying that none has come
const REMEDY = "run the cell that imports qtheory and then this cell, or choose Run ▸ Run All Cells.";
const NO_REPLY = `No reply yet. If no cell is running, ${REMEDY}`;
const STOPPED = `The kernel was stopped or restarted. To bring this back, ${REMEDY}`;

/**
 * Keeps a key from JupyterLab, which would take Enter, the arrows and plain letters for its own commands.
 * Ctrl or Cmd with a letter goes through, so that Ctrl+S saves, unless it is one of those that edit text.
 * @param {KeyboardEvent} event
 */
function keepKey(event) {
  const letter = String.fromCharCode(event.keyCode); // as JupyterLab reads it: Latin on any keyboard
  const hasCommandKey = (event.ctrlKey || event.metaKey) && !event.altKey;
  const isForJupyter = hasCommandKey && /[A-Z]/.test(letter) && !"ACVXYZ".includes(letter);
  if (!isForJupyter) event.stopPropagation();
}

/**
 * An anywidget module, from a function that can run on any page.
 * @param {Mount} mount
 */
export function asWidget(mount) {
  return {
    /** @param {{model: Model, el: HTMLElement}} context */
    async render({ model, el }) {
      const channel = await model.widget_manager.get_model(model.get("channel_id"));
      const host = make("div.qt-live.tex2jax_ignore.mathjax_ignore", { onkeydown: keepKey });
      const notice = make("p.qt-silence", { role: "status" });
      el.append(host, notice);
      let waiting = 0;

      /** @param {string} words */
      function stopWaiting(words) {
        clearTimeout(waiting);
        waiting = 0;
        notice.textContent = words;
      }

      const view = mount(host, (message) => {
        if (!channel.comm_live) return stopWaiting(STOPPED);
        waiting ||= setTimeout(() => (notice.textContent = NO_REPLY), PATIENCE);
        try {
          channel.send(message);
        } catch {
          stopWaiting(STOPPED); // a kernel that was shut down is known only by this error
        }
      });

      function show() {
        stopWaiting("");
        view.show(channel.get("state"));
      }

      /** @type {(message: any, buffers: DataView[]) => void} */
      function receive(message, buffers) {
        stopWaiting("");
        view.receive?.(message, buffers);
      }

      channel.on("change:state", show);
      channel.on("msg:custom", receive);
      show();
      return () => {
        channel.off("change:state", show);
        channel.off("msg:custom", receive);
        view.stop?.();
        clearTimeout(waiting);
      };
    },
  };
}
