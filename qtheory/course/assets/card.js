// The card of an exercise or of a prediction. It shows the state that it is given, and reports what the reader does.

import { asWidget, freshId, make } from "../../display/dom.js";
import { diagramPicture, inputFor } from "./inputs.js";

/**
 * @typedef {import("./inputs.js").Form} Form
 * @typedef {{status: string, html: string}} Reply
 * @typedef {object} ExerciseState
 * @property {"exercise"} type
 * @property {string} title
 * @property {number} variant
 * @property {string} story
 * @property {Form} form
 * @property {any} entered
 * @property {(Reply & {parts: Reply[]}) | null} reply
 * @property {string[]} hints
 * @property {number} hintsLeft
 * @property {{html: string, diagrams: {form: Form, arrows: [number, number, string][]}[]} | null} solution
 * @property {string} notice
 * @typedef {object} PredictionState
 * @property {"prediction"} type
 * @property {string} question
 * @property {string[]} options
 * @property {number} hides
 * @property {{guess: number | "skip", right: number, html: string} | null} outcome
 */

const PATIENCE = 6000; // milliseconds to wait for a reply, before saying that none has come

/**
 * @param {HTMLElement} host
 * @param {(message: object) => void} send
 */
export function mountCard(host, send) {
  /** @type {((state: any) => void) | undefined} */
  let update;
  let variant = -1;
  return {
    /** @param {ExerciseState | PredictionState} state */
    show(state) {
      if (state.type === "prediction") return predictionCard(host, state, send);
      if (!update || state.variant !== variant) {
        const hadFocus = host.contains(document.activeElement);
        [update, variant] = [exerciseCard(host, state, send), state.variant];
        if (hadFocus) /** @type {HTMLElement} */ (host.querySelector(".qt-again")).focus({ preventScroll: true });
      }
      update(state);
    },
  };
}

/**
 * Builds the parts that last, and gives the function that brings the rest up to date.
 * @param {HTMLElement} host
 * @param {ExerciseState} first
 * @param {(message: object) => void} send
 */
function exerciseCard(host, first, send) {
  let [saving, waiting] = [0, 0];
  const storyId = freshId();
  const input = inputFor(first.form, first.entered, "Your answer", () => {
    card.classList.add("qt-edited");
    clearTimeout(saving);
    saving = setTimeout(() => act("draft"), 500);
  });

  /** @param {string} action */
  function act(action) {
    clearTimeout(saving);
    clearTimeout(waiting);
    const silence = "No reply yet. If no cell is running, run this cell again.";
    waiting = setTimeout(() => (notice.textContent = silence), PATIENCE);
    send({ action, answer: input.value(), variant: first.variant });
  }

  /** @type {(words: string, action: string) => HTMLButtonElement} */
  const button = (words, action) => make(`button.qt-${action}`, { type: "button", onclick: () => act(action) }, words);
  const [check, hint, reveal] = [button("Check", "check"), button("Hint", "hint"), button("Solution", "solution")];
  const [reply, hints, solution] = ["reply", "hints", "worked"].map((name) =>
    make(`div.qt-${name}`, { "aria-live": "polite" }),
  );
  const notice = make("p.qt-notice", { role: "status" });
  const card = make(
    "section.qt-card",
    { "aria-label": `Exercise: ${first.title}` },
    make("div.qt-story", { id: storyId, html: first.story }),
    make("div.qt-input", { role: "group", "aria-describedby": storyId }, input.element),
    make("div.qt-buttons", {}, first.form.kind !== "function" && check, hint, reveal, button("New numbers", "again")),
    reply,
    hints,
    solution,
    notice,
  );
  card.addEventListener("keydown", (/** @type {KeyboardEvent} */ event) => {
    const target = /** @type {HTMLElement} */ (event.target);
    const isForced = event.ctrlKey || event.metaKey || event.shiftKey;
    if (event.key !== "Enter" || event.isComposing || !(isForced || target.matches("input, select"))) return;
    if (event.shiftKey && target.matches("textarea")) return;
    event.preventDefault();
    act("check");
  });
  host.replaceChildren(card);

  /** @param {ExerciseState} state */
  return (state) => {
    clearTimeout(waiting);
    if (JSON.stringify(state.entered) === JSON.stringify(input.value())) card.classList.remove("qt-edited");
    fill(reply, state.reply?.html ?? "", state.reply?.status);
    input.replies?.forEach((place, i) => fill(place, state.reply?.parts[i]?.html ?? "", state.reply?.parts[i]?.status));
    fill(hints, state.hints.join(""));
    if (fill(solution, state.solution?.html ?? "")) {
      solution.append(...(state.solution?.diagrams ?? []).map(({ form, arrows }) => diagramPicture(form, arrows)));
    }
    notice.textContent = state.notice;
    card.dataset.status = state.reply?.status ?? "";
    card.classList.toggle("qt-revealed", Boolean(state.solution));
    hint.setAttribute("aria-disabled", String(!state.hintsLeft));
    hint.textContent = state.hints.length && state.hintsLeft ? "Another hint" : "Hint";
    reveal.setAttribute("aria-expanded", String(Boolean(state.solution)));
  };
}

/**
 * Changes a live region only if its words differ, so that a screen reader does not repeat them. Says whether it did.
 * @param {HTMLElement & {shown?: string}} place
 * @param {string} html
 */
function fill(place, html, status = "") {
  place.dataset.status = status;
  if ((place.shown ?? "") === html) return false;
  place.innerHTML = place.shown = html;
  return true;
}

/**
 * @param {HTMLElement} host
 * @param {PredictionState} state
 * @param {(message: object) => void} send
 */
function predictionCard(host, { question, options, hides, outcome }, send) {
  const hadFocus = host.contains(document.activeElement);
  const choices = options.map((html, guess) => {
    const mark = guess === outcome?.right ? "right" : guess === outcome?.guess ? "missed" : null;
    const tag = guess === outcome?.guess ? "your guess" : mark ? "the result" : null;
    return make(
      "button.qt-guess",
      { type: "button", disabled: Boolean(outcome), "data-mark": mark, onclick: () => send({ guess }) },
      make("span", { html }),
      tag && make("small", {}, tag),
    );
  });
  const verdict = outcome?.guess === outcome?.right ? "You predicted it." : "The result is different.";
  /** @type {(words: string, guess: string | null) => HTMLElement} */
  const aside = (words, guess) => make("button.qt-quiet", { type: "button", onclick: () => send({ guess }) }, words);
  const result =
    outcome &&
    make(
      "div.qt-reply",
      { tabindex: -1, role: "status" },
      outcome.guess !== "skip" && make("strong", {}, verdict),
      make("div", { html: outcome.html }),
    );
  host.replaceChildren(
    make(
      "section.qt-card.qt-prediction",
      { "aria-label": "Prediction", "data-hides": Array.from({ length: hides }, (_, i) => i + 1).join(" ") },
      make("p.qt-kicker", {}, "Predict"),
      make("div.qt-story", { html: question }),
      make(
        "div.qt-buttons",
        { role: "group", "aria-label": "Your guess" },
        ...choices,
        outcome ? aside("Ask me again", null) : aside("Skip", "skip"),
      ),
      result,
    ),
  );
  if (hadFocus) (result ?? choices[0]).focus({ preventScroll: true });
}

export default asWidget(mountCard);
