// Typed or pasted cells of the asset table → one change. Its cells hold percentages.
import { typedNumber } from "../common/base.js";
import { EntryError, notAmongAssets } from "./block.mjs";

const WEIGHTS = ["current", "benchmark"];
const PERCENTAGES = ["mu", "volatility", "lower", "upper", ...WEIGHTS];
// What an emptied cell means, where it is not zero.
const BLANK = { mu: null, volatility: null, lower: null, upper: null, lot: 1 };
const LEAST_MARKET_VALUES = 1000; // in all
const NEARLY_ONE = 0.2;
const SMALL =
  "The column is in percent, so 0.07 is 0.07%. If these are fractions, undo, and format them as percentages first.";
const NOT_ARITHMETIC =
  "These are headed as compound returns, and the frontier needs arithmetic ones, which are higher by about half the variance. Paste those, or load the table as a file to convert it.";
// What spreadsheets head their columns with. "value" and "shares" become the current weights.
const HEADINGS = [
  ["benchmark", "Benchmark %", /^(benchmark|index)( weights?)?$/],
  ["current", "Current %", /^((current|actual) )?(weights?|allocation)$|^(actual|current)$/],
  ["value", "Current %", /^((market|mkt|current) )?(value|val)$|^(amount|mv)$/],
  ["shares", "Shares", /^(shares( now| held)?|quantity|qty|units)$/],
  ["mu", "Return %", /^((expected|arithmetic) )?return$|^mean$/],
  ["volatility", "Risk %", /^(risk|vol|volatility|(std|st|standard)\.? ?dev(iation)?\.?)$/],
  ["lower", "Min %", /^min(imum)?( weight)?$/],
  ["upper", "Max %", /^max(imum)?( weight)?$/],
  ["price", "Price", /^(last )?price$|^(last|close)$/],
  ["lot", "Lot", /^lots?( size)?$/],
];

/** Money may come with its sign, and with marks between the thousands. */
function typedAmount(typed) {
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
  const value = parse(/^[-–]$/.test(text) ? "0" : text); // as accountants write zero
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

/** The column that a heading means. Plain weights are the benchmark's if they are pasted there. */
export function meaning(heading, pastedAt) {
  const plain = heading.replaceAll(/\(.*?\)|\p{Sc}/gu, "").trim();
  const [field, words] = HEADINGS.find(([, , pattern]) => pattern.test(plain)) ?? [];
  const isPlainWeight = field === "value" || /^(weights?|allocation)$/.test(plain);
  if (isPlainWeight && pastedAt?.field === "benchmark") return pastedAt;
  return field && { field, heading: words };
}

const total = (amounts) => amounts.reduce((a, b) => a + b, 0);
const byName = (cells, values) => Object.fromEntries(cells.map(({ name }, k) => [name, values[k]]));
const amountsIn = (cells) => cells.map((cell) => numberIn(cell, typedSum) ?? 0);

/**
 * A statement's columns as part of a `change`, and out of `columns`. The server values shares at
 * the prices beside them, or else at those that it knows.
 */
function takeHoldings(columns, change, found) {
  const [values, shares] = ["value", "shares"].map((field) => columns.get(field));
  if (!(values || shares)) return;
  const [counts, amounts] = [shares, values].map((cells) => cells && amountsIn(cells));
  // A line of cash has a value and no count.
  const isCounted = shares && !amounts?.some((amount, k) => amount && !counts[k]);
  if (isCounted) {
    change.current_shares = byName(shares, counts);
    found.value = null;
    found.said.push("The shares are valued at their prices, and replace the current weights.");
  } else change.cells.current = byName(values, asShares(amounts, "current", found));
  if (isCounted && values && !columns.has("price")) {
    const prices = shares.map(({ name }, k) => [name, amounts[k] / counts[k]]);
    change.cells.price = Object.fromEntries(prices.filter(([, price]) => price > 0));
  }
  for (const field of ["value", "shares", "current"]) columns.delete(field);
}

/** Pasted weights may be fractions or market values, which their total tells. */
function asWeights(cells, found) {
  if (cells.length < 2 || cells.some(({ text }) => text.includes("%"))) return null;
  const amounts = amountsIn(cells);
  if (total(amounts) > LEAST_MARKET_VALUES) return asShares(amounts, cells[0].field, found);
  if (Math.abs(total(amounts) - 1) > NEARLY_ONE) return null;
  found.said.push("The weights add up to about 1, so they are read as fractions.");
  return amounts;
}

function asShares(amounts, field, found) {
  const sum = total(amounts);
  if (!(sum > 0))
    throw new EntryError("The market values add up to nothing. Paste weights instead.");
  found.said.push(`The weights are read as market values, of ${sum.toLocaleString("en")} in all.`);
  if (field !== "benchmark") found.value = sum;
  return amounts.map((amount) => amount / sum);
}

/**
 * An `unknown` name with a return and a risk is a new asset. For pasted cells, `found` gathers
 * what is to be `said` of them, and the portfolio's `value`: null if it is that of their shares.
 */
export function cellsChange(curve, { cells, unknown = [], headings = [] }, found = null) {
  const columns = Map.groupBy(cells, (cell) => cell.field);
  const change = { add_assets: unknown.map((name) => ({ name })), cells: {} };
  takeHoldings(columns, change, found);
  for (const [field, own] of columns) {
    const weights = found && WEIGHTS.includes(field) && asWeights(own, found);
    const values = weights || own.map(valueOf);
    change.cells[field] = byName(own, values);
    const isSmall = ({ text }, k) => !text.includes("%") && Math.abs(values[k]) <= 0.01;
    if (
      found &&
      !weights &&
      PERCENTAGES.includes(field) &&
      own.every(isSmall) &&
      values.some(Boolean)
    ) {
      found.said.push(SMALL);
    }
  }
  const saysCompound = (heading) => new RegExp(curve.compoundHeading, "i").test(heading);
  if (change.cells.mu && headings.some(saysCompound)) {
    found.said.push(NOT_ARITHMETIC);
  }
  for (const asset of change.add_assets) {
    for (const field of ["mu", "volatility"]) asset[field] = change.cells[field]?.[asset.name];
    if (typeof asset.mu !== "number" || typeof asset.volatility !== "number") {
      throw new EntryError(
        `${notAmongAssets(unknown, curve.names)} Correct or leave out those rows, or add the assets first.`,
      );
    }
  }
  if (!unknown.length) delete change.add_assets;
  // A benchmark that is being typed in is not yet one to measure risk against.
  if (change.cells.benchmark && !curve.limits.hasBenchmark) change.track_benchmark = false;
  return change;
}
