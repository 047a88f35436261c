// What the editable grids share: entries, pasting, the search, and the marks of typed figures.
import { fixed } from "../common/base.js";
import { gridApi, gridFunctions } from "../bridge.mjs";
import { byId } from "../common/fields.mjs";
import { status } from "../frame/status.mjs";
import { panels } from "../frame/panels.mjs";
import { blockOf, EntryError, placed } from "./block.mjs";

export const searchTerms = (text) =>
  text
    .split(/[,;]/)
    .map((term) => term.trim().toLowerCase())
    .filter(Boolean);

/**
 * Send the change that `make` gives, or say why what was typed makes none. `make` may fill in the
 * options of the edit, which it is given.
 */
export async function attemptEdit(session, make) {
  try {
    const options = {};
    await session.edit(make(options), options);
  } catch (error) {
    if (!(error instanceof EntryError)) throw error;
    status.say(error.message);
  }
}

/** Like `attemptEdit`, for a table: after a refusal it shows what it showed before. */
export async function enter(session, make) {
  const { id } = session;
  await attemptEdit(session, make);
  if (session.id === id) panels.refresh();
  return session.id !== id;
}

/** A pasted column of names becomes a list to search for. */
export function onSearch(id, search) {
  const input = byId(id);
  input.addEventListener("input", () => search(input.value));
  input.addEventListener("paste", (event) => {
    const names = blockOf(event.clipboardData.getData("text/plain")).map(([first]) => first);
    if (names.length < 2) return;
    event.preventDefault();
    document.execCommand("insertText", false, names.join(", "));
  });
}

/** `paste` gets a function that gives the placed cells, or throws their refusal. */
export function onPaste(session, id, paste, meaning = null) {
  document.addEventListener("paste", (event) => {
    if (!event.target.closest?.(`#${id}`)) return;
    const api = gridApi(id);
    const [block, focus] = [
      blockOf(event.clipboardData.getData("text/plain")),
      api.getFocusedCell(),
    ];
    const isOneCell = block.flat().length < 2;
    if (!focus || (isOneCell && event.target.matches("input"))) return;
    event.preventDefault();
    api.stopEditing(true);
    const rows = [];
    api.forEachNodeAfterFilterAndSort(({ data }) => rows.push(data.name));
    const definitions = api.getAllDisplayedColumns().map((one) => one.getColDef());
    const columns = definitions
      .filter(({ editable, field }) => editable && field !== "name")
      .map(({ field, headerName }) => ({
        field,
        heading: headerName,
        isText: field.startsWith("group:"),
      }));
    const column = columns.findIndex(({ field }) => field === focus.column.getColId());
    const { names, renamed: former } = session.curve;
    const table = { rows, names, former, meaning, columns, row: focus.rowIndex, column };
    paste(() => placed(block, table));
  });
}

Object.assign(gridFunctions, {
  figure: (value, digits, signed) =>
    typeof value === "number"
      ? fixed(value, digits, signed).replace(/(?<!\.\d*)\B(?=(\d{3})+(?!\d))/g, ",")
      : (value ?? ""),
  // Tab leaves a grid of 3,000 rows; the arrow keys move within it.
  leaveGrid: (params) => (params.editing ? params.nextCellPosition : false),
  isTyped: ({ data, colDef }) => data?.typed?.[colDef.field] !== undefined,
  typedOver: ({ data, colDef }) => {
    const given = data?.typed?.[colDef.field];
    return given === undefined
      ? ""
      : `The data have ${given.toFixed(2)}. Empty the cell to reset it.`;
  },
});
