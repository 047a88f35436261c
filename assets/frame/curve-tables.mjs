// The corners, the segments and the proof, one click from the plot.
import { callbacks } from "../bridge.mjs";
import { button, setText } from "../common/base.js";
import { byId } from "../common/fields.mjs";
import { proofOf } from "../explorer/proof.mjs";
import { panels } from "./panels.mjs";

export function setUpCurveTables(session) {
  const { explorer } = session;
  const title = "The corner portfolios, the segments, and what is proven";
  const about = { id: "open-corners", class: "quiet", "data-opens": "corners", title };
  explorer.tools.prepend(button("Corners", () => {}, about));
  for (const name of ["corners", "segments"]) panels.feedGrid(name, () => ({}));
  panels.onShow("proof", () => byId("proof").replaceChildren(...proofOf(session.curve)));
  callbacks.cornerChosen = ({ rowId }) => void explorer.hold(Number(rowId));
  explorer.graph.addEventListener("cursor", () =>
    setText(byId("segment"), `At the crosshair: ${explorer.scene.curve.describe(explorer.place)}`),
  );
}
