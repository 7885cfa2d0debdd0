// The input for each kind of answer. Each gives its value as plain data, in a form that `check` takes too.

import { freshId, make } from "../../display/dom.js";
import { diagramInput, diagramPicture } from "./diagram_input.js";
import { proofInput } from "./proof_input.js";

export { diagramPicture };

/**
 * The public side of a key, with its texts typeset. Each kind has only the fields that it needs.
 * @typedef {object} Form
 * @property {string} kind
 * @property {string} unit
 * @property {string} name
 * @property {string} [stub] A function's first lines. They are given only where there is no Python to write it in.
 * @property {string[]} units
 * @property {string[]} names
 * @property {string[]} options
 * @property {string[]} symbols
 * @property {string[]} states
 * @property {[number, number][]} places
 * @property {string[]} steps
 * @property {string[]} prompts
 * @property {Form[]} forms
 * @typedef {{element: HTMLElement, value: () => any, replies?: HTMLElement[]}} Input
 * @typedef {(form: Form, entered: any, label: string, changed: () => void) => Input} Maker
 */

const NEEDS_PYTHON = "This needs Python, so this page cannot check it. Write it, and then compare it with the solution.";

/** @type {(entered: any, label: string, changed: () => void) => HTMLInputElement} */
function textBox(entered, label, changed) {
  const plain = { type: "text", autocomplete: "off", autocapitalize: "off", spellcheck: "false" };
  return make("input", { ...plain, "aria-label": label, value: entered ?? "", oninput: changed });
}

/** @type {Maker} */
function numberInput({ unit }, entered, label, changed) {
  const isShare = ["probability", "fraction"].includes(unit);
  const box = textBox(entered, unit ? `${label}, ${isShare ? "a" : "in"} ${unit}` : label, changed);
  const after = make("span.qt-unit", { "aria-hidden": "true" }, isShare ? `a ${unit}` : unit);
  return { element: make("label.qt-field", {}, box, after), value: () => box.value };
}

/** @type {(names: string[], inputs: Input[]) => () => Record<string, any>} */
const byName = (names, inputs) => () => Object.fromEntries(names.map((name, i) => [name, inputs[i].value()]));

/** @type {Maker} */
function numbersInput(form, entered, _label, changed) {
  const inputs = form.names.map((name, i) => {
    const input = numberInput({ ...form, unit: form.units[i] }, entered?.[name], name, changed);
    input.element.prepend(make("code", {}, name));
    return input;
  });
  return { element: make("div.qt-fields", {}, ...inputs.map((each) => each.element)), value: byName(form.names, inputs) };
}

/** @type {Maker} */
function pickInput({ options }, entered, label, changed) {
  const [name, element] = [freshId(), make("div.qt-options", { role: "radiogroup", "aria-label": label })];
  options.forEach((html, i) => {
    const value = "abcdefgh"[i];
    const radio = make("input", { type: "radio", name, value, checked: value === entered, onchange: changed });
    element.append(make("label", {}, radio, make("span", { html: `<b>(${value})</b> ${html}` })));
  });
  return { element, value: () => element.querySelector(":checked")?.value ?? "" };
}

/** @type {Maker} */
function formulaInput({ symbols }, entered, label, changed) {
  const box = textBox(entered, `${label}: a formula in ${symbols.join(", ")}`, changed);
  const keys = symbols.map((symbol) => {
    const onclick = () => {
      box.setRangeText(symbol, box.selectionStart ?? 0, box.selectionEnd ?? 0, "end");
      box.focus();
      changed();
    };
    return make("button.qt-key", { type: "button", "aria-label": `Insert ${symbol}`, onclick }, symbol);
  });
  const help = make("p.qt-help", {}, "Use these symbols, or type their names. Write ^ for a power.");
  return { element: make("div", {}, make("div.qt-field.qt-formula", {}, box, ...keys), help), value: () => box.value };
}

/** @type {Maker} */
function openInput(_form, entered, label, changed) {
  const element = make("textarea", { rows: 5, "aria-label": label, oninput: changed }, String(entered ?? ""));
  return { element, value: () => element.value };
}

/** @type {Maker} */
function functionInput({ name, stub }) {
  const element = stub
    ? make("div", {}, make("pre", { tabindex: 0 }, stub), make("p.qt-help", {}, NEEDS_PYTHON))
    : make("p.qt-help", {}, "Write ", make("code", {}, name), " in the code cell below, and run that.");
  return { element, value: () => null };
}

/** @type {Maker} */
function partsInput({ names, prompts, forms }, entered, _label, changed) {
  const inputs = names.map((name, i) => inputFor(forms[i], entered?.[name], `Part ${i + 1}`, changed));
  const replies = names.map(() => make("div.qt-reply", { "aria-live": "polite" }));
  const items = inputs.map((input, i) => make("li", {}, make("div", { html: prompts[i] }), input.element, replies[i]));
  return { element: make("ol.qt-parts", {}, ...items), value: byName(names, inputs), replies };
}

/** @type {Maker} */
export function inputFor(form, entered, label, changed) {
  /** @type {Record<string, Maker>} */
  const makers = {
    number: numberInput,
    numbers: numbersInput,
    pick: pickInput,
    formula: formulaInput,
    diagram: diagramInput,
    proof: proofInput,
    open: openInput,
    function: functionInput,
    parts: partsInput,
  };
  return makers[form.kind](form, entered, label, changed);
}
