// A function to write in Python. Its form has a `stub` only in the web book, where there is no cell to write it in.

import { make } from "../../../display/dom.js";
import { fail, Unanswered } from "../judge/verdicts.js";
import { register } from "./base.js";

/**
 * @typedef {import("./base.js").Maker} Maker
 */

const NEEDS_PYTHON = "This needs Python, so this page cannot check it. Write it, and then compare it with the solution.";

/** @type {Maker} */
function functionInput({ name, stub }) {
  const element = stub
    ? make("div", {}, make("pre", { tabindex: 0 }, stub), make("p.qt-help", {}, NEEDS_PYTHON))
    : make("p.qt-help", {}, "Write ", make("code", {}, name), " in the code cell below, and run that.");
  return { element, value: () => null };
}

register("function", { input: functionInput, compare: () => fail(new Unanswered()), needsPython: true });
