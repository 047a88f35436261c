// Typed or pasted cells of the asset table → one change. Its cells hold percentages.
import { typedNumber } from "../globals.mjs";
import { EntryError, quoted } from "./block.mjs";

const WEIGHTS = ["current", "benchmark"];
const PERCENTAGES = ["mu", "volatility", "lower", "upper", ...WEIGHTS];
// What an emptied cell means, where it is not zero.
const BLANK = { mu: null, volatility: null, lower: null, upper: null, lot: 1 };
const LEAST_MARKET_VALUES = 10; // a total of 1,000%

/** Money may come with its sign, and with marks between the thousands. */
export function typedAmount(typed) {
  const text = String(typed ?? "").replaceAll(/[\p{Sc}\s'’]/gu, "");
  if (/^-?\d{1,3}((,\d{3}){2,}|(,\d{3})+\.\d+)$/.test(text))
    return Number(text.replaceAll(",", ""));
  if (/^-?\d{1,3}((\.\d{3}){2,}|(\.\d{3})+,\d+)$/.test(text)) {
    return Number(text.replaceAll(".", "").replace(",", "."));
  }
  return typedNumber(text);
}

/** Where nobody would write three decimals, 250,000 is a quarter of a million. */
export const typedSum = (typed) =>
  typedAmount(String(typed).replace(/^(\D*[1-9]\d{0,2}),(\d{3}\D*)$/, "$1$2"));

export function numberIn({ name, text }, parse = typedNumber) {
  const value = parse(text);
  if (!Number.isNaN(value)) return value;
  const place = name ? `, for "${name}",` : "";
  throw new EntryError(`"${text}"${place} is not a number. Type one such as 5 or 12.5.`);
}

export const percentIn = (cell) => numberIn(cell, (text) => typedNumber(text, 2));

function valueOf(cell) {
  const { field, text } = cell;
  if (field.startsWith("group:")) return text;
  const value = PERCENTAGES.includes(field) ? percentIn(cell) : numberIn(cell, typedAmount);
  return value ?? (field in BLANK ? BLANK[field] : 0);
}

/** Pasted weights may be fractions or market values. Their total tells, and `say` is told. */
function asWeights(cells, say) {
  const amounts = cells.map(({ text }) => typedSum(text) ?? 0);
  const total = amounts.reduce((a, b) => a + b, 0);
  if (cells.length < 2 || cells.some(({ text }) => text.includes("%"))) return null;
  if (Math.abs(total - 1) < 0.02) {
    say("The pasted weights add up to 1, so they are read as fractions.");
    return amounts;
  }
  if (!(total > 100 * LEAST_MARKET_VALUES)) return null;
  say(
    `The pasted weights are read as market values, which add up to ${total.toLocaleString("en")}.`,
  );
  return amounts.map((amount) => amount / total);
}

/** With `say`, the cells were pasted. An `unknown` name with a return and a risk is a new asset. */
export function cellsChange(curve, { cells, unknown = [] }, say = null) {
  const change = { add_assets: unknown.map((name) => ({ name })), cells: {} };
  for (const [field, own] of Map.groupBy(cells, (cell) => cell.field)) {
    const values = (say && WEIGHTS.includes(field) && asWeights(own, say)) || own.map(valueOf);
    change.cells[field] = Object.fromEntries(own.map(({ name }, k) => [name, values[k]]));
    const isSmall = ({ text }, k) => !text.includes("%") && Math.abs(values[k]) <= 0.01;
    if (say && PERCENTAGES.includes(field) && own.every(isSmall) && values.some(Boolean)) {
      say(
        "The column is in percent, so a pasted 0.07 is 0.07%. If these are fractions, undo, and format them as percentages first.",
      );
    }
  }
  for (const asset of change.add_assets) {
    [asset.mu, asset.volatility] = [
      change.cells.mu?.[asset.name],
      change.cells.volatility?.[asset.name],
    ];
    if (typeof asset.mu !== "number" || typeof asset.volatility !== "number") {
      throw new EntryError(
        `${quoted(unknown)}: not among the assets. Correct or leave out those rows, or add them with a return and a risk.`,
      );
    }
  }
  if (!unknown.length) delete change.add_assets;
  // A benchmark that is being typed in is not yet one to measure risk against.
  if (change.cells.benchmark && !curve.limits.hasBenchmark) change.track_benchmark = false;
  return change;
}
