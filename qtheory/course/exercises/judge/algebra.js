// Formulas as people type them: read into a tree, and worked out at a point. No text is ever run as code.

import { rewritten, withPlainFractions } from "./numerals.js";
import { say, TABLES } from "./shared_data.js";
import { asCode, fail, UnknownWord, Unreadable } from "./verdicts.js";

/**
 * @typedef {any[]} Tree ["number", text], ["symbol", name], or an operator or a function's name and then its operands.
 * @typedef {Record<string, number>} Point
 */

export const LONGEST = TABLES.longest_formula;
const DEEPEST = TABLES.deepest_formula;
export const GREEK = new Map(Object.entries(TABLES.greek));
const NICKNAMES = TABLES.nicknames_of_lambda;
/** @type {Record<string, number>} */
const ARGUMENTS = TABLES.function_arguments;
const CLOSING = new Map(["()", "[]", "{}"].map(([opening, closing]) => [opening, closing]));
/** @type {Record<string, string>} */
const PLAIN = TABLES.plain_signs;

const unreal = () => fail(new Unreadable(say("algebra.not_real")));
const tooLarge = () => fail(new Unreadable(say("algebra.too_large")));
/** @type {(a: number, b: number) => number} */
const divided = (a, b) => (b ? a / b : fail(new Unreadable(say("algebra.division_by_zero"))));
/** @type {(x: number) => number} */
const logarithm = (x) => (x > 0 ? Math.log(x) : unreal());

/** Stirling's series, after the argument is raised to where that is exact to the last digits. @type {(x: number) => number} */
function gamma(x) {
  if (x <= 0) return Number.isInteger(x) ? unreal() : Math.PI / Math.sin(Math.PI * x) / (x < -170 ? Infinity : gamma(1 - x));
  if (x > 171.62) return tooLarge();
  if (Number.isInteger(x)) return x === 1 ? 1 : (x - 1) * gamma(x - 1);
  if (x < 20) return gamma(x + 1) / x;
  const series = 1 / (12 * x) - 1 / (360 * x ** 3) + 1 / (1260 * x ** 5) - 1 / (1680 * x ** 7);
  return Math.exp((x - 0.5) * Math.log(x) - x + series) * Math.sqrt(2 * Math.PI);
}

/** @type {Record<string, (...values: number[]) => number>} */
const FUNCTIONS = {
  exp: Math.exp,
  ln: logarithm,
  log: logarithm,
  sqrt: (x) => (x < 0 ? unreal() : Math.sqrt(x)),
  sin: Math.sin,
  cos: Math.cos,
  tan: Math.tan,
  arctan: Math.atan,
  sinh: Math.sinh,
  cosh: Math.cosh,
  tanh: Math.tanh,
  coth: (x) => divided(1, Math.tanh(x)),
  factorial: (n) => gamma(n + 1),
  min: Math.min,
  max: Math.max,
  binom: (n, k) => (k >= 0 && k <= n ? gamma(n + 1) / gamma(k + 1) / gamma(n - k + 1) : 0),
};
/** @type {Record<string, (...values: number[]) => number>} */
const OPERATORS = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": divided,
  "^": (a, b) => ((a < 0 && !Number.isInteger(b)) || (a === 0 && b < 0) ? unreal() : a ** b),
  negative: (a) => -a,
};

/** A symbol's letter, with Greek by its English name, and its subscript. @param {string} name */
export function split(name) {
  const cut = /^[LWT][qs]$/.test(name) ? 1 : name.search(name.includes("_") ? /_/ : /\d*$/);
  const [letter, subscript] = [name.slice(0, cut), name.slice(cut).replace(/^_+/, "")];
  const word = [...GREEK].find(([, sign]) => sign === letter)?.[0];
  return [word ?? (NICKNAMES.includes(letter) ? "lambda" : letter), subscript];
}

/** @param {string} name */
function plainName(name) {
  const [letter, subscript] = split(name);
  const lowered = /^\d*$/.test(subscript) ? subscript.replace(/\d/g, (digit) => "₀₁₂₃₄₅₆₇₈₉"[Number(digit)]) : `_${subscript}`;
  return (GREEK.get(letter) ?? letter) + lowered;
}

/** @param {string[]} names */
function spellings(names) {
  /** @type {Map<string, Tree>} */
  const found = new Map([...Object.keys(ARGUMENTS), "frac"].map((name) => [name, ["function", name]]));
  found.set("atan", ["function", "arctan"]);
  found.set("e", ["symbol", "e"]).set("pi", ["symbol", "pi"]).set("π", ["symbol", "pi"]);
  if (names.includes("nu")) found.set("v", ["symbol", "nu"]);
  for (const name of names) {
    const [letter, subscript] = split(name);
    for (const each of [letter, GREEK.get(letter) ?? letter, ...(letter === "lambda" ? NICKNAMES : [])]) {
      found.set(each + subscript, ["symbol", name]).set(subscript ? `${each}_${subscript}` : each, ["symbol", name]);
    }
  }
  const words = [...found].filter(([word]) => /^\w{2,}$/.test(word));
  return new Map([...words.map(([word, token]) => /** @type {const} */ ([word[0].toUpperCase() + word.slice(1).toLowerCase(), token])), ...found]);
}

/** @param {string} typed */
function tidy(typed) {
  const plainly = (/** @type {string} */ text) => text.replace(/./gu, (sign) => PLAIN[sign] ?? sign);
  const raised = plainly(withPlainFractions(typed)).replace(/[⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿⁱᵏᵐᵗᴷᴺ]+/g, "^($&)").replace(/[₀-₉ₙₖₘ]+/g, "_$& ");
  const text = plainly(raised.normalize("NFKC"))
    .replaceAll("**", "^")
    .replace(/\\(cdot|times)/g, "*")
    .replace(/\\(left|right|[,;! ])|(?<![\p{L}\p{N}_])(np|numpy|math)\./gu, " ")
    .replace(/\\[dt]frac/g, "\\frac")
    .replace(/_\{([\p{L}\p{N}_]+)\}/gu, "_$1 ")
    .replaceAll("\\", " ")
    .replace(/(sqrt|ln|exp|sinh?|cosh?|tanh?|coth)(?=\d)/g, "$1 ");
  return text.replace(/.*[=≈]/s, "").trim();
}

/** @param {string} text */
const shown = (text) => (/[`\p{C}]/u.test(text) ? say("algebra.unprintable") : asCode([...text].slice(0, 30).join("")));

/** @type {(text: string, names: string[], unlisted: string[]) => Tree[]} */
function tokens(text, names, unlisted) {
  const known = spellings([...unlisted, ...names]);
  const pieces = text.matchAll(/((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+(?![\d.]))?)|([\p{L}\p{Nl}\p{No}][\p{L}\p{N}_]*)|\S/gu);
  return [...pieces].flatMap(([piece, number, run]) => {
    if (number) return [["number", number]];
    if (run) return symbolsOf(run, known, names);
    return "+-*/^!,()[]{}".includes(piece) ? [[piece]] : fail(new Unreadable(say("algebra.unknown_sign", { sign: shown(piece) })));
  });
}

/** @type {(run: string, known: Map<string, Tree>, names: string[]) => Tree[]} */
function symbolsOf(run, known, names) {
  const endings = new Map([[run.length, /** @type {Tree[]} */ ([])]]);
  const longestFirst = [...known].sort(([a], [b]) => b.length - a.length);
  for (let start = run.length - 1; start >= 0; start--) {
    const found = longestFirst.find(([word]) => run.startsWith(word, start) && endings.has(start + word.length));
    if (found) endings.set(start, [found[1], ...(endings.get(start + found[0].length) ?? [])]);
  }
  const allowed = names.length ? say("algebra.use_only", { symbols: names.map(plainName).join(", ") }) : say("algebra.needs_a_number");
  const power = /\D\d+$/.test(run) && known.has(run.replace(/\d+$/, "")) ? say("algebra.power_advice") : "";
  return endings.get(0) ?? fail(new UnknownWord(say("algebra.unknown_symbol", { word: shown(run), allowed, advice: power })));
}

/**
 * Factors with no sign between them may hold together: a/2b is a/(2b) if `isTight`, e^-at is e^(-at) if `mayRunOn`.
 * @type {(list: Tree[], isTight: boolean, mayRunOn: boolean) => Tree}
 */
function parse(list, isTight, mayRunOn) {
  let [at, depth] = [0, 0];
  const next = () => list[at]?.[0] ?? "end";
  const take = (/** @type {string[]} */ ...kinds) => (kinds.includes(next()) ? list[at++] : null);
  const refuse = (/** @type {string} */ why) => fail(new Unreadable(why));

  /** @type {() => Tree} */
  function sum() {
    let tree = product();
    for (let sign; (sign = take("+", "-")); ) tree = [sign[0], tree, product()];
    return tree;
  }

  /** @type {() => Tree} */
  function product() {
    let tree = implied(signed());
    for (let sign; (sign = take("*", "/")); ) tree = isTight ? [sign[0], tree, implied(signed())] : implied([sign[0], tree, signed()]);
    return tree;
  }

  /** @type {(tree: Tree, brackets?: boolean) => Tree} */
  function implied(tree, brackets = true) {
    while (["symbol", "number", ...(brackets ? ["function", ...CLOSING.keys()] : [])].includes(next())) {
      if (next() === "number" && list[at - 1][0] === "number") refuse(say("algebra.numbers_side_by_side"));
      tree = ["*", tree, signed()];
    }
    return tree;
  }

  /** @type {() => Tree} */
  function signed() {
    if (++depth > DEEPEST) refuse(say("algebra.too_deep"));
    const sign = take("+", "-");
    let tree = !sign ? atom() : sign[0] === "+" ? signed() : ["negative", signed()];
    while (!sign && take("!")) tree = ["factorial", tree];
    if (!sign && take("^")) {
      const runsOn = mayRunOn && !CLOSING.has(next()) && tree[0] === "symbol" && tree[1] === "e";
      tree = ["^", tree, runsOn ? implied(signed(), false) : signed()];
    }
    depth--;
    return tree;
  }

  /** @type {() => Tree} */
  function atom() {
    if (CLOSING.has(next())) return bracketed(1)[0];
    const token = take("number", "symbol", "function");
    if (!token) return refuse(next() === "end" ? say("algebra.missing_at_end") : say("algebra.missing_before", { sign: asCode(next()) }));
    if (token[0] !== "function") return token;
    if (token[1] === "frac") return ["/", bracketed(1)[0], bracketed(1)[0]];
    const count = ARGUMENTS[token[1]];
    return [token[1], ...(CLOSING.has(next()) || count > 1 ? bracketed(count) : [signed()])];
  }

  /** @type {(count: number) => Tree[]} */
  function bracketed(count) {
    const closing = CLOSING.get(take(...CLOSING.keys())?.[0]) ?? refuse(say("algebra.needs_brackets"));
    const inside = [sum()];
    while (take(",")) inside.push(sum());
    if (!take(closing)) refuse(say("algebra.open_bracket", { bracket: asCode(closing) }));
    return inside.length === count ? inside : refuse(count > 1 ? say("algebra.takes_two") : say("algebra.stray_comma"));
  }

  const tree = sum();
  if ([...CLOSING.values()].includes(next())) refuse(say("algebra.extra_bracket", { bracket: asCode(next()) }));
  return next() === "end" ? tree : refuse(say("algebra.several_formulas"));
}

/**
 * The formula's tree; and a second, if it can be read in two ways, as 1/2x can.
 * It may use the symbols in `names` and in `unlisted`, but a message mentions only the first.
 * @type {(text: string, names: string[], unlisted?: string[]) => Tree[]}
 */
export function readings(text, names, unlisted = []) {
  if ([...text].length > LONGEST) throw new Unreadable(say("algebra.too_long", { most: LONGEST }));
  const trees = rewritten(tidy(text)).flatMap((each) => {
    const list = tokens(each, names, unlisted);
    return [true, false].flatMap((isTight) => [true, false].map((mayRunOn) => JSON.stringify(parse(list, isTight, mayRunOn))));
  });
  const last = trees[trees.length - 1];
  return [...new Set(trees.filter((tree) => tree !== last)), last].map((tree) => JSON.parse(tree));
}

/** As Python would read it, which is how an author's own formulas are read. @type {(text: string, names: string[]) => Tree} */
export const strictly = (text, names) => readings(text, names).reverse()[0];

/** @type {(tree: Tree, point: Point) => number} */
export function value([kind, ...operands], point) {
  let result = Number(operands[0]);
  if (kind === "symbol") result = point[operands[0]] ?? (operands[0] === "e" ? Math.E : Math.PI);
  else if (kind !== "number") result = (OPERATORS[kind] ?? FUNCTIONS[kind])(...operands.map((each) => value(each, point)));
  return Number.isFinite(result) ? result : tooLarge();
}

/** @type {(tree: Tree) => string[]} */
export function symbolsIn([kind, ...operands]) {
  return kind === "symbol" ? operands : kind === "number" ? [] : operands.flatMap(symbolsIn);
}
