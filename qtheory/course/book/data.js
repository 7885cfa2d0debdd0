// The book's data: each piece is a script that calls `qtheoryData` with its gzipped JSON.

import { make } from "../../display/dom.js";

export const ROOT = document.body.dataset.root ?? "";
/** @type {Map<string, (packed: string) => void>} */
const waiting = new Map();
/** @type {Map<string, Promise<any>>} */
const loaded = new Map();
Object.assign(globalThis, { qtheoryData: (/** @type {string} */ name, /** @type {string} */ packed) => waiting.get(name)?.(packed) });

/** @param {string} name */
async function fetched(name) {
  const packed = await new Promise((resolve, reject) => {
    waiting.set(name, resolve);
    // Scripts run before their "load" event, so one that has not answered by then is not what was asked for.
    document.head.append(make("script", { src: `${ROOT}data/${name}.js`, onerror: reject, onload: reject }));
  });
  const bytes = Uint8Array.from(atob(packed), (sign) => sign.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

/** A piece that failed to load is tried again when it is next asked for. @param {string} name */
export function load(name) {
  const promise = loaded.get(name) ?? fetched(name);
  loaded.set(name, promise);
  promise.catch(() => loaded.delete(name));
  return promise;
}
