// What a formula and a state diagram share: symbols, and the seeded points at which formulas in them are compared.

import { readings, strictly, symbolsIn, value } from "../judge/algebra.js";
import { given } from "../judge/answers.js";
import { echo } from "../judge/mathml.js";
import { attempt, fail, Malformed, Unreadable } from "../judge/verdicts.js";

/**
 * @typedef {import("../judge/earlier_parts.js").Finders} Finders
 * @typedef {import("./base.js").Key} Key
 * @typedef {import("../judge/algebra.js").Point} Point
 * @typedef {import("../judge/algebra.js").Tree} Tree
 */

/** @type {(form: Key, typed: string) => Tree[]} */
export function readFormula({ symbols, unlisted }, typed) {
  return attempt(() => readings(given(typed), symbols, unlisted), [Unreadable], ({ message }) => fail(new Malformed(message)));
}

/** @type {(tree: Tree, key: Key) => number[]} */
const valuesOf = (tree, key) => key.points.map((/** @type {Key} */ point) => value(tree, point));

/** @type {(text: string, key: Key) => number[]} */
export const ownValues = (text, key) => valuesOf(strictly(text, key.form.symbols), key);

/** @param {number[]} values */
export const isConstant = (values) => new Set(values).size === 1;

/** @type {(trees: Tree[], key: Key) => {tree: Tree, values: number[]}[]} */
export function workedOut(trees, key) {
  let reason = "";
  const found = trees.flatMap((tree) =>
    attempt(() => [{ tree, values: valuesOf(tree, key) }], [Unreadable], ({ message }) => ((reason = message), [])),
  );
  if (!found.length) throw new Malformed(`${echo(trees[0])} ${reason}`);
  return found;
}

/**
 * A learner's formula at a later part's point, which need not have the values of this key's shorthands.
 * @type {(tree: Tree, point: Point, key: Key, before: Finders) => number}
 */
export function valueAt(tree, point, key, before) {
  const [{ form, shorthands }, values] = [key, { ...point }];
  for (const symbol of symbolsIn(tree)) {
    const [shorthand, ownAnswer] = [shorthands[symbol], before.get(symbol)];
    if (shorthand && ownAnswer) values[symbol] = ownAnswer(point);
    else if (shorthand && !(symbol in point)) {
      values[symbol] = valueAt(strictly(shorthand, [...form.symbols, ...Object.keys(shorthands)]), point, key, before);
    } else if (!(symbol in point) && symbol !== "e" && symbol !== "pi") throw new Unreadable();
  }
  return value(tree, values);
}
