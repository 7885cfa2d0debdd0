// What judging an answer gives. Each module here follows the Python one of its name, where the
// reasons are. A test holds the two to the same verdicts and the same words. Messages here are HTML.

import { TABLES } from "./shared_data.js";

/**
 * @typedef {Record<string, any>} Key Plain data, as Python made it, with each mistake's `why` typeset.
 * @typedef {{status: string, message: string, share: number, mistakes: string[], echo: string, parts: Verdict[]}} Verdict
 */

/** What is said of one part, by its status. @type {Record<string, string>} */
export const PART_WORDS = TABLES.part_words;

/** The text is no formula, or has no value. */
export class Unreadable extends Error {}
/** The text has a word that means nothing in this problem. */
export class UnknownWord extends Unreadable {}
/** Nothing is entered. */
export class Unanswered extends Error {}
/** The answer is not of the kind asked for. */
export class Malformed extends Error {}

/** @type {(status: string, message?: string, more?: Partial<Verdict>) => Verdict} */
export const verdict = (status, message = "", more = {}) => ({ status, message, share: 0, mistakes: [], echo: "", parts: [], ...more });

export const CORRECT = verdict("correct", "", { share: 1 });

/** @type {(mistake: Key, lead?: string) => Verdict} */
export const known = ({ name, why }, lead = "") => verdict("wrong", `${lead} ${why}`.trim(), { mistakes: [name] });

/** @param {string} text */
export const escaped = (text) => text.replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);

/** @param {string} text */
export const asCode = (text) => `<code>${escaped(text)}</code>`;

/**
 * The result of `action`; or, if it fails in one of these ways, of `instead`.
 * @template T, U
 * @param {() => T} action
 * @param {ErrorConstructor[] | Function[]} ways
 * @param {(error: Error) => U} instead
 */
export function attempt(action, ways, instead) {
  try {
    return action();
  } catch (error) {
    if (ways.some((way) => error instanceof way)) return instead(/** @type {Error} */ (error));
    throw error;
  }
}

/** @type {(error: Error) => never} */
export function fail(error) {
  throw error;
}
