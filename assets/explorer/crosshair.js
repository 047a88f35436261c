// The crosshair: an overlay on the plot, since Plotly takes several frames to move anything.
import { element, percent, setText } from "../common/base.js";
import { scenarioColour } from "./figure.js";

const moveTo = (node, x, y) => (node.style.transform = `translate(${x}px, ${y}px)`);

export class Crosshair {
  constructor(container) {
    for (const part of ["across", "down", "ghost", "realised", "dot", "riskTag", "returnTag", "assetTag"]) {
      this[part] = element("div", { class: `crosshair-${part}`, hidden: true });
    }
    this.others = element("div");
    const { across, down, ghost, others, dot, riskTag, returnTag, assetTag } = this;
    const attributes = { class: "crosshair", "aria-hidden": "true" };
    this.node = element(
      "div",
      attributes,
      ghost,
      others,
      this.realised,
      dot,
      riskTag,
      returnTag,
      assetTag,
    );
    // The lines run under the plot, so that they strike no label.
    this.lines = element("div", attributes, across, down);
    container.prepend(this.lines);
    container.append(this.node);
  }

  setScenarios(scenarios) {
    this.others.replaceChildren(
      ...scenarios.map(({ index }) =>
        element("div", {
          class: "crosshair-other",
          style: `background:var(--${scenarioColour(index)})`,
        }),
      ),
    );
  }

  /** `point` is in data. Returns its pixel across, or null if it is out of view. */
  show(point, scale, { isHeld, digits, others, realised }) {
    const pixel = scale.toPixels(point);
    const inView = scale.holds(pixel);
    for (const part of [this.across, this.down, this.dot, this.riskTag, this.returnTag])
      part.hidden = !inView;
    for (const layer of [this.lines, this.node]) layer.classList.toggle("is-held", isHeld);
    others.forEach((other, k) => this.#mark(this.others.children[k], other, scale));
    this.#mark(this.realised, realised, scale);
    if (!inView) return null;
    this.across.style.width = `${scale.width}px`;
    this.down.style.height = `${scale.height}px`;
    moveTo(this.across, scale.left, pixel.y);
    moveTo(this.down, pixel.x, scale.top);
    moveTo(this.dot, pixel.x, pixel.y);
    moveTo(this.riskTag, pixel.x, scale.top + scale.height);
    moveTo(this.returnTag, scale.left, pixel.y);
    setText(this.riskTag, percent(point.x, digits.x));
    setText(this.returnTag, percent(point.y, digits.y));
    return pixel.x;
  }

  /** While a point is held, this shows where a click would move it. */
  showGhost(point, scale) {
    this.#mark(this.ghost, point, scale);
  }

  nameAsset(point, scale) {
    if (point) setText(this.assetTag, point.text);
    this.#mark(this.assetTag, point, scale);
  }

  #mark(node, point, scale) {
    const pixel = point && scale.toPixels(point);
    node.hidden = !pixel || !scale.holds(pixel);
    if (pixel) moveTo(node, pixel.x, pixel.y);
  }
}
