// Cells copied from a spreadsheet, and where in a table they belong.

/** A refusal, with its cause and its remedy. */
export class EntryError extends Error {}

const key = (text) => text.replaceAll("%", "").trim().toLowerCase();
const isText = (cell) => /\p{L}{2}/u.test(cell) && !/^[\d.,+-]+e/i.test(cell);

export const quoted = (names) =>
  names
    .slice(0, 4)
    .map((name) => `"${name}"`)
    .join(", ") + (names.length > 4 ? ` and ${names.length - 4} more` : "");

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

/**
 * The cells as { name, field, text }, and the `unknown` names among them.
 *
 * A `table` has the `rows` in view, all `names`, the editable `columns` ({ field, heading,
 * isText }), and the `row` and `column` pasted at; a `column` of −1 is that of the names.
 * Names in the block's first column and headings in its first row count before its place.
 */
export function placed(block, table) {
  const spelt = new Map(table.names.map((name) => [key(name), name]));
  const hasNames =
    table.column < 0 || (block[0].length > 1 && block.some(([first]) => spelt.has(key(first))));
  const values = block.map((row) => row.slice(hasNames ? 1 : 0));
  const headed = values[0].map((text) =>
    table.columns.find((one) => key(one.heading) === key(text)),
  );
  const width = Math.max(...values.map((row) => row.length));
  const inPlace = table.columns.slice(Math.max(table.column, 0)).slice(0, width);
  const isHeading = (text, k) => !text || (isText(text) && !inPlace[k]?.isText);
  const hasHeader =
    block.length > 1 &&
    (headed.some(Boolean) || (values[0].every(isHeading) && values[0].some(Boolean)));
  const columns = hasHeader && headed.some(Boolean) ? headed : inPlace;
  if (!width)
    throw new EntryError("These are names alone. Paste them into Search, to choose them.");
  if (columns.includes(undefined)) {
    const lost = values[0].filter((_, k) => !headed[k]);
    throw new EntryError(`The table has no column ${quoted(lost)}. Paste without it.`);
  }
  if (columns.length < width) {
    throw new EntryError(
      `The block has ${width} columns, and ${columns.length} fit here. Paste further left.`,
    );
  }
  const lines = values.slice(Number(hasHeader));
  const given = block.slice(Number(hasHeader)).map(([first]) => first);
  const names = hasNames
    ? given.map((name) => spelt.get(key(name)) ?? name)
    : table.rows.slice(table.row).slice(0, lines.length);
  if (names.length < lines.length) {
    throw new EntryError(
      `The block has ${lines.length} rows, and ${names.length} fit here. Paste higher up, or with the assets' names.`,
    );
  }
  const repeated = names.filter((name, k) => name && names.indexOf(name) < k);
  if (repeated.length) throw new EntryError(`The block names ${quoted(repeated)} twice. Keep one.`);
  const cells = lines.flatMap((line, k) =>
    names[k] || line.some(Boolean)
      ? line.map((text, place) => ({ name: names[k], field: columns[place].field, text }))
      : [],
  );
  const unknown = [...new Set(cells.map(({ name }) => name))].filter(
    (name) => !spelt.has(key(name)),
  );
  return { cells, unknown };
}
