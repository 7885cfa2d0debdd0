// Judge a number.

import { inDigits, isShare, numberReadings, quantity, unitPhrase } from "./answers.js";
import { unitOf } from "./unit_words.js";
import { CORRECT, escaped, known, verdict } from "./verdicts.js";

/**
 * @typedef {import("./verdicts.js").Key} Key
 * @typedef {import("./verdicts.js").Verdict} Verdict
 * @typedef {import("./quantities.js").Quantity} Quantity
 */

/** @type {(given: number, expected: number, tolerance: number) => boolean} */
export const close = (given, expected, tolerance) => Math.abs(given - expected) <= (expected ? tolerance * Math.abs(expected) : 1e-9);

/** One unit in the last of so many significant figures. @type {(exact: number, figures: number) => number} */
const lastPlace = (exact, figures) => 10 ** (Math.floor(Math.log10(Math.abs(exact))) - figures + 1);

/** @type {(given: number, exact: number, figures: number) => boolean} */
export function isRounding(given, exact, figures) {
  if (!exact || !Number.isFinite(exact)) return false;
  const step = lastPlace(exact, figures);
  return Math.abs(given - exact) <= step * (0.5 + 1e-9) && Math.abs(given - step * Math.round(given / step)) < 1e-9 * step;
}

/** @type {(exact: number, figures: number, safe: string) => number} */
function safelyRounded(exact, figures, safe) {
  if (!exact) return exact;
  const step = lastPlace(exact, figures);
  return step * (safe === "below" ? Math.floor(exact / step + 1e-9) : Math.ceil(exact / step - 1e-9));
}

/** The numbers that are right as they stand. @type {(key: Key, scale: number) => number[]} */
function acceptedRange(key, scale) {
  const expected = scale * key.answer;
  const margin = expected ? key.tolerance * Math.abs(expected) : 1e-9;
  const [low, high] = [expected - margin, expected + margin];
  if (!key.safe || !expected) return [low, high];
  const figures = Math.max(key.figures, 3);
  const [rounded, overshoot] = [safelyRounded(expected, figures, key.safe), lastPlace(expected, figures) * (0.5 + 1e-9)];
  if (key.safe === "below") return [Math.min(low, rounded - 1e-12 * Math.abs(rounded)), expected + overshoot];
  return [expected - overshoot, Math.max(high, rounded + 1e-12 * Math.abs(rounded))];
}

/** @type {(key: Key, typed: string) => Verdict} */
export function judgeNumber(key, typed) {
  const given = meant(key, typed);
  const found = judgedWithUnit(key, given);
  return numberReadings(typed, key.form.unit).length > 1 ? { ...found, echo: `Read as ${inDigits(given.value)}.` } : found;
}

/**
 * What the learner meant. Text with two readings, such as "2,940", is refused unless the key settles it.
 * @type {(key: Key, typed: string) => Quantity}
 */
export function meant(key, typed) {
  const readings = numberReadings(typed, key.form.unit);
  if (readings.length > 1) {
    const verdicts = readings.map((each) => judgedWithUnit(key, each));
    const right = verdicts.findIndex(({ status }) => status === "correct");
    const mayBeAMistake = key.mistakes.some((/** @type {Key} */ { name }) => verdicts.some(({ mistakes }) => mistakes.includes(name)));
    const isFarFetched = typed.includes(",000") && right > 0; // 1,000 seldom means 1
    if (right >= 0 && !mayBeAMistake && !isFarFetched) return readings[right];
  }
  return quantity(typed, key.form.unit);
}

/** @type {(key: Key, given: Quantity) => Verdict} */
function judgedWithUnit(key, { value, unit: own }) {
  if (!own) return judged(key, value, 1);
  const wanted = unitOf(key.form.unit);
  if (own.power !== wanted.power) {
    return verdict("wrong", `That is ${own.power > 0 ? "a time" : "a rate"}, but the answer is ${unitPhrase(key.form.unit)}.`);
  }
  return judged(key, value, wanted.size / own.size);
}

/** @type {(key: Key, value: number, scale: number) => Verdict} */
function judged(key, value, scale) {
  if (key.factor) return judgedEstimate(key, value / scale);
  const { tolerance, safe } = key;
  const [expected, [low, high]] = [scale * key.answer, acceptedRange(key, scale)];
  if (low <= value && value <= high) return CORRECT;
  const isShort = key.figures === 2 && tolerance > 1e-6;
  const isNear = (/** @type {Key} */ each) => close(value, scale * each.answer, tolerance);
  const isRounded = (/** @type {Key} */ each) => isRounding(value, scale * each.answer, 2);
  const slip = key.mistakes.find(isNear) ?? (isShort && key.mistakes.find(isRounded));
  if (isShort && (safe ? close(value, safelyRounded(expected, 2, safe), 1e-9) : isRounded(key))) {
    return slip ? known(slip, "To two figures, the answer looks like a common mistake, so give three. If you did not round:") : CORRECT;
  }
  if (slip) return known(slip);
  const isUnsafe = (safe === "below" && value > high) || (safe === "above" && value < low);
  if (isUnsafe && (isNear(key) || [1, 2].some((figures) => isRounding(value, expected, figures)))) {
    const [side, direction] = safe === "below" ? ["above", "down"] : ["below", "up"];
    const why = `That is just ${side} the limit. ${key.beyond} Round ${direction}, or give more figures.`;
    return known({ name: "rounded to the unsafe side", why });
  }
  return whatIsOff(key, value, scale);
}

/**
 * The reply to a wrong number that is none of the author's known mistakes.
 * @type {(key: Key, value: number, scale: number) => Verdict}
 */
function whatIsOff(key, value, scale) {
  const { tolerance, figures, safe, form: { unit } } = key;
  const [expected, isLoose] = [scale * key.answer, tolerance > 1e-6];
  const isShort = figures === 2 && isLoose;
  const isNear = (/** @type {Key} */ each) => close(value, scale * each.answer, tolerance);
  const isRounded = (/** @type {Key} */ each) => isRounding(value, scale * each.answer, 2);
  if ((isShare(unit) || !unit) && (close(value / 100, expected, tolerance) || (isShort && isRounding(value / 100, expected, 2)))) {
    return known({ name: "gave a percentage", why: "That looks like a percentage. Divide it by 100." });
  }
  const rescaled = [60, 3600, 1000, 24].flatMap((factor) => [value * factor, value / factor]);
  if (/second|minute|hour|day|week|month|year/.test(unit) && rescaled.some((other) => close(other, expected, tolerance))) {
    return known({ name: "wrong unit of time", why: `That looks like another unit of time. Give it in ${escaped(unit)}.` });
  }
  if (tolerance < 1e-6 && !Number.isInteger(value / scale)) return verdict("wrong", "The answer is a whole number.");
  const route = isLoose && key.rounded?.find((/** @type {Key} */ each) => isNear(each) || isRounded(each));
  if (route) {
    const why = `Your method looks right, but that comes from rounding on the way, as in ${route.step}.`;
    return known({ name: "rounded on the way", why: `${why} Keep all the figures until the end.` });
  }
  const isSafeButCoarse = safe && [1, 2].some((count) => close(value, safelyRounded(expected, count, safe), 1e-9));
  if (isLoose && (isRounded(key) || isRounding(value, expected, 1) || isSafeButCoarse)) {
    return verdict("wrong", `If you rounded, give at least ${["two", "three", "four", "five", "six"][figures - 2] ?? figures} significant figures.`);
  }
  if (isLoose && close(value, expected, 0.025)) {
    return verdict("wrong", "That is close, as if from rounding on the way. Keep all the figures until the end.");
  }
  return verdict("wrong", isShare(unit) && (value < 0 || value > 1) ? `A ${unit} lies between 0 and 1.` : "");
}

/** @type {(key: Key, value: number) => Verdict} */
function judgedEstimate(key, value) {
  const isWithin = (/** @type {Key} */ { answer }) => answer / key.factor <= value && value <= answer * key.factor;
  if (isWithin(key)) return CORRECT;
  const slip = key.mistakes.find(isWithin);
  return slip ? known(slip) : verdict("wrong", "That is further out than chance explains, in a run of the length asked for.");
}
