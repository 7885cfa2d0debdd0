// Compare what is entered on a card with its key.

import { given, namedParts } from "./answers.js";
import { carriedKey } from "./carrying.js";
import { judgeNumber } from "./judge_numbers.js";
import { judgeDiagram, judgeFormula, judgeProof } from "./judge_reasoning.js";
import { asCode, attempt, CORRECT, fail, known, Malformed, Unanswered, verdict } from "./verdicts.js";

/**
 * @typedef {import("./verdicts.js").Key} Key
 * @typedef {import("./verdicts.js").Verdict} Verdict
 * @typedef {(key: Key, entered: any) => Verdict} Judge
 */

/** @type {Record<string, string>} */
export const PART_WORDS = {
  correct: "is right.",
  carried: "is right, given your earlier answer, so it gets its points.",
  unanswered: "is not answered yet.",
  wrong: "is not right.",
  malformed: "cannot be read.",
  open: "is for a person to mark.",
};

/** @type {Judge} */
export function judge(key, entered) {
  /** @type {Record<string, Judge>} */
  const judges = {
    number: judgeNumber,
    numbers: judgeNumbers,
    pick: judgePick,
    formula: judgeFormula,
    diagram: judgeDiagram,
    proof: judgeProof,
    parts: judgeParts,
    open: () => (given(entered), verdict("open")),
    function: () => fail(new Unanswered()),
  };
  const refusal = (/** @type {Error} */ error) => verdict(error instanceof Malformed ? "malformed" : "unanswered", error.message);
  return attempt(() => judges[key.form.kind](key, entered), [Unanswered, Malformed], refusal);
}

/** @type {Judge} */
function judgePick(key, letter) {
  const chosen = "abcdefgh".indexOf(given(letter));
  return chosen === key.answer ? CORRECT : known(key.mistakes.find((/** @type {Key} */ each) => each.answer === chosen) ?? { why: "" });
}

/** @type {Judge} */
function judgeNumbers({ form, parts }, answer) {
  const [names, entered] = [form.names, namedParts(form, answer)];
  const verdicts = names.map((/** @type {string} */ name) => judge(parts[name], entered[name]));
  return combined(names, verdicts, names.map(asCode), names.map(() => 1 / names.length));
}

/** @type {Judge} */
function judgeParts(key, answer) {
  const [{ names, shares }, entered] = [key.form, namedParts(key.form, answer)];
  /** @type {Verdict[]} */
  const verdicts = [];
  for (const name of names) {
    const plain = judge(key.parts[name], entered[name]);
    const ownKey = plain.status === "wrong" && carriedKey(key, name, entered);
    // Of several numbers, one may be right outright while another follows from the slip.
    for (const [i, found] of plain.parts.entries()) {
      const each = key.parts[name].form.names[i];
      if (ownKey && found.status === "correct") ownKey.parts[each] = key.parts[name].parts[each];
    }
    const again = ownKey ? judge(ownKey, entered[name]) : plain;
    const followsASlip = verdicts.some((each) => each.status !== "correct");
    if (ownKey && again.status === "correct") verdicts.push(followsASlip ? { ...again, status: "carried" } : again);
    else verdicts.push(again.share > plain.share ? { ...again, message: `It is judged from your earlier answer. ${again.message}` } : plain);
  }
  if (verdicts.every((each) => each.status === "unanswered")) throw new Unanswered();
  return combined(names, verdicts, verdicts.map((_, i) => `Part ${i + 1}`), shares);
}

/** @type {(names: string[], parts: Verdict[], labels: string[], shares: number[]) => Verdict} */
function combined(names, parts, labels, shares) {
  const echo = parts.flatMap((part, i) => (part.echo ? [`${labels[i]}: ${part.echo}`] : [])).join(" ");
  if (parts.every((part) => part.status === "correct")) return { ...CORRECT, parts, echo };
  const lines = parts.map((part, i) => `<li>${labels[i]} ${PART_WORDS[part.status]} ${part.echo} ${part.message}</li>`);
  return verdict(parts.some((part) => part.status === "open") ? "open" : "wrong", `<ul>${lines.join("")}</ul>`, {
    share: Number(parts.reduce((sum, part, i) => sum + part.share * shares[i], 0).toFixed(12)),
    mistakes: parts.flatMap((part, i) => part.mistakes.map((mistake) => `${names[i]}: ${mistake}`)),
    parts,
  });
}
