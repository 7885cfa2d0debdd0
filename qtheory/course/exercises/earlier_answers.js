// The list on a card of the answers that it does not now show, each with a button that brings it back.

import { freshId, make } from "../../display/dom.js";

/**
 * @typedef {object} Earlier
 * @property {string} statement The digest of the problem that it answers.
 * @property {any} answer
 * @property {boolean} isReworded Whether the course has since changed that problem, so that it cannot be shown again.
 */

/**
 * An answer of any kind as plain text. A list is a diagram's arrows, and an object has an answer for each name.
 * @type {(answer: any) => string}
 */
function asText(answer) {
  if (Array.isArray(answer)) return answer.map((arrow) => `${arrow?.[0]} → ${arrow?.[1]} at ${arrow?.[2]}`).join("; ");
  if (!answer || typeof answer !== "object") return String(answer ?? "");
  const parts = Object.entries(answer).map(([name, part]) => [name, asText(part)]);
  return parts.flatMap(([name, text]) => (text ? [`${name}: ${text}`] : [])).join("\n");
}

/**
 * @param {string} statement The digest of the problem that the card shows.
 * @param {(chosen: Earlier) => void} bringBack
 */
export function earlierAnswers(statement, bringBack) {
  const [summary, list] = [make("summary"), make("ul")];
  const element = make("details.qt-earlier", { hidden: true }, summary, list);
  let shown = "[]";

  /** @param {Earlier} earlier */
  function row(earlier) {
    let origin = earlier.statement === statement ? "Another answer for these numbers" : "For other numbers";
    if (earlier.isReworded) origin = "For an earlier version of this exercise";
    const id = freshId();
    const words = make("div", { id }, make("p.qt-help", {}, origin), make("div.qt-typed", {}, asText(earlier.answer)));
    const button = make("button", { type: "button", "aria-describedby": id, onclick: () => bringBack(earlier) }, "Bring back");
    return make("li", {}, words, !earlier.isReworded && button);
  }

  return {
    element,
    /** @param {Earlier[]} answers Oldest first. */
    show(answers) {
      if (JSON.stringify(answers) === shown) return;
      shown = JSON.stringify(answers);
      const hadFocus = list.contains(document.activeElement);
      element.hidden = !answers.length;
      summary.textContent = `Earlier answers (${answers.length})`;
      list.replaceChildren(...answers.toReversed().map(row));
      if (hadFocus) summary.focus({ preventScroll: true });
    },
  };
}
