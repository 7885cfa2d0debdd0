// Units as people write them: times, rates, and the nouns for what is counted.

import { TABLES } from "./shared_data.js";

/** @typedef {{power: number, size: number, nouns: string[], time: string}} Unit `power` is 1 for a time, -1 for a rate and 0 for the rest. */

const SECONDS = new Map(Object.entries(TABLES.seconds));
const USUAL_SPELLING = new Map(Object.entries(TABLES.other_spellings).flatMap(([word, others]) => others.split(" ").map((other) => [other, word])));
export const CURRENCIES = TABLES.currencies;
const GENERAL_NOUNS = TABLES.general_nouns;

/** The words of a unit, each in its usual spelling. @param {string} text */
export function wordsOf(text) {
  return text
    .toLowerCase()
    .replace(/([a-zµμ]+)\s*(?:⁻¹|\^[({]?[-−]1[)}]?)/g, " per $1")
    .replace(/per\s+cent\b/g, "percent")
    .replace(/²|\^2/g, " squared")
    .replace(/[/%€£$]/g, " $& ")
    .split(/\s+/)
    .map((word) => word.replace(/\.+$/, ""))
    .filter(Boolean)
    .map((word) => USUAL_SPELLING.get(word) ?? word);
}

/** @type {(text: string) => Unit} */
export function unitOf(text) {
  const words = wordsOf(text);
  const time = words.at(-1) ?? "";
  const seconds = SECONDS.get(time);
  if (seconds && words.length === 1) return { power: 1, size: seconds, nouns: [], time };
  const secondsEach = words.length === 3 && words[1] === "per" && GENERAL_NOUNS.includes(words[2]) && SECONDS.get(words[0]);
  if (secondsEach) return { power: 1, size: secondsEach, nouns: [], time: words[0] };
  if (seconds && words.at(-2) === "per") return { power: -1, size: 1 / seconds, nouns: words.slice(0, -2), time };
  return { power: 0, size: 1, nouns: TABLES.shares.includes(words.join(" ")) ? [] : words, time: "" };
}

/** @type {(one: Unit, other: Unit) => boolean} */
export const haveTheSameNouns = (one, other) => one.nouns.join(" ") === other.nouns.join(" ");

/**
 * Whether the nouns that the learner wrote are right for the wanted unit, in the singular or the plural.
 * @type {(given: Unit, wanted: Unit) => boolean}
 */
export function countsTheSame(given, wanted) {
  if (haveTheSameNouns(given, wanted)) return true;
  const allowed = wanted.nouns.filter((noun) => noun !== "per" && !/\d/.test(noun));
  const isCounted = wanted.power < 0 || wanted.nouns.length > 0;
  const measures = [...CURRENCIES, ...SECONDS.keys(), "erlang", "percent"];
  if (isCounted && !wanted.nouns.some((noun) => measures.includes(noun))) allowed.push(...GENERAL_NOUNS);
  return given.nouns.every((noun) => allowed.map(stem).includes(stem(noun)));
}

/** Whether the words say what a share is of, as "of the time" and "of all customers" do. @param {string[]} words */
export function namesTheWhole(words) {
  const nouns = words.slice(1).filter((word) => word !== "all" && word !== "the");
  return words[0] === "of" && nouns.length === 1 && GENERAL_NOUNS.map(stem).includes(stem(nouns[0]));
}

/** What the singular and the plural share: "lorr", for lorry and lorries. @param {string} noun */
const stem = (noun) => noun[0] + noun.slice(1).replace(/[iesy]+$/, "");

/** A month is a twelfth of a year, but no fixed number of days. @type {(one: Unit, other: Unit) => boolean} */
export function canConvert(one, other) {
  const times = [one.time, other.time];
  return !times.includes("month") || times.every((time) => ["month", "year", ""].includes(time));
}
