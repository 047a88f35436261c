// The Plotly plot, redrawn when the scene, the zoom or the size changes, and never by the pointer.
import { cssColour, element } from "../common/base.js";
import { assetPoints, currentPoint, figure as figureOf, legendHeight, plotTypeSize, riskFreePoint } from "./figure.js";
import { fittedRanges, stillFits } from "./framing.js";
import { scale as scaleOf } from "./geometry.js";
import { overlayPoints } from "./overlays.mjs";

const MARGIN = { l: 74, r: 16, t: 10, b: 46, pad: 0, autoexpand: false };
const marginForType = () => {
  const grown = plotTypeSize() / 11.5;
  return { ...MARGIN, l: MARGIN.l * grown, b: MARGIN.b * grown };
};
const CONFIG = {
  displayModeBar: false,
  doubleClick: false,
  showTips: false,
  showAxisRangeEntryBoxes: false,
};
const NARROWEST = 1e-11; // of an axis's size; closer in, doubles have no digits left

export class Plot {
  #figureFor = null;
  #snug = null; // the ranges of a fresh fit, which a picture takes
  #assetCount = null;

  /** `onZoom` gets the ranges that the user chose, or null for "fit". */
  constructor(container, onZoom) {
    this.container = container;
    this.onZoom = onZoom;
    this.node = container.appendChild(
      element("div", { class: "plotly-host", "aria-hidden": "true" }),
    );
    this.fitted = null;
  }

  /** Read from Plotly each time, so that it is right in the middle of a pan too. */
  get scale() {
    const { xaxis, yaxis } = this.node._fullLayout;
    const ranges = [...xaxis.range, ...yaxis.range].map((edge) => edge / 100);
    const frame = {
      left: xaxis._offset,
      top: yaxis._offset,
      width: xaxis._length,
      height: yaxis._length,
    };
    return scaleOf(ranges, frame);
  }

  /** With `steady`, the axes stay as they are if the new curves still suit them. */
  fit(scene, steady) {
    const { curve, scenarios, view } = scene;
    const essential = [curve, ...scenarios.map((one) => one.curve)].flatMap((one) =>
      [one.farPlace, one.bottom].map((place) => one.pointAt(place)),
    );
    if (curve.unlimited) essential.push(curve.unlimited.pointAt(curve.unlimited.bottom));
    essential.push(...scene.pins.map(({ point }) => point));
    if (curve.current) essential.push(currentPoint(curve));
    if (riskFreePoint(scene)) essential.push(riskFreePoint(scene));
    essential.push(...overlayPoints(scene));
    const assets = view.display.hideAssets ? [] : assetPoints(curve);
    this.#snug = fittedRanges(essential, assets);
    const stays = steady && assets.length === this.#assetCount;
    this.#assetCount = assets.length;
    if (!(stays && stillFits(this.fitted, this.#snug, essential))) this.fitted = this.#snug;
  }

  /** Returns how many assets lie outside the view. */
  draw(scene, palette) {
    const width = Math.max(this.container.clientWidth, 200);
    const height = Math.max(this.container.clientHeight, 150);
    const isFirst = !this.#figureFor;
    this.#figureFor = (size, bare, fitted = this.fitted) => {
      const legend = legendHeight(scene, size.width - bare.l - bare.r);
      const margin = { ...bare, t: bare.t + Math.min(legend, size.height / 3) };
      const inner = {
        width: size.width - margin.l - margin.r,
        height: size.height - margin.t - margin.b,
      };
      const scale = scaleOf(scene.view.zoom ?? fitted, {
        left: margin.l,
        top: margin.t,
        ...inner,
      });
      const figure = figureOf(scene, scale, palette);
      return { ...figure, layout: { ...figure.layout, ...size, margin } };
    };
    const { data, layout, hiddenAssets } = this.#figureFor({ width, height }, marginForType());
    Plotly.react(this.node, data, layout, CONFIG);
    if (isFirst) {
      this.node.on("plotly_relayout", (change) => {
        if (change["xaxis.autorange"] || change["yaxis.autorange"]) this.onZoom(null);
        else if (Object.keys(change).some((key) => key.includes("range")))
          this.onZoom(this.scale.ranges);
      });
    }
    return hiddenAssets;
  }

  /** Scale both axes by `factor`, keeping `centre` (in data) where it is. */
  zoomAround(centre, factor) {
    const ranges = this.scale.ranges.map((edge, k) => {
      const fixed = k < 2 ? centre.x : centre.y;
      return fixed + (edge - fixed) * factor;
    });
    const relativeWidth = (ranges[1] - ranges[0]) / (this.fitted[1] - this.fitted[0]);
    if (relativeWidth > NARROWEST && relativeWidth < 1e4) this.onZoom(ranges);
  }

  async image(format) {
    const size = { width: 1100, height: 680 };
    const margin = { ...MARGIN, t: 56, r: 32, b: 56 };
    const { data, layout, title, cautions } = this.#figureFor(size, margin, this.#snug);
    const corner = { xref: "paper", yref: "paper", x: 1, y: 0, align: "right", showarrow: false };
    const ink = { font: { color: cssColour("ink") }, bgcolor: layout.paper_bgcolor };
    const caution = { ...corner, ...ink, text: cautions.join("<br>") };
    layout.annotations = cautions.length ? [caution] : [];
    layout.title = { text: title, x: 0.06, y: 0.96, font: { size: 16, ...ink.font } };
    const options = { format, imageDataOnly: true, scale: format === "png" ? 2 : 1, ...size };
    const content = await Plotly.toImage({ data, layout }, options);
    if (format === "svg") return new Blob([content], { type: "image/svg+xml" });
    return new Blob([Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0))], {
      type: "image/png",
    });
  }
}
