// Cells copied from a spreadsheet, and where in a table they belong.
import { likelyName, nameFinder } from "./names.mjs";

/** A refusal, with its cause and its remedy. */
export class EntryError extends Error {}

const TOTAL = /^(grand |sub-?)?totals?:?$|^sum$/i;

const key = (text) => text.replaceAll("%", "").trim().toLowerCase();
const isText = (cell) => /\p{L}{2}/u.test(cell) && !/^[\d.,+-]+e/i.test(cell);

const MOST_QUOTED = 4;

/** `aside` gives any words to follow a name. */
export const quoted = (names, aside = () => "") =>
  names
    .slice(0, MOST_QUOTED)
    .map((name) => `"${name}"${aside(name)}`)
    .join(", ") + (names.length > MOST_QUOTED ? ` and ${names.length - MOST_QUOTED} more` : "");

/** Says that names are `unknown`, each with the one of the assets' `names` that it resembles. */
export function notAmongAssets(unknown, names) {
  const suggestion = (name) => {
    const likely = likelyName(name, names);
    return likely ? ` (likely "${likely}")` : "";
  };
  return `${quoted(unknown, suggestion)}: not among the assets.`;
}

/** Rows of trimmed cells. A spreadsheet puts a cell with a tab or a line break in quotes. */
export function blockOf(text) {
  const rows = [[]];
  const cells = /(?:"((?:[^"]|"")*)"|([^\t\n]*))(\t|\n)/g;
  const whole = `${text.replaceAll(/\r\n?/g, "\n").replace(/\n+$/, "")}\n`;
  for (const [, inQuotes, plain, end] of whole.matchAll(cells)) {
    rows.at(-1).push((inQuotes?.replaceAll('""', '"') ?? plain).trim());
    if (end === "\n") rows.push([]);
  }
  return rows.slice(0, -1);
}

/** For each column of values, the table's column, or undefined if it is to be left out. */
function columnsFor(headings, inPlace, table) {
  const own = (text) => table.columns.find((one) => key(one.heading) === key(text));
  const found = headings.map((text) => own(text) ?? table.meaning?.(key(text), inPlace[0]));
  // One column under a heading of the user's own goes where it is pasted. Of several, none can.
  if (headings.length === 1 && table.column >= 0) return [found[0] ?? inPlace[0]];
  if (!found.some(Boolean)) {
    throw new EntryError(
      `The table has no column ${quoted(headings)}. Paste one column at a time, on its own cells.`,
    );
  }
  return found.map((one, k) =>
    found.findIndex((x) => x?.field === one?.field) < k ? undefined : one,
  );
}

/**
 * The cells as { name, field, text }, the `unknown` names among them, the headings of the
 * columns that are `filled`, and the block's own `headings`, used and `unused`.
 *
 * A `table` has the `rows` in view, all `names`, the editable `columns` ({ field, heading,
 * isText }), and the `row` and `column` pasted at; a `column` of −1 is that of the names. It may
 * know `former` names, and the `meaning` of other headings. Names in the block's first column and
 * headings in its first row count before its place.
 */
export function placed(block, table) {
  const pairs = [...Object.entries(table.former ?? {}), ...table.names.map((name) => [name, name])];
  const ownName = nameFinder(pairs);
  const isKnown = (name) => ownName(name) !== undefined;
  const hasNames =
    table.column < 0 || (block[0].length > 1 && block.some(([first]) => isKnown(first)));
  const kept = block.filter(([first]) => !(hasNames && TOTAL.test(first) && !isKnown(first)));
  const values = kept.map((row) => row.slice(hasNames ? 1 : 0));
  const width = Math.max(0, ...values.map((row) => row.length));
  if (!width)
    throw new EntryError("These are names alone. Paste them into Search, to choose them.");
  const inPlace = table.columns.slice(Math.max(table.column, 0)).slice(0, width);
  const isOwnHeading = (text) => table.columns.some((one) => key(one.heading) === key(text));
  const isHeading = (text, k) => !text || (isText(text) && !(width === 1 && inPlace[k]?.isText));
  const [top] = values;
  const hasHeader =
    kept.length > 1 &&
    !(hasNames && isKnown(kept[0][0])) &&
    (top.some(isOwnHeading) || (top.every(isHeading) && top.some(Boolean)));
  const columns = hasHeader ? columnsFor(top, inPlace, table) : inPlace;
  if (columns.length < width) {
    throw new EntryError(
      `The block has ${width} columns, and ${columns.length} fit here. Paste further left.`,
    );
  }
  const lines = values.slice(Number(hasHeader));
  const names = hasNames
    ? kept.slice(Number(hasHeader)).map(([name]) => ownName(name) ?? name)
    : table.rows.slice(table.row).slice(0, lines.length);
  if (names.length < lines.length) {
    throw new EntryError(
      `The block has ${lines.length} rows, and ${names.length} fit from here. Paste it with the assets' names.`,
    );
  }
  const repeated = names.filter((name, k) => name && names.indexOf(name) < k);
  if (repeated.length) throw new EntryError(`The block names ${quoted(repeated)} twice. Keep one.`);
  const cellsOf = (line, name) =>
    line.flatMap((text, k) => (columns[k] ? [{ name, field: columns[k].field, text }] : []));
  const cells = lines.flatMap((line, k) =>
    names[k] || line.some(Boolean) ? cellsOf(line, names[k]) : [],
  );
  return {
    cells,
    unknown: [...new Set(cells.map(({ name }) => name))].filter((name) => !isKnown(name)),
    filled: columns.filter(Boolean).map(({ heading }) => heading),
    headings: hasHeader ? top.filter((text, k) => columns[k]) : [],
    unused: top.filter((text, k) => text && !columns[k]),
  };
}
