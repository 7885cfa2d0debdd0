// A number as people give it, with or without a unit. The grammar is at the top of quantities.py.

import { readings as trees, value } from "./algebra.js";
import { VULGAR_FRACTIONS } from "./numerals.js";
import { say, TABLES } from "./shared_data.js";
import { canConvert, countsTheSame, CURRENCIES, haveTheSameNouns, namesTheWhole, unitOf, wordsOf } from "./unit_words.js";
import { escaped, UnknownWord, Unreadable } from "./verdicts.js";

/**
 * @typedef {import("./unit_words.js").Unit} Unit
 * @typedef {{value: number, unit: Unit | null}} Quantity `unit` is the unit of time or of rate that was given.
 */

const NUMERAL = "[0-9][0-9.,]*";
const MULTIPLES = new Map(Object.entries(TABLES.multiples));
const PROPORTIONS = new Map(Object.entries(TABLES.proportions));

/**
 * What the text may mean, as an answer in the `wanted` unit. Most texts have one meaning, but 2,940 has two.
 * @type {(typed: string, wanted: string) => Quantity[]}
 */
export function readings(typed, wanted) {
  const unit = unitOf(wanted);
  let text = withoutCurrency(withoutLabel(typed), unit);
  if (unit.power > 0) text = text.replace(new RegExp(String.raw`(/\d+|[${VULGAR_FRACTIONS}])\s+(?:of\s+)?an?\s`, "g"), "$1 ");
  const found = odds(text, unit) ?? duration(text) ?? amountWithUnit(text, unit);
  for (const { unit: given } of found) {
    if (given && !wanted) throw new UnknownWord();
    if (given && !canConvert(given, unit)) throw new Unreadable(say("quantity.month", { unit: escaped(wanted) }));
  }
  return found;
}

/** What is left of "T ≈ about 3 hours." is "3 hours". @param {string} typed */
function withoutLabel(typed) {
  const isTex = typed.split("$").length % 2 === 1;
  const pieces = (isTex ? typed.replaceAll("$", " ") : typed)
    .replace(/\\(?:text|mathrm)\{([^{}]*)\}/g, " $1")
    .replaceAll("\\%", "%")
    .replaceAll("{,}", ",")
    .replace(/\\[,; ]/g, " ")
    .split(/[=≈]|\\approx|(?<!\d)~/);
  if (pieces.slice(1, -1).some((label) => /[,;]\s|\s(?:or|and)\s/.test(label))) throw new Unreadable(say("quantity.several"));
  return pieces[pieces.length - 1].replace(/^\s*(?:about|approximately|approx\.?|roughly|±)/i, "").trim().replace(/[.…]+$/, "");
}

/** @type {(text: string, wanted: Unit) => string} */
function withoutCurrency(text, wanted) {
  const found = text.match(/^([-−]?)\s*([€£$]|eur|usd|gbp)(.*)$/is);
  if (!found) return text;
  if (!wanted.nouns.includes(wordsOf(found[2])[0])) throw new UnknownWord();
  return found[1] + found[3].trim();
}

/** As in "1 in 4". @type {(text: string, wanted: Unit) => Quantity[] | null} */
function odds(text, wanted) {
  const found = text.match(new RegExp(String.raw`^(${NUMERAL})\s+(?:in|out\s+of)\s+(${NUMERAL})$`, "i"));
  if (!found || wanted.power || wanted.nouns.length) return null;
  return valuesOf(`${found[1]} / ${found[2]}`).map((value) => ({ value, unit: null }));
}

/** As in "1 h 30 min": several units of time, from the largest to the smallest. @type {(text: string) => Quantity[] | null} */
function duration(text) {
  const piece = new RegExp(String.raw`(${NUMERAL})\s*([a-zµμ]+)\.?(?:,?\s+(?:and\s+)?)?`, "g");
  const pieces = [...text.toLowerCase().matchAll(piece)].map(([, numeral, word]) => ({ numeral, unit: unitOf(word) }));
  if (pieces.length < 2 || text.toLowerCase().replace(piece, "") || pieces.some(({ unit }) => unit.power !== 1)) return null;
  const smallest = pieces[pieces.length - 1].unit;
  for (const [i, { unit: smaller }] of pieces.slice(1).entries()) {
    const larger = pieces[i].unit;
    if (larger.size <= smaller.size || !canConvert(larger, smaller)) throw new Unreadable(say("quantity.one_unit"));
  }
  const total = pieces.map(({ numeral, unit }) => `${numeral} * ${Number((unit.size / smallest.size).toFixed(9))}`).join(" + ");
  return valuesOf(total).map((value) => ({ value, unit: smallest }));
}

/** The unit is the longest ending of the text that is one. @type {(text: string, wanted: Unit) => Quantity[]} */
function amountWithUnit(text, wanted) {
  for (let cut = 1; cut < text.length; cut++) {
    const isInside = /^(?:[a-zA-Z]{2}|.[0-9.,])$/.test(text.slice(cut - 1, cut + 1)); // a word or a numeral
    const found = !isInside && ending(text.slice(cut), wanted);
    if (found) {
      const amount = text.slice(0, cut);
      if (found.scale !== 1 && isUnclearWhatIsScaled(amount)) throw new Unreadable(say("quantity.unclear_scale"));
      return valuesOf(amount).map((value) => ({ value: found.scale * value, unit: found.unit }));
    }
  }
  return valuesOf(text).map((value) => ({ value, unit: null }));
}

/**
 * The factor and the unit that some words after an amount stand for; or null if they stand for neither.
 * @type {(text: string, wanted: Unit) => {scale: number, unit: Unit | null} | null}
 */
function ending(text, wanted) {
  const [words, given, nothing] = [wordsOf(text), unitOf(text), { scale: 1, unit: null }];
  if (!words.length) return null;
  const [first, rest] = [words[0], words.slice(1).join(" ")];
  const [multiple, proportion] = [MULTIPLES.get(first), PROPORTIONS.get(first)];
  if (haveTheSameNouns(given, wanted) && !given.power) return nothing;
  if (first === "percent" && !rest && wanted.nouns.includes(first)) return nothing;
  if (multiple) {
    const found = rest ? ending(rest, wanted) : nothing;
    return found && { scale: multiple * found.scale, unit: found.unit };
  }
  if (proportion && (!rest || namesTheWhole(words.slice(1)))) {
    const isMeasured = wanted.power || wanted.nouns.some((noun) => CURRENCIES.includes(noun));
    return isMeasured ? null : { scale: proportion, unit: null };
  }
  if (namesTheWhole(words) && !wanted.power && !wanted.nouns.length) return nothing;
  return countsTheSame(given, wanted) ? { scale: 1, unit: given.power ? given : null } : null;
}

/** In "1 - 25%" and "3/75%", the % may belong to the last numeral or to the whole. @param {string} amount */
const isUnclearWhatIsScaled = (amount) => /\d\s*[-+−–]|\/\s*[\d.,]{2,}\s*$/.test(amount.replace(/\(.*\)/g, "0"));

/** The different values that an amount can be read to have. @param {string} amount */
function valuesOf(amount) {
  if (/^\s*\d+[.,]\d*\(\d+\)\s*$/.test(amount)) {
    throw new Unreadable(say("quantity.recurring"));
  }
  if (/[xX×*·]\s*10[-−]\d+\s*$/.test(amount)) throw new Unreadable(say("quantity.power_of_ten"));
  const text = amount.replace(/(?<=[\d.])\s*[eE]\s?(?=[-+−]?\d)/g, "e").replace(/(?<=[\d.)])\s*(?:[xX]|times)\s*(?=[\d.(])/g, "*");
  // A raised dot between digits is a decimal point to some, and a product to others.
  const texts = text.includes(".") ? [text] : [text.replace(/(?<=\d)·(?=\d)/, "."), text];
  const values = texts.flatMap((each) => trees(each, [])).map((tree) => value(tree, {}));
  return [...new Map(values.map((each) => [each.toExponential(11), each])).values()];
}
