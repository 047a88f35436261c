// The risk-free rate, and whether risk is total or against the benchmark.
import { setField } from "../../bridge.mjs";
import { asTyped, typedPercent } from "../../common/base.js";
import { byId, isBeingTyped, onEntry } from "../../common/fields.mjs";
import { withNumber } from "../../frame/status.mjs";

export function setUpRiskSettings(session) {
  const [rate, measure] = ["risk-free", "risk-measure"].map(byId);
  const setRate = (value) => {
    const view = { risk_free: value ?? 0 };
    const label = `Risk-free rate ${asTyped(view.risk_free, 2)}%`;
    // Implied returns are excess returns over the same rate.
    if (session.curve.forecast.market === "present") session.setMarks(view, label);
    else session.edit({ forecast: { risk_free: value } }, { label, view });
  };
  onEntry(rate, (typed) => withNumber(typed, typedPercent, setRate));
  measure.addEventListener("change", () =>
    session.edit({ track_benchmark: measure.value === "tracking" }),
  );

  session.addEventListener("change", () => {
    const limits = Object.assign({}, session.curve.limits, ...session.pending);
    if (!isBeingTyped(rate)) setField(rate.id, { value: asTyped(session.view.risk_free, 2) });
    measure.value = limits.track_benchmark ? "tracking" : "total";
    measure.closest("label").hidden = !limits.hasBenchmark;
  });
}
