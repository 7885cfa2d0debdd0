// Loads a widget's modules from their texts. `widget_text` in live.py puts this in front of them.

/**
 * Imports the last of these modules. Each names an earlier one by its place in the list.
 * A page keeps one address for each text, so its widgets share the modules that they have in common.
 * @param {string[]} texts
 */
export function importLast(texts) {
  /** @type {Map<string, string>} */
  const known = (/** @type {any} */ (globalThis).qtheoryModules ??= new Map());
  /** @type {string[]} */
  const addresses = [];
  for (const text of texts) {
    const linked = text.replace(/qtheory-module:(\d+)/g, (_, place) => addresses[Number(place)]);
    const address = known.get(linked) ?? URL.createObjectURL(new Blob([linked], { type: "text/javascript" }));
    known.set(linked, address);
    addresses.push(address);
  }
  return import(addresses[addresses.length - 1]);
}
