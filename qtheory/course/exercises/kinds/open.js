// An answer in words.

import { make } from "../../../display/dom.js";
import { given } from "../judge/answers.js";
import { verdict } from "../judge/verdicts.js";
import { register } from "./base.js";

/**
 * @typedef {import("./base.js").Maker} Maker
 */

/** @type {Maker} */
function openInput(_form, entered, label, changed) {
  const element = make("textarea", { rows: 5, "aria-label": label, oninput: changed }, String(entered ?? ""));
  return { element, value: () => element.value };
}

register("open", {
  input: openInput,
  compare(_key, entered) {
    given(entered);
    return verdict("open");
  },
  proseIn: (_form, entered) => (typeof entered === "string" ? entered : null),
});
