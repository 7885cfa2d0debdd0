// The messages and the tables that this judge shares with the one in Python.

import MESSAGES from "./messages.json" with { type: "json" };
import TABLES from "./tables.json" with { type: "json" };

export { TABLES };

/**
 * One of the messages as HTML, with its {names} filled in. The values are HTML already.
 * @type {(message: keyof typeof MESSAGES, values?: Record<string, string | number>) => string}
 */
export function say(message, values = {}) {
  return MESSAGES[message]
    .replace(/\*\*(.+?)\*\*/g, "<strong>$1</strong>")
    .replace(/`(.+?)`/g, "<code>$1</code>")
    .replace(/\{(\w+)\}/g, (_, name) => String(values[name]));
}
