// Reading what is entered on a card. Nothing here knows what is right.

import { LONGEST, readings } from "./algebra.js";
import { readings as quantities } from "./quantities.js";
import { unitOf } from "./unit_words.js";
import { asCode, attempt, escaped, fail, Malformed, Unanswered, UnknownWord, Unreadable } from "./verdicts.js";

/**
 * @typedef {import("./verdicts.js").Key} Key
 * @typedef {import("./algebra.js").Tree} Tree
 * @typedef {import("./quantities.js").Quantity} Quantity
 */

export const STEP_LETTERS = "ABCDEFGHIJKLMNOP";

/** A learner's text as code, so that it can only ever be text. @param {string} typed */
function quoted(typed) {
  const signs = [...typed.replaceAll("`", "'").replaceAll("$", "＄").trim().replace(/\s+/g, " ")];
  return asCode(signs.slice(0, 200).join("") + (signs.length > 200 ? "…" : ""));
}

/** @type {(value: any) => boolean} */
function isBlank(value) {
  return typeof value === "string" ? /^[ \n\t.…:]*$/.test(value.replaceAll("->", "")) : Object.values(value ?? {}).every(isBlank);
}

/** @type {<T>(value: T) => T} */
export const given = (value) => (isBlank(value) ? fail(new Unanswered()) : value);

/** @param {string} unit */
export const isShare = (unit) => unit === "probability" || unit === "fraction";

/** @param {string} unit */
export function unitPhrase(unit) {
  if (unit.startsWith("per ")) return `a rate ${escaped(unit)}`;
  return isShare(unit) ? `a ${unit}` : `in ${escaped(unit)}`;
}

/** The meanings of a number. Text like "2,940" has two. @type {(typed: string, unit: string) => Quantity[]} */
export function numberReadings(typed, unit) {
  const refuse = (/** @type {string} */ advice) => fail(new Malformed(`This needs one number, but it got ${quoted(typed)}. ${advice}`));
  if ([...given(typed)].length > LONGEST) refuse("The answer is much shorter.");
  return attempt(() => quantities(typed, unit), [Unreadable], (error) => {
    if (!(error instanceof UnknownWord)) return refuse(error.message);
    return refuse(unit ? `The answer is ${unitPhrase(unit)}.` : "The answer has no unit.");
  });
}

/** The one meaning of a number. @type {(typed: string, unit: string) => Quantity} */
export function quantity(typed, unit) {
  const [first, ...others] = numberReadings(typed, unit);
  if (!others.length) return first;
  const ways = `as ${inDigits(first.value)} or as ${inDigits(others[others.length - 1].value)}`;
  const advice = "Use a decimal point and no thousands separator, and brackets in a calculation.";
  throw new Malformed(`${quoted(typed)} can be read in two ways, ${ways}. ${advice}`);
}

/** A number with no exponent and no thousands separator, which nobody can misread. @param {number} value */
export const inDigits = (value) => value.toLocaleString("en", { maximumSignificantDigits: 7, useGrouping: false });

/** @type {(given: Quantity, unit: string) => number} */
export function converted({ value, unit: own }, unit) {
  const wanted = unitOf(unit);
  return own?.power === wanted.power ? (value * own.size) / wanted.size : value;
}

/**
 * The answers to a key of several numbers or parts, under today's names. Former names are accepted too.
 * @type {(form: Key, entered: Key) => Key}
 */
export function namedParts({ former = {} }, entered) {
  const named = { ...entered };
  for (const [old, name] of Object.entries(former)) {
    if (isBlank(named[old])) continue;
    if (!isBlank(named[name])) throw new Malformed(`${asCode(old)} and ${asCode(name)} are names for the same answer. Give only ${asCode(name)}.`);
    named[name] = named[old];
  }
  return given(named);
}

/** @type {(form: Key, typed: string) => Tree[]} */
export function formula({ symbols, unlisted }, typed) {
  return attempt(() => readings(given(typed), symbols, unlisted), [Unreadable], ({ message }) => fail(new Malformed(message)));
}

/**
 * The ways to read each arrow's rate, by the arrow's place in a matrix of the states that is read row by row.
 * @type {(form: Key, entered: [string, string, string][]) => Map<number, Tree[]>}
 */
export function arrows(form, entered) {
  /** @type {Map<number, Tree[]>} */
  const found = new Map();
  for (const [from, to, rate] of given(entered)) {
    const where = escaped(`the arrow from ${from} to ${to}`);
    const trees = attempt(() => formula(form, rate), [Unanswered, Malformed], (error) =>
      fail(new Malformed(error instanceof Unanswered ? `Give a rate for ${where}.` : `In the rate of ${where}: ${error.message}`)),
    );
    const place = form.states.indexOf(from) * form.states.length + form.states.indexOf(to);
    const earlier = found.get(place);
    found.set(place, earlier ? trees.map((tree) => ["+", earlier[0], tree]) : trees);
  }
  return found;
}
