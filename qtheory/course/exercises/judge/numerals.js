// Numerals as people write them, rewritten as Python would: 2½, 4 1/3, 0,75, 12 000 and 1.234,5.

export const VULGAR_FRACTIONS = "¼-¾⅐-⅞";
const TYPESET_FRACTION = new RegExp(String.raw`[${VULGAR_FRACTIONS}]|[⁰¹²³⁴-⁹]+[⁄/][₀-₉]+|(?<=\d)\s*\\[dt]?frac\{(\d+)\}\{(\d+)\}`, "g");
const MIXED_NUMBER = /(?<![/^\w.,])(\d+)\s+(?:and\s+)?(\d+)(?:⁄(\d+)|\/(\d+)(?![\d.,]|\s*[/^!]))/g;
const GROUPED = /(?<![\w.,])([1-9]\d{0,2}([ '’_,.])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?(?![.,]?\d)/g;

/** Typeset fractions such as ½ in digits, with the slash ⁄. @param {string} text */
export function withPlainFractions(text) {
  return text.replace(TYPESET_FRACTION, (found, top, bottom, start) => {
    const digits = top ? `${top}⁄${bottom}` : found.normalize("NFKC").replace("/", "⁄");
    const followsADigit = /\d\s*$/.test(text.slice(0, start));
    return followsADigit ? ` ${digits}` : `(${digits})`;
  });
}

/** The text with its numerals as Python writes them. There are two texts if one of them is like 2,940. @param {string} typed */
export function rewritten(typed) {
  const text = typed.replace(MIXED_NUMBER, asSum).replaceAll("⁄", "/");
  if (/min|max|binom/.test(text)) return [text]; // here a comma separates a function's values
  return [...new Set(["", "."].map((loneComma) => ungrouped(text, loneComma).replace(/(?<=\d),(?=\d)/g, ".")))];
}

/** @type {(mixed: string, whole: string, top: string, typesetBottom?: string, typedBottom?: string) => string} */
function asSum(mixed, whole, top, typesetBottom, typedBottom) {
  const [bottom, couldBeThousands] = [typesetBottom ?? typedBottom, top.length === 3];
  return Number(top) < Number(bottom) && !couldBeThousands ? `(${whole}+${top}/${bottom})` : mixed;
}

/**
 * The text without its thousands separators. A comma that may be a decimal mark instead becomes `loneComma`.
 * @type {(text: string, loneComma: string) => string}
 */
function ungrouped(text, loneComma) {
  return text.replace(GROUPED, (found, whole, separator, decimals, start) => {
    const groups = whole.split(separator);
    if (decimals) return `${groups.join("")}.${decimals}`;
    if (groups.length === 2 && ".,".includes(separator)) return whole.replace(",", loneComma);
    const couldBeMixed = separator === " " && /^\/\d/.test(text.slice(start + found.length)); // as in 1 100/200
    return couldBeMixed ? whole : groups.join("");
  });
}
