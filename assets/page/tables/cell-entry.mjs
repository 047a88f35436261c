// A grid with a row an asset, whose columns are the fields of an edit.
import { button, status } from "../globals.mjs";
import { cellsChange } from "./figures.mjs";
import { enter, onPaste } from "./grids.mjs";

export const enterCells = (session, names, field, text) =>
  enter(session, () => {
    const cells = names.map((name) => ({ name, field, text: String(text ?? "") }));
    return cellsChange(session.curve, { cells });
  });

export function takePastedCells(session, id) {
  onPaste(session, id, async (place) => {
    const said = new Set();
    const isTaken = await enter(session, () =>
      cellsChange(session.curve, place(), (text) => said.add(text)),
    );
    if (isTaken && said.size)
      status.say(
        [...said].join(" "),
        "info",
        button("Undo", () => session.undo()),
      );
  });
}
