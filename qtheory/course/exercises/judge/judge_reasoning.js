// Judge a formula, a state diagram or a proof.

import { strictly, value } from "./algebra.js";
import { arrows, formula, given, STEP_LETTERS } from "./answers.js";
import { close, isRounding } from "./judge_numbers.js";
import { echo } from "./typesetting.js";
import { attempt, CORRECT, escaped, known, Malformed, Unreadable, verdict } from "./verdicts.js";

/**
 * @typedef {import("./verdicts.js").Key} Key
 * @typedef {import("./verdicts.js").Verdict} Verdict
 * @typedef {import("./algebra.js").Tree} Tree
 */

/** @type {(tree: Tree, key: Key) => number[]} */
const valuesOf = (tree, key) => key.points.map((/** @type {Key} */ point) => value(tree, point));
/** @type {(text: string, key: Key) => number[]} */
const ownValues = (text, key) => valuesOf(strictly(text, key.form.symbols), key);
/** @param {number[]} values */
const isConstant = (values) => new Set(values).size === 1;

/** @type {(values: number[], expected: number[], tolerance?: number) => boolean} */
function agree(values, expected, tolerance = 1e-8) {
  const floor = 1e-14 * Math.max(...expected.map(Math.abs)) || 1e-12;
  return expected.every((b, i) => Math.abs(values[i] - b) <= (Math.abs(b) > floor ? tolerance * Math.abs(b) : floor));
}

/** @type {(trees: Tree[], key: Key) => {tree: Tree, values: number[]}[]} */
function workedOut(trees, key) {
  let reason = "";
  const found = trees.flatMap((tree) =>
    attempt(() => [{ tree, values: valuesOf(tree, key) }], [Unreadable], ({ message }) => ((reason = message), [])),
  );
  if (!found.length) throw new Malformed(`${echo(trees[0])} ${reason}`);
  return found;
}

/** @type {(key: Key, typed: string) => Verdict} */
export function judgeFormula(key, typed) {
  const found = workedOut(formula(key.form, typed), key);
  const expected = key.values ?? ownValues(key.answer, key);
  const right = found.find(({ values }) => agree(values, expected));
  if (right) return { ...CORRECT, echo: echo(right.tree) };
  for (const { tree, values } of found) {
    const slip = key.mistakes.find((/** @type {Key} */ each) => agree(values, ownValues(each.answer, key)));
    if (slip) return { ...known(slip), echo: echo(tree) };
  }
  return verdict("wrong", whatIsOff(found[0].values, expected), { echo: echo(found[0].tree) });
}

/** @type {(values: number[], expected: number[]) => string} */
function whatIsOff(values, expected) {
  if (agree(values.map((each) => -each), expected)) return "Its sign is wrong.";
  if (agree(values, expected, 0.01)) return "That is close, but not equal. Use exact fractions, and no rounded decimals.";
  const isScaled = values[0] && expected[0] && !isConstant(values) && agree(values.map((each) => (each * expected[0]) / values[0]), expected);
  return isScaled ? "It is right but for a constant factor." : "Try it on a simple or an extreme case.";
}

/** @type {(rates: number[][], text: string, key: Key) => boolean} */
function isRate(rates, text, key) {
  const expected = ownValues(text, key);
  if (isConstant(expected) && isConstant(rates[0])) {
    return rates.some(([rate]) => close(rate, expected[0], 0.0051) || isRounding(rate, expected[0], 2));
  }
  return rates.some((values) => agree(values, expected));
}

/** @type {(key: Key, entered: any) => Verdict} */
export function judgeDiagram(key, entered) {
  const count = key.form.states.length;
  /** @type {(list: [number, number, string][]) => Map<number, string>} */
  const placed = (list) => new Map(list.map(([i, j, text]) => [i * count + j, text]));
  const all = [...arrows(key.form, entered)].map(([place, trees]) => /** @type {const} */ ([place, workedOut(trees, key).map((each) => each.values)]));
  const drawn = new Map(all.filter(([, rates]) => rates[0].some(Boolean)).sort(([a], [b]) => a - b));
  const expected = placed(key.answer);
  /** @type {(arrow: [number, string]) => boolean} */
  const isDrawn = ([place, text]) => isRate(drawn.get(place) ?? [key.points.map(() => 0)], text, key);
  const right = [...expected].filter((arrow) => drawn.has(arrow[0]) && isDrawn(arrow)).map(([place]) => place);
  const extra = [...drawn.keys()].filter((place) => !expected.has(place));
  if (right.length === expected.size && !extra.length) return CORRECT;

  const share = right.length / (expected.size + extra.length);
  const tally = `${right.length} of your ${drawn.size} arrows ${right.length === 1 ? "is" : "are"} right.`;
  const lead = right.length && right.length === drawn.size ? "Every arrow that you have is right." : tally;
  const slip = key.mistakes.find((/** @type {Key} */ each) => [...placed(each.answer)].every(isDrawn));
  if (slip) return { ...known(slip, lead), share };
  const wrong = [...drawn.keys()].find((place) => !right.includes(place));
  const place = extra[0] ?? wrong ?? Math.min(...[...expected.keys()].filter((each) => !drawn.has(each)));
  const [from, to] = [Math.floor(place / count), place % count].map((state) => escaped(key.form.states[state]));
  let fault = `An arrow out of state ${from} is missing. What else can happen there?`;
  if (extra.length && from === to && !key.answer.some((/** @type {number[]} */ [i, j]) => i === j)) {
    fault = `An arrow from ${from} to itself changes nothing, so it is not drawn.`;
  } else if (extra.length) fault = `No single event takes the system from ${from} to ${to}.`;
  else if (wrong !== undefined) fault = `The arrow from ${from} to ${to} belongs, but its rate is wrong.`;
  return verdict("wrong", `${lead} ${fault}`, { share });
}

/** @type {(key: Key, letters: string) => Verdict} */
export function judgeProof(key, letters) {
  const order = given(letters).split(" ").map((letter) => STEP_LETTERS.indexOf(letter));
  /** @type {Map<number, number[]>} */
  const needs = new Map(key.needs);
  const shown = new Set();
  let first;
  for (const [place, step] of order.entries()) {
    const [lead, before] = [`Your step ${place + 1}, <strong>${STEP_LETTERS[step]}</strong>,`, needs.get(step)];
    if (!before) first ??= known(key.mistakes.find((/** @type {Key} */ each) => each.answer === step), `${lead} does not belong.`);
    else if (before.every((each) => shown.has(each))) shown.add(step);
    else first ??= verdict("wrong", `${lead} does not follow yet: it rests on something not shown before it.`);
  }
  if (!first && shown.size === needs.size) return CORRECT;
  const share = Math.max(0, shown.size - order.filter((step) => !needs.has(step)).length) / needs.size;
  return { ...(first ?? verdict("wrong", "Every step so far follows, but the proof is not finished.")), share };
}
