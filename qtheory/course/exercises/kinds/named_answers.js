// What several numbers and a problem in parts share: answers that are given by name.

import { given, isBlank } from "../judge/answers.js";
import { say } from "../judge/shared_data.js";
import { CORRECT, escaped, Malformed, PART_WORDS, verdict } from "../judge/verdicts.js";

/**
 * @typedef {import("./base.js").Input} Input
 * @typedef {import("./base.js").Key} Key
 * @typedef {import("../judge/verdicts.js").Verdict} Verdict
 */

/** @type {(names: string[], inputs: Input[]) => () => Record<string, any>} */
export const byName = (names, inputs) => () => Object.fromEntries(names.map((name, i) => [name, inputs[i].value()]));

/**
 * The answers to a key of several numbers or parts, under today's names. Former names are accepted too.
 * @type {(form: Key, entered: Key) => Key}
 */
export function namedParts({ former = {} }, entered) {
  const named = { ...entered };
  for (const [old, name] of Object.entries(former)) {
    if (isBlank(named[old])) continue;
    if (!isBlank(named[name])) throw new Malformed(say("parts.two_names", { old: escaped(old), new: escaped(name) }));
    named[name] = named[old];
  }
  return given(named);
}

/** @type {(names: string[], parts: Verdict[], labels: string[], shares: number[]) => Verdict} */
export function combined(names, parts, labels, shares) {
  const echo = parts.flatMap((part, i) => (part.echo ? [`${labels[i]}: ${part.echo}`] : [])).join(" ");
  if (parts.every((part) => part.status === "correct")) return { ...CORRECT, parts, echo };
  const lines = parts.map((part, i) => `<li>${labels[i]} ${PART_WORDS[part.status]} ${part.echo} ${part.message}</li>`);
  return verdict(parts.some((part) => part.status === "open") ? "open" : "wrong", `<ul>${lines.join("")}</ul>`, {
    share: Number(parts.reduce((sum, part, i) => sum + part.share * shares[i], 0).toFixed(12)),
    mistakes: parts.flatMap((part, i) => part.mistakes.map((mistake) => `${names[i]}: ${mistake}`)),
    parts,
  });
}
