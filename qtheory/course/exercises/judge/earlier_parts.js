// Errors carried forward: the learner's own answers to the earlier parts, for working out a later part's key.

import { strictly, symbolsIn, value } from "./algebra.js";
import { attempt, Malformed, Unanswered, Unreadable } from "./verdicts.js";

/**
 * @typedef {import("./algebra.js").Point} Point
 * @typedef {Map<string, (point: Point) => number>} Finders For each symbol, how to find the learner's value for it.
 */

/** What a finder throws if the learner's answer gives no value. */
export const NO_VALUE = [Unreadable, Malformed, Unanswered];

export class EarlierAnswers {
  /**
   * @param {Point} given The story's numbers.
   * @param {Finders} finders
   */
  constructor(given, finders) {
    this.given = given;
    this.finders = finders;
  }

  /**
   * The value of one of the author's formulas.
   * @param {string} formula
   * @param {Point} point
   */
  result(formula, point = {}) {
    const values = { ...this.given, ...point };
    const tree = strictly(formula, [...Object.keys(values), ...this.finders.keys()]);
    const used = [...this.finders].filter(([symbol]) => symbolsIn(tree).includes(symbol));
    return value(tree, { ...values, ...Object.fromEntries(used.map(([symbol, find]) => [symbol, find(values)])) });
  }

  /** A symbol that is named after an earlier part means the learner's own answer to that part. @param {Point} point */
  withOwnShorthands(point) {
    /** @param {string} symbol */
    const own = (symbol) => attempt(() => this.finders.get(symbol)?.({ ...this.given, ...point }), NO_VALUE, () => null);
    return Object.fromEntries(Object.entries(point).map(([symbol, usual]) => [symbol, own(symbol) ?? usual]));
  }
}
