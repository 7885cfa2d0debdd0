// When two numbers count as the same.

/** @type {(given: number, expected: number, tolerance: number) => boolean} */
export const close = (given, expected, tolerance) => Math.abs(given - expected) <= (expected ? tolerance * Math.abs(expected) : 1e-9);

/** One unit in the last of so many significant figures. @type {(exact: number, figures: number) => number} */
export const lastPlace = (exact, figures) => 10 ** (Math.floor(Math.log10(Math.abs(exact))) - figures + 1);

/** @type {(given: number, exact: number, figures: number) => boolean} */
export function isRounding(given, exact, figures) {
  if (!exact || !Number.isFinite(exact)) return false;
  const step = lastPlace(exact, figures);
  return Math.abs(given - exact) <= step * (0.5 + 1e-9) && Math.abs(given - step * Math.round(given / step)) < 1e-9 * step;
}

/** @type {(exact: number, figures: number, safe: string) => number} */
export function safelyRounded(exact, figures, safe) {
  if (!exact) return exact;
  const step = lastPlace(exact, figures);
  return step * (safe === "below" ? Math.floor(exact / step + 1e-9) : Math.ceil(exact / step - 1e-9));
}

/** @type {(values: number[], expected: number[], tolerance?: number) => boolean} */
export function agree(values, expected, tolerance = 1e-8) {
  const floor = 1e-14 * Math.max(...expected.map(Math.abs)) || 1e-12;
  return expected.every((b, i) => Math.abs(values[i] - b) <= (Math.abs(b) > floor ? tolerance * Math.abs(b) : floor));
}
