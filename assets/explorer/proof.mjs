// What the certificate proves of a curve, and what it does not.
import { element } from "../common/base.js";

const brief = (value) => (value ? value.toExponential(0) : "0");

function claim({ isAveraged, search }) {
  const meets = "Every portfolio on this curve meets the limits";
  if (isAveraged)
    return `${meets}. It is an average, and others have less risk for the same return.`;
  if (search?.caution) return `${meets}, and is the best for its own assets. ${search.caution}`;
  return `${meets}, and for the returns and risks given, none that does has less risk for its return.`;
}

export function proofOf(curve) {
  const { feasibility, optimality, consistency, tolerance } = curve.certificate;
  const checks =
    `Checked along the whole frontier. Worst residuals: ${brief(feasibility)} in the limits, and ` +
    `${brief(optimality)} in the optimality conditions (${brief(tolerance)} is allowed). ` +
    `Returns and risks match their weights to ${brief(consistency)}. ` +
    `Solved in ${curve.seconds.toFixed(curve.seconds < 0.1 ? 3 : 2)} s.`;
  return [
    element("p", {}, claim(curve)),
    element("p", {}, "The returns and risks themselves are estimates. Nothing proves them."),
    element("p", { class: "caption", hidden: curve.isAveraged }, checks),
  ];
}
