// The figures of the point under the crosshair.
import { element, fixed, percent, setText } from "../common/base.js";
import { axisNames, currentPoint, scenarioColour } from "./figure.js";

const LONGEST_FIGURES = 7; // decimals of the return and the risk together, in the large type

const basisPoints = (fraction, isSigned) => `${fixed(1e4 * fraction, 1, isSigned)} bp`;

// Each line under the figures, by its id. It gives a text and the data behind it, or nothing.
const LINES = {
  hindsight(curve, place) {
    if (!curve.hindsight) return null;
    const error = curve.standardErrorAt(place);
    const text = `± ${percent(error)} standard error: not a forecast`;
    return [`${text}\nThis is ${curve.hindsight.words}`, { error }];
  },
  "risk-split"(curve, place) {
    const split = curve.specific && curve.splitAt(place);
    return (
      split && [`Factors ${percent(split.factors)} · specific ${percent(split.specific)}`, split]
    );
  },
  totals(curve, place) {
    const { total, limits } = curve;
    const parts = [
      total &&
        `In all: return ${percent(curve.returnAt(place))} · total risk ${percent(total.riskAt(place))}`,
      limits.budget !== 1 && `Net exposure ${percent(curve.netAt(place), 1)}`,
    ];
    return [parts.filter(Boolean).join(" · ")];
  },
  current(curve) {
    const now = currentPoint(curve);
    return (
      now && [`Current: ${percent(now.y)} ${curve.benchmark ? "active, " : ""}at ${percent(now.x)}`]
    );
  },
  cost(curve, place) {
    if (!curve.unlimited) return null;
    const cost = curve.costAt(place);
    const [earned, risk] = [cost.inReturn, cost.inRisk].map((part) => basisPoints(part));
    return [`The limits on holdings cost\n${earned} of return, or ${risk} of risk`, cost];
  },
  trust(curve, place, { shortfall, realised }) {
    const parts = [
      shortfall && `Band: ${shortfall.map((gap) => percent(gap)).join(" to ")} below the curve`,
      realised && `${realised.label}: ${percent(realised.y)} at ${percent(realised.x)}`,
    ];
    return [parts.filter(Boolean).join("\n")];
  },
};

export class Readout {
  constructor() {
    const figure = (key) => [key, { term: element("dt"), value: element("dd") }];
    this.figures = Object.fromEntries(["y", "x", "ratio"].map(figure));
    const pairs = Object.values(this.figures).map(({ term, value }) =>
      element("div", {}, term, value),
    );
    this.node = element("div", { id: "readout" }, element("dl", {}, ...pairs));
    this.lines = Object.keys(LINES).map((id) => element("p", { id, class: "caption" }));
    this.kept = element("table", { id: "scenario-readout" });
    this.node.append(...this.lines, this.kept);
  }

  /** What changes with the frontier, and not with the pointer. */
  prepare({ curve, scenarios }) {
    const names = axisNames(curve);
    for (const [key, { term }] of Object.entries(this.figures)) setText(term, names[key]);
    const row = ({ name, index }) => {
      const swatch = element("i", { style: `background:var(--${scenarioColour(index)})` });
      const heading = element("th", { scope: "row", title: name }, swatch, name);
      return element("tr", {}, heading, element("td"), element("td"));
    };
    const caption = element("caption", {}, "Kept frontiers, at the same risk");
    this.kept.replaceChildren(...(scenarios.length ? [caption, ...scenarios.map(row)] : []));
  }

  /** `others` has each kept frontier's point at this risk, or null where it has none. */
  show({ curve, view }, place, { digits, others, ...trust }) {
    const [point, ratio] = [curve.pointAt(place), curve.ratioAt(place, view.risk_free)];
    this.node.classList.toggle("has-long-figures", digits.x + digits.y > LONGEST_FIGURES);
    const data = { return: curve.returnAt(place), risk: point.x, ratio: ratio ?? "" };
    Object.assign(this.node.dataset, data, { held: !!view.held });
    for (const axis of ["x", "y"])
      setText(this.figures[axis].value, percent(point[axis], digits[axis]));
    setText(
      this.figures.ratio.value,
      ratio === null ? "–" : fixed(ratio, Math.abs(ratio) < 0.1 ? 3 : 2),
    );
    for (const line of this.lines) {
      const [text = "", behind] = LINES[line.id](curve, place, trust) ?? [];
      setText(line, text);
      Object.assign(line.dataset, behind);
    }
    others.forEach((other, k) => {
      const [, level, difference] = this.kept.rows[k].cells;
      difference.dataset.basisPoints = other ? 1e4 * (other.y - point.y) : "";
      setText(level, other ? percent(other.y, digits.y) + other.remark : "");
      setText(difference, other ? basisPoints(other.y - point.y, true) : "out of reach");
    });
  }
}
