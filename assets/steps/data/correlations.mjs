// The table of correlations. A column's field is "with:" and an asset's name.
import { callbacks, gridFunctions } from "../../bridge.mjs";
import { panels } from "../../frame/panels.mjs";
import { EntryError, notAmongAssets } from "../../tables/block.mjs";
import { numberIn } from "../../tables/figures.mjs";
import { enter, onPaste, onSearch, searchTerms } from "../../tables/grids.mjs";

const TYPING_MS = 200;
const DEEPEST_TINT = 55; // percent; text stays legible on it in both themes

const entryOf = (cell) => [cell.name, cell.field.slice("with:".length), numberIn(cell)];

export function setUpCorrelations(session) {
  let terms = [];
  let timer = null;
  panels.feedGrid("correlations", () => ({ changes: session.pending, terms }));
  onSearch("correlation-search", (text) => {
    terms = searchTerms(text);
    clearTimeout(timer);
    timer = setTimeout(() => panels.refresh(), TYPING_MS);
  });

  onPaste(session, "correlations-grid", (place) =>
    enter(session, () => {
      const { cells, unknown } = place();
      if (unknown.length) {
        throw new EntryError(
          `${notAmongAssets(unknown, session.curve.names)} Correct or leave out those rows.`,
        );
      }
      return { correlations: cells.filter(({ text }) => text).map(entryOf) };
    }),
  );
  callbacks.correlationsEdited = (events) => {
    for (const { rowId, colId, value } of events ?? []) {
      const cell = { name: rowId, field: colId, text: String(value ?? "") };
      enter(session, () => ({ correlations: [entryOf(cell)] }));
    }
  };
  gridFunctions.tinted = ({ value, data, colDef }) => {
    if (colDef.field === `with:${data.name}`) return { backgroundColor: "var(--raised)" };
    const tint = DEEPEST_TINT * Math.min(Math.abs(value) || 0, 1);
    const hue = `var(--series-${value > 0 ? 1 : 6})`;
    return { backgroundColor: `color-mix(in srgb, ${hue} ${tint}%, var(--surface))` };
  };
}
