// Ranges of cells: { top, left, bottom, right }, counted from 1. An end of null is open.

export const letters = (column) =>
  column
    ? letters(Math.floor((column - 1) / 26)) + String.fromCharCode(65 + ((column - 1) % 26))
    : "";

const columnOf = (text) =>
  [...text.toUpperCase()].reduce((number, letter) => 26 * number + letter.charCodeAt(0) - 64, 0);

export const written = ({ top, left, bottom, right }) =>
  `${letters(left)}${top}:${letters(right)}${bottom ?? ""}`;

/** B2, B2:D61, B2:D, B:D or 2:5. Null if it is none of them. */
export function parsed(text) {
  const match = /^([a-z]{0,3})(\d*)(:([a-z]{0,3})(\d*))?$/i.exec(text.replace(/[\s$]/g, ""));
  if (!match) return null;
  const [, left, top, hasEnd, right = left, bottom = top] = match;
  if (hasEnd ? !((left || top) && (right || bottom)) : !(left && top)) return null;
  const corner = (row, column) => ({ row: Number(row) || null, column: columnOf(column) || null });
  return between(corner(top, left), corner(bottom, right));
}

/** From one cell to another. A heading has no row, or no column, and stands for all of them. */
export function between(from, to) {
  const ends = (a, b) => (b === null ? [a ?? 1, null] : [Math.min(a ?? 1, b), Math.max(a ?? 1, b)]);
  const [[top, bottom], [left, right]] = [ends(from.row, to.row), ends(from.column, to.column)];
  return { top, left, bottom, right };
}

export const overlap = (a, b) =>
  a.top <= (b.bottom ?? Infinity) &&
  b.top <= (a.bottom ?? Infinity) &&
  a.left <= (b.right ?? Infinity) &&
  b.left <= (a.right ?? Infinity);

export const holds = (range, row, column) =>
  overlap(range, { top: row, left: column, bottom: row, right: column });

const isGuide = (role) => ["names", "dates", "ignore"].includes(role);

/** The options that set a range, and take back the earlier ones that it corrects. */
export function optionsFor({ prefix, marks }, range, role, units) {
  const corrects = (mark) =>
    overlap(mark, range) && (mark.role === role || !(isGuide(mark.role) || isGuide(role)));
  return {
    ...Object.fromEntries(marks.filter(corrects).map(({ key }) => [key, ""])),
    [`cells@${prefix}${written(range)}`]: `${role} ${units}`.trim(),
  };
}
