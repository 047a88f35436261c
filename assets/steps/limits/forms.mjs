// How each form of limit is read from its field, and written into it.
import { asTyped, typedNumber, typedPercent } from "../../common/base.js";

const asTypedPercent = (fraction) => asTyped(fraction, 2);

/** "0", "90 to 110", or "up to 100" and "from 90" for a range with one end. */
function typedRange(typed) {
  const parts = typed
    .trim()
    .replace(/^(from|up)\s*/i, "")
    .split(/to|–|\.\.|(?<=[\d%]\s*)-/i);
  if (parts.length === 1 && !/^\s*from/i.test(typed)) return typedPercent(typed);
  if (parts.length > 2) return NaN;
  const ends = [typedPercent(parts[0]), typedPercent(parts[1])];
  return ends.some(Number.isNaN) ? NaN : ends;
}

function asTypedRange(range) {
  if (!Array.isArray(range)) return asTypedPercent(range ?? 1);
  const [low, high] = range.map(asTypedPercent);
  return high === "" && low !== "" ? `from ${low}` : `${low || "up"} to ${high}`;
}

export const FORMS = {
  percent: { parse: typedPercent, write: asTypedPercent, unit: "%" },
  number: { parse: typedNumber, write: (number) => asTyped(number, 0), unit: "", examples: "10" },
  range: {
    parse: typedRange,
    write: asTypedRange,
    unit: "%",
    examples: '0, or a range: "90 to 110", "up to 100" or "from 50"',
  },
};

/** A linear limit whose coefficients are at most 1 is a share of the portfolio, in percent. */
export const formOf = ({ isShare }) => (isShare ? FORMS.percent : FORMS.number);

/** "Gold: 1; Bonds: -0.5", or a term a line, as pasted from two columns. Or else the `wrong` term. */
export function typedTerms(text) {
  const terms = new Map();
  for (const term of text.split(/[;\n]/).filter((part) => part.trim())) {
    const [, name, number] = /^\s*(.+?)\s*[:=\t]\s*([^:=\t]+)$/.exec(term) ?? [];
    const value = typedNumber(number) ?? NaN;
    if (Number.isNaN(value) || terms.has(name)) return { wrong: term.trim() };
    terms.set(name, value);
  }
  const isShare = [...terms.values()].every((value) => Math.abs(value) <= 1);
  return { coefficients: Object.fromEntries(terms), isShare };
}

/**
 * The change that gives every asset this bound. An asset whose own is listed keeps it if it is the
 * tighter one; `replaced` says whether any other is lost.
 */
export function uniformBound(limits, side, bound) {
  const isTighter = (own) =>
    own !== null && (bound === null || (side === "upper" ? own < bound : own > bound));
  const hasOwn = (row) =>
    row.kind === "asset" && limits[side] !== "varies" && row[side] !== limits[side];
  const rows = limits.rows.filter(hasOwn);
  const kept = rows.filter((row) => isTighter(row[side])).map((row) => [row.name, row[side]]);
  return {
    change: { [side]: bound, ...(kept.length && { cells: { [side]: Object.fromEntries(kept) } }) },
    replaced: limits[side] === "varies" || kept.length < rows.length,
  };
}
