// Dots: evenly spaced portfolios on the curve, set in the Show menu.
import { element, typedNumber } from "../common/base.js";
import { isBeingTyped, onEntry, setOptions } from "../common/fields.mjs";
import { withNumber } from "./status.mjs";

const USUAL_COUNT = 20;
const SPACINGS = {
  "": "No dots",
  return: "Return (e-constraint)",
  lambda: "λ (λ-parameter)",
  risk: "Risk",
  arc: "Length of the curve",
};

export function setUpDots(session) {
  const spacing = element("select", { id: "dot-spacing" });
  const count = element("input", { id: "dot-count", inputmode: "numeric", autocomplete: "off" });
  const field = (label, input) =>
    element("label", { class: "field" }, element("span", {}, label), input);
  setOptions(spacing, Object.entries(SPACINGS));
  session.explorer.showMenu.menu.append(
    element(
      "div",
      { class: "menu-section dots" },
      field("Dots, evenly spaced in", spacing),
      field("Number", count),
    ),
  );

  const setDots = (number) => {
    const dots =
      spacing.value && number !== 0
        ? { count: number ?? USUAL_COUNT, spacing: spacing.value }
        : null;
    session.setMarks({ dots }, dots ? "Show dots" : "Hide dots");
  };
  spacing.addEventListener("change", () => setDots(session.view.dots?.count));
  onEntry(count, (typed) =>
    withNumber(
      typed,
      typedNumber,
      (number) => {
        if (number !== null) spacing.value ||= "return";
        setDots(number ?? 0);
      },
      "20",
    ),
  );
  session.addEventListener("change", () => {
    const { dots } = session.view;
    spacing.value = dots?.spacing ?? "";
    if (!isBeingTyped(count)) count.value = dots?.count ?? "";
  });
}
