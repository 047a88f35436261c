// The band of uncertainty: its switch, its settings, and the way to the averaged frontier.
import { setField } from "../../bridge.mjs";
import { byId, onClick } from "../../common/fields.mjs";
import { MOST_KEPT } from "../compare/kept-frontiers.mjs";
import { bindSettings } from "./settings.mjs";

const EXACT = "Exact frontier";

export function setUpUncertainty(session) {
  bindSettings(session, "resample", { draws: 0, seed: 0, periods: 0, periods_per_year: 0 });

  onClick("band", () => {
    const isOn = !session.view.display.resample;
    session.setSwitch("resample", isOn, `${isOn ? "Show" : "Hide"} uncertainty`);
  });
  // The exact frontier is kept, so that it stays in view.
  onClick("open-averaged", () => {
    const { id, curve, view } = session;
    const others = view.scenarios.filter(({ name }) => name !== EXACT);
    const isKept = others.length >= MOST_KEPT || others.some((one) => one.id === id);
    const scenarios = isKept ? view.scenarios : [...others, { name: EXACT, id }];
    session.restore(curve.overlays.resample.averaged.id, "Open the averaged frontier", {
      scenarios,
    });
  });

  let shownHints = null;
  const show = () => {
    const { curve, view } = session;
    const drawn = view.display.resample && curve.overlays.resample;
    const averaged = curve.isAveraged ? "This frontier is the draws' average. Undo goes back." : "";
    Object.assign(byId("band"), {
      ariaChecked: String(!!view.display.resample),
      disabled: curve.isAveraged,
    });
    byId("averaged-section").hidden = !drawn?.averaged;
    byId("resample-notes").textContent = drawn ? drawn.notes.join(" ") : averaged;
    const isYearly = (curve.period.inYear ?? 1) === 1;
    const hints = curve.method.length
      ? ["use the history", "as in the history"]
      : ["60", isYearly ? "12" : "1"];
    if (String(hints) === shownHints) return;
    shownHints = String(hints);
    setField("resample-periods", { placeholder: hints[0] });
    setField("resample-periods_per_year", { placeholder: hints[1] });
  };
  for (const event of ["change", "overlay"]) session.addEventListener(event, show);
}
