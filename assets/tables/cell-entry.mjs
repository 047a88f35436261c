// A grid with a row an asset, whose columns are the fields of an edit.
import { counted } from "../common/base.js";
import { undoButton } from "../frame/notices.mjs";
import { status } from "../frame/status.mjs";
import { quoted } from "./block.mjs";
import { cellsChange, meaning } from "./figures.mjs";
import { enter, onPaste } from "./grids.mjs";

export const enterCells = (session, names, field, text) =>
  enter(session, () => {
    const cells = names.map((name) => ({ name, field, text: String(text ?? "") }));
    return cellsChange(session.curve, { cells });
  });

/** It always says where the cells went, since they may be out of view. */
export function takePastedCells(session, id) {
  const paste = async (place) => {
    const found = { said: [] };
    const isTaken = await enter(session, (options) => {
      const block = place();
      const assets = counted(new Set(block.cells.map(({ name }) => name)).size, "asset");
      found.said.push(`Pasted ${[...new Set(block.filled)].join(", ")} for ${assets}.`);
      if (block.unused.length) found.said.push(`Left out: ${quoted(block.unused)}.`);
      const change = cellsChange(session.curve, block, found);
      Object.assign(options, {
        label: "Paste",
        view: "value" in found ? { value: found.value } : {},
      });
      return change;
    });
    if (!isTaken) return;
    status.say([...new Set(found.said)].join(" "), "info", undoButton(session));
  };
  onPaste(session, id, paste, meaning);
}
