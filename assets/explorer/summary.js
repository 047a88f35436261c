// The line that says what is on screen, and the start of the offline page.
import { counted, element, setTheme } from "../common/base.js";
import { Curve } from "./curve.js";
import { Explorer } from "./explorer.js";

export const showSummary = (node, curve) => {
  const { feasibility, optimality, consistency, tolerance } = curve.certificate;
  const brief = (value) => (value ? value.toExponential(0) : "0");
  const proof = element(
    "div",
    { id: "proof", class: "card", popover: true, role: "note" },
    element("h2", {}, "What is proven"),
    element(
      "p",
      {},
      curve.isAveraged
        ? "Every portfolio on this curve meets the limits. It is an average, and others have less risk for the same return."
        : curve.search?.caution
          ? `Every portfolio on this curve meets the limits, and is the best for its own assets. ${curve.search.caution}`
          : "For the returns, risks and limits given, every portfolio on this curve meets the limits, " +
            "and none that does has less risk for its return.",
    ),
    element("p", {}, "The returns and risks themselves are estimates. Nothing proves them."),
    element(
      "p",
      { class: "caption", hidden: curve.isAveraged },
      `Checked along the whole frontier. Worst residuals: ${brief(feasibility)} in the limits, and ` +
        `${brief(optimality)} in the optimality conditions (${brief(tolerance)} is allowed). ` +
        `Returns and risks match their weights to ${brief(consistency)}. ` +
        `Solved in ${curve.seconds.toFixed(curve.seconds < 0.1 ? 3 : 2)} s.`,
    ),
  );
  const ask = { id: "certificate", type: "button", class: "link", popovertarget: "proof" };
  const included = curve.names.length - curve.excluded.size;
  const assets =
    (curve.excluded.size ? `${included.toLocaleString("en")} of ` : "") +
    counted(curve.names.length, "asset");
  node.replaceChildren(
    element("strong", { title: curve.title }, curve.title),
    element("span", {}, assets),
    element("span", {}, curve.isAveraged ? "averaged" : counted(curve.cornerCount, "corner")),
    element("span", {}, element("button", ask, "What is proven?")),
    proof,
  );
};

/** The scenarios and pins that can share the plot: risk and tracking error cannot. */
export const scene = (curve, marks, view, curveOf) => {
  const comparable = (items) =>
    items
      .map((item, index) => ({ ...item, index, curve: curveOf(item.id) }))
      .filter((item) => item.curve && !item.curve.benchmark === !curve.benchmark);
  return {
    curve,
    marks,
    view,
    scenarios: comparable(view.scenarios).filter((item) => !item.curve.isRescaled(curve)),
    pins: comparable(view.pins),
  };
};

export const showSaved = ({ curves: payloads, marks, view, overlays }) => {
  const curves = payloads.map((payload) => new Curve(payload));
  curves[0].overlays = overlays;
  setTheme(null);
  showSummary(document.getElementById("summary"), curves[0]);
  const warnings = curves[0].notes.filter((note) => note.warning);
  const root = document.getElementById("explorer");
  root.append(...warnings.map(({ text }) => element("p", { class: "notice is-warning" }, text)));
  const explorer = new Explorer(root);
  explorer.show(scene(curves[0], marks, view, (id) => curves[id]));
  explorer.caution(curves[0].cautions);
};
