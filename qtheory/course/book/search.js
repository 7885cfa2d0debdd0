// Search: every word typed must begin a word of the passage. The book has only about a thousand, so all are scanned.

import { make } from "../../display/dom.js";
import { load, ROOT } from "./data.js";

/** @typedef {[address: string, page: string, heading: string, text: string]} Passage */

const MOST = 12;

/** Without case or accents, and with one spelling. It keeps the length, so that a place in it is a place in the text. */
const folded = (/** @type {string} */ text) =>
  text.replace(/[^ -~]/g, (sign) => (/[–−]/.test(sign) ? "-" : sign.normalize("NFKD")[0])).toLowerCase().replace(/is(?=ation|e|ing)/g, "iz");

/** @type {(passages: Passage[], query: string) => {passage: Passage, at: number, length: number}[]} */
export function matches(passages, query) {
  const words = folded(query).match(/[\p{L}\p{N}/]+/gu) ?? [];
  const stems = words.map((word) => word.replace(/(?<=\w{3})s$/, ""));
  const patterns = [...stems, stems.join("[\\p{L}]*[^\\p{L}\\p{N}]+")].map((stem) => new RegExp(`(?<![\\p{L}\\p{N}])${stem}`, "gu"));
  const found = passages.flatMap((passage) => {
    const [page, heading, text] = passage.slice(1).map(folded);
    const counts = patterns.map((pattern) => [page, heading, text].map((each) => each.match(pattern)?.length ?? 0));
    if (!words.length || counts.slice(0, -1).some(([, inHeading, inText]) => !inHeading && !inText)) return [];
    // A short heading that has the words counts for most. The whole phrase, which is the last pattern, counts again.
    const score = counts.reduce((sum, [a, b, c]) => sum + Math.sign(a) + Math.sign(b) * (3 + 30 / (10 + heading.length)) + Math.log1p(c), 0);
    const place = patterns.toReversed().map((pattern) => [...text.matchAll(pattern)][0]).find(Boolean);
    return [{ passage, score: score + 3 * Number(page.startsWith("glossary") && counts[words.length][1] > 0), at: place?.index ?? 0, length: place?.[0].length ?? 0 }];
  });
  return found.sort((a, b) => b.score - a.score).slice(0, MOST);
}

/** @param {HTMLFormElement} form */
export function mountSearch(form) {
  const box = /** @type {HTMLInputElement} */ (form.querySelector("input"));
  const [count, list] = [make("p", { role: "status" }), make("ol")];
  const results = make("div.results", { hidden: true }, count, list);
  form.append(results);

  async function search() {
    const passages = await load("search").catch(() => null);
    const found = matches(passages ?? [], box.value);
    results.hidden = !box.value.trim();
    count.textContent = passages ? `${found.length === MOST ? "The best " : ""}${found.length || "No"} result${found.length === 1 ? "" : "s"}` : "The index could not be loaded.";
    list.replaceChildren(
      ...found.map(({ passage: [address, page, heading, text], at, length }) => {
        const before = at > 50 ? `…${text.slice(at - 50, at).replace(/^\S*/, "")}` : text.slice(0, at);
        const after = text.slice(at + length).replace(/^(.{90}\S*) .*/s, "$1…");
        const excerpt = make("span", {}, before, make("mark", {}, text.slice(at, at + length)), after);
        return make("li", {}, make("a", { href: ROOT + address }, make("strong", {}, heading), make("small", {}, page), excerpt));
      }),
    );
  }

  box.oninput = box.onfocus = search;
  form.onsubmit = (event) => {
    event.preventDefault();
    search().then(() => list.querySelector("a")?.click());
  };
  form.onkeydown = ({ key, target }) => {
    const stops = [box, ...list.querySelectorAll("a")];
    if (key === "Escape") [box.value, results.hidden] = ["", true];
    const next = key === "Escape" ? box : stops[stops.indexOf(target) + ({ ArrowDown: 1, ArrowUp: -1 }[key] ?? NaN)];
    next?.focus();
    return !next;
  };
  const close = (/** @type {Event} */ { target }) => (results.hidden ||= !form.contains(/** @type {Node} */ (target)));
  ["click", "focusin"].forEach((name) => document.addEventListener(name, close));
  list.onclick = () => (results.hidden = true);
  document.addEventListener("keydown", (event) => {
    if (event.key !== "/" || /** @type {Element} */ (event.target).matches("input, textarea, select")) return;
    event.preventDefault();
    box.focus();
  });
}
