// Beside the band: its settings, and the way to the averaged frontier.
import { setField } from "../../bridge.mjs";
import { button, element } from "../../common/base.js";
import { byId } from "../../common/fields.mjs";
import { MOST_SCENARIOS } from "../compare/scenarios.js";
import { bindSettings } from "./settings.mjs";

const EXACT = "Exact frontier";

export function setUpUncertainty(session) {
  bindSettings(session, "resample", { draws: 0, seed: 0, periods: 0, periods_per_year: 0 });

  /** The exact frontier stays in view, as a scenario. */
  const openAveraged = () => {
    const { id, curve, view } = session;
    const others = view.scenarios.filter(({ name }) => name !== EXACT);
    if (others.length < MOST_SCENARIOS && !others.some((one) => one.id === id)) {
      session.setItems("scenarios", [...others, { name: EXACT, id }]);
    }
    session.restore(curve.overlays.resample.averaged.id);
  };
  const settings = button("Settings", () => byId("uncertainty-dialog").showModal(), {
    id: "uncertainty-settings",
    class: "link",
  });
  const averaged = button("Open the averaged frontier", openAveraged, {
    id: "open-averaged",
    class: "link",
  });
  const links = element("span", { hidden: true }, settings, averaged);
  session.explorer.notes.append(links);

  const show = () => {
    const { curve, view } = session;
    const [drawn, hasHistory] = [curve.overlays.resample, curve.method.length > 0];
    links.hidden = !view.display.resample || curve.isAveraged || !!curve.search;
    averaged.hidden = !drawn;
    byId("resample-notes").textContent = drawn?.notes.join(" ") ?? "";
    const isYearly = (curve.period.inYear ?? 1) === 1;
    setField("resample-periods", { placeholder: hasHistory ? "use the history" : "60" });
    setField("resample-periods_per_year", {
      placeholder: hasHistory ? "as in the history" : isYearly ? "12" : "1",
    });
  };
  session.addEventListener("overlay", show);
}
