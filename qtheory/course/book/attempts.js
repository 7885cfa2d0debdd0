// All that a learner has entered on one card, kept so that no answer is erased unless they type over it.
// This does in the page what attempts.py does in Python.

import { kindOf } from "../exercises/kinds/index.js";

/**
 * What was entered for one set of numbers.
 * @typedef {object} Attempt
 * @property {string} statement A digest, which ties the answer to the problem that it answers.
 * @property {any} answer
 * @property {number} hints
 * @property {boolean} checked
 * @property {string} writer The view of the card in which the answer was last edited.
 * @property {boolean} copied Whether the answer is only a copy of what was written for other numbers.
 * @typedef {import("../exercises/kinds/base.js").Form} Form
 */

/** @type {(fields: Partial<Attempt>) => Attempt} */
const attemptWith = (fields) => ({ statement: "", answer: null, hints: 0, checked: false, writer: "", copied: false, ...fields });

/** @type {(one: any, other: any) => boolean} */
const isSame = (one, other) => JSON.stringify(one) === JSON.stringify(other);

/** @param {Attempt} attempt */
const isAnswered = ({ copied, answer }) => !copied && !isBlank(answer);

/** @type {(answer: any) => boolean} */
function isBlank(answer) {
  if (answer && typeof answer === "object") return Object.values(answer).every(isBlank);
  return !String(answer ?? "").trim();
}

/**
 * The prose in an answer, which is still of use with other numbers; or null.
 * @type {(form: Form, answer: any) => any}
 */
function written(form, answer) {
  const prose = kindOf(form).proseIn?.(form, answer);
  return isBlank(prose) ? null : prose;
}

/** A card's attempts, with the one that was last in use at the end. */
export class Attempts {
  #all;

  /** @param {Partial<Attempt>[]} entries */
  constructor(entries) {
    this.#all = entries.map(attemptWith);
  }

  /** To be stored. An earlier attempt with no answer and no hints is left out. */
  entries() {
    return this.#all.filter((each) => isAnswered(each) || each.hints || each === this.#all.at(-1));
  }

  answered() {
    return this.#all.filter(isAnswered);
  }

  /**
   * The attempt at a statement, which becomes the latest. A new one starts with a copy of any written answer.
   * @param {string} statement
   * @param {Form} form
   */
  turnTo(statement, form) {
    const answer = written(form, this.#all.at(-1)?.answer);
    return this.#makeLatest(this.#lastAt(statement) ?? attemptWith({ statement, answer, copied: answer !== null }));
  }

  /**
   * If another tab has stored a different answer since the edit began, its writer never saw that, so both are kept.
   * @param {import("../exercises/card.js").Edit} edit
   */
  enter({ statement, answer, replaces, writer }) {
    let attempt = this.#lastAt(statement) ?? attemptWith({ statement });
    const isUnseen = attempt.writer !== writer && !isSame(attempt.answer, replaces) && !isSame(attempt.answer, answer);
    if (isAnswered(attempt) && isUnseen) attempt = attemptWith({ statement, hints: attempt.hints });
    if (!isSame(answer, attempt.answer)) Object.assign(attempt, { answer, writer, checked: false, copied: false });
    this.#makeLatest(attempt);
  }

  /**
   * Makes an earlier attempt the latest.
   * @param {{statement: string, answer: any}} chosen
   */
  bringBack({ statement, answer }) {
    const found = this.#all.findLast((each) => each.statement === statement && isSame(each.answer, answer));
    if (found) this.#makeLatest(found).writer = ""; // no view has it open, so none may overwrite it unseen
  }

  /** @param {string} statement */
  #lastAt(statement) {
    return this.#all.findLast((each) => each.statement === statement);
  }

  /** @param {Attempt} attempt */
  #makeLatest(attempt) {
    this.#all = [...this.#all.filter((each) => each !== attempt), attempt];
    return attempt;
  }
}
