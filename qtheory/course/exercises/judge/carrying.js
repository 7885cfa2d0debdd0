// Errors carried forward: what a later part's answer would be, given the learner's own earlier answers.

import { strictly, symbolsIn, value } from "./algebra.js";
import { arrows, converted, formula, isShare, namedParts } from "./answers.js";
import { meant } from "./judge_numbers.js";
import { attempt, Malformed, Unanswered, Unreadable } from "./verdicts.js";

/**
 * @typedef {import("./verdicts.js").Key} Key
 * @typedef {import("./algebra.js").Point} Point
 * @typedef {Map<string, (point: Point) => number>} Earlier The learner's value for each symbol of the earlier parts.
 */

const FAILURES = [Unreadable, Malformed, Unanswered];

/**
 * The key of one part, worked out again; null if the earlier answers do not give one.
 * @type {(key: Key, name: string, entered: Key) => Key | null}
 */
export function carriedKey(key, name, entered) {
  const [part, rule] = [key.parts[name], key.carry[name]];
  if (!rule) return null;
  /** @type {Earlier} */
  let earlier = new Map();
  for (const each of key.form.names.slice(0, key.form.names.indexOf(name))) {
    earlier = new Map([...earlier, ...symbolsFrom(key.parts[each], each, entered[each], earlier)]);
  }

  /** @type {(text: string, own?: Point) => number} */
  function result(text, own = {}) {
    const point = { ...key.given, ...own };
    const tree = strictly(text, [...Object.keys(point), ...earlier.keys()]);
    const used = [...earlier].filter(([symbol]) => symbolsIn(tree).includes(symbol)).map(([symbol, find]) => [symbol, find(point)]);
    return value(tree, { ...point, ...Object.fromEntries(used) });
  }

  /** A symbol that is named after an earlier part means the learner's own answer to that part. @param {Point} point */
  function withOwnShorthands(point) {
    const own = (/** @type {string} */ symbol) => attempt(() => earlier.get(symbol)?.({ ...key.given, ...point }), FAILURES, () => null);
    return Object.fromEntries(Object.entries(point).map(([symbol, usual]) => [symbol, own(symbol) ?? usual]));
  }

  /** @type {Record<string, () => Key | null>} */
  const ways = {
    number: () => withAnswer(part, result(rule)),
    numbers() {
      const again = Object.keys(rule).map((each) => [each, withAnswer(part.parts[each], result(rule[each])) ?? part.parts[each]]);
      return { ...part, parts: { ...part.parts, ...Object.fromEntries(again) } };
    },
    formula() {
      const values = part.points.map((/** @type {Point} */ point) => result(rule, point));
      return values.some(Boolean) ? { ...part, values, points: part.points.map(withOwnShorthands), mistakes: [] } : null;
    },
    pick() {
      const scores = rule.map((/** @type {string} */ text) => result(text));
      return { ...part, answer: scores.indexOf(Math.max(...scores)), mistakes: [] };
    },
  };
  return attempt(ways[part.form.kind], FAILURES, () => null);
}

/** @type {(key: Key, answer: number) => Key | null} */
function withAnswer(key, answer) {
  const isPossible = answer * key.answer > 0 && !(isShare(key.form.unit) && answer > 1);
  return isPossible ? { ...key, answer, mistakes: [], rounded: [] } : null;
}

/** @type {(key: Key, name: string, answer: any, before: Earlier) => [string, (point: Point) => number][]} */
function symbolsFrom(key, name, answer, before) {
  const { form, shorthands } = key;

  /**
   * A formula's value at a point, which need not have the values of this part's shorthands.
   * @type {(tree: import("./algebra.js").Tree, point: Point) => number}
   */
  function at(tree, point) {
    const values = { ...point };
    for (const symbol of symbolsIn(tree)) {
      const [shorthand, ownAnswer] = [shorthands[symbol], before.get(symbol)];
      if (shorthand && ownAnswer) values[symbol] = ownAnswer(point);
      else if (shorthand && !(symbol in point)) values[symbol] = at(strictly(shorthand, [...form.symbols, ...Object.keys(shorthands)]), point);
      else if (!(symbol in point) && symbol !== "e" && symbol !== "pi") throw new Unreadable();
    }
    return value(tree, values);
  }

  /** @param {Point} point */
  function stationary(point) {
    const count = form.states.length;
    const balance = form.states.map(() => Array(count + 1).fill(0));
    for (const [place, [tree]] of arrows(form, answer)) {
      const [i, j] = [Math.floor(place / count), place % count];
      const rate = i === j ? 0 : at(tree, point);
      balance[j][i] += rate;
      balance[i][i] -= rate;
    }
    balance[count - 1].fill(1); // one balance equation is spare, and gives way to the sum of the probabilities
    return solved(balance);
  }

  /** @type {(names: any[], find: (i: number, point: Point) => number) => [string, (point: Point) => number][]} */
  const several = (names, find) => names.map((each, i) => [`${name}_${each}`, (point) => find(i, point)]);
  if (form.kind === "number") return [[name, () => meantNumber(key, answer)]];
  if (form.kind === "formula") return [[name, (point) => at(formula(form, answer)[0], point)]];
  if (form.kind === "numbers") return several(form.names, (i) => meantNumber(key.parts[form.names[i]], namedParts(form, answer)[form.names[i]]));
  return form.kind === "diagram" ? several([...form.states.keys()], (i, point) => stationary(point)[i]) : [];
}

/** @type {(key: Key, typed: string) => number} */
const meantNumber = (key, typed) => converted(meant(key, typed), key.form.unit);

/** Gauss–Jordan elimination, on rows that end with their right-hand sides. @type {(rows: number[][]) => number[]} */
function solved(rows) {
  for (let k = 0; k < rows.length; k++) {
    const sizes = rows.map((row, i) => (i < k ? 0 : Math.abs(row[k])));
    if (!Math.max(...sizes)) throw new Unreadable();
    const [pivot] = rows.splice(sizes.indexOf(Math.max(...sizes)), 1);
    rows = rows.map((row) => row.map((entry, j) => entry - (row[k] / pivot[k]) * pivot[j])).toSpliced(k, 0, pivot);
  }
  return rows.map((row, i) => row[rows.length] / row[i]);
}
