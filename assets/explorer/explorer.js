// The explorer: plot, map and readout around one cursor.
// A scene is { curve, marks, scenarios, pins, view }. The explorer keeps the held point, the zoom
// and its switches in `view`, and reports each change.
import { button, clamp, csv, element, percent, saveFile, setText, typedPercent } from "../common/base.js";
import { Crosshair } from "./crosshair.js";
import { assetPoints } from "./figure.js";
import { fittedRanges } from "./framing.js";
import { nearestOf, placeUnder, stopUnder } from "./geometry.js";
import { listenTo } from "./gestures.js";
import { TransitionMap } from "./map.js";
import { overlay, trustAt } from "./overlays.mjs";
import { Palette } from "./palette.js";
import { Plot } from "./plot.js";
import { Readout } from "./readout.js";

const SWITCHES = [
  ["corners", "Corners", true],
  ["hideAssets", "Assets", false],
  ["marketLine", "Market line", true],
  ["lowerHalf", "Lower half", true],
  ["references", "References", true],
  ["resample", "Uncertainty", true],
];
const SWITCH_TITLES = {
  marketLine: "The capital market line, from the risk-free rate",
  lowerHalf: "The inefficient half: the least risk for lower returns",
  resample: "Draw the inputs again, to see how far the weights can be trusted",
  references: "Mark the benchmark, equal weights and equal risk contributions",
};
const NEAR_PIXELS = 8;
const HINT = "Click to hold";
const KEYS =
  "Drag to zoom, and with Shift to pan. Arrow keys glide, and with Shift go from corner to corner. Enter holds. Plus, minus and 0 zoom.";

export class Explorer {
  scene = null;
  pointer = null;
  place = 0;
  #palette = new Palette();
  #frame = 0;
  #drawnSize = "";
  #pointerMoved = false;
  #asked = null;

  constructor(root, { onChange = () => {}, onPin = null, onOrders = null, fetchWeights = null } = {}) {
    Object.assign(this, { onChange, fetchWeights });
    this.graph = element("div", {
      id: "frontier-graph",
      tabindex: 0,
      role: "slider",
      "aria-label": "Point on the efficient frontier",
      "aria-description": KEYS,
    });
    this.plot = new Plot(this.graph, (ranges) => this.setZoom(ranges));
    this.crosshair = new Crosshair(this.graph);
    this.cautions = element("p", { id: "cautions", class: "notice is-warning", role: "status" });
    this.meaning = element("p", { id: "band-meaning", class: "caption" });
    this.standing = element("p", { id: "standing", class: "caption", role: "status" });
    this.notes = element("div", { class: "plot-notes" }, this.standing, this.meaning);
    this.map = new TransitionMap((column) => this.setDisplay("mapBy", column));
    this.readout = new Readout({
      hold: (place) => this.hold(place),
      release: () => this.release(),
      target: (axis, typed) => this.#goToTarget(axis, typed),
      setMode: (mode) => this.setDisplay("mode", mode),
      download: () => this.#download(),
      complete: () => this.#complete(),
      pin: onPin && (() => onPin(this.place)),
      orders: onOrders,
    });
    const chart = element(
      "div",
      { class: "chart card" },
      this.#toolbar(),
      this.notes,
      this.graph,
      element("div", { class: "below-graph" }, this.cautions),
      this.map.node,
    );
    root.append(element("div", { class: "explorer" }, chart, this.readout.node));
    listenTo(this);
    new ResizeObserver(() => this.#size !== this.#drawnSize && this.#draw()).observe(this.graph);
    document.addEventListener("themechange", () => this.#draw());
  }

  /** With `continues`, the scene follows on from the last: the axes and the cursor's risk stay. */
  show(scene, continues = false) {
    const { curve, view, marks } = scene;
    const before = continues ? this.scene?.curve : null;
    if (before && !before.benchmark !== !curve.benchmark) {
      // Risk now means something else, and only the return carries over.
      this.place = curve.placeOfReturn(before.returnAt(this.place));
      view.held &&= { place: this.place };
      view.zoom = null;
      this.readout.clearTargets();
    } else if (before && before.period.scale !== curve.period.scale) {
      // The same portfolios, in other units.
      this.place = clamp(this.place, curve.openTop ? -Infinity : 0, curve.bottom);
      view.held &&= { place: this.place };
      view.zoom = null;
      this.readout.clearTargets();
    } else if (before && !view.held && curve.current && !before.current) {
      this.place = openingPlace(curve);
    } else if (before && before !== curve) {
      // The anchor outlives a frontier that cannot reach it, so undoing brings the point back.
      const anchor = view.held?.anchor ?? { axis: "x", value: before.riskAt(this.place) };
      this.place = placeOf(curve, anchor);
      view.held &&= { place: this.place, anchor };
      if (Math.abs(curve.pointAt(this.place)[anchor.axis] - anchor.value) > 1e-9)
        this.readout.clearTargets();
    } else if (!before) {
      this.place = view.held?.place ?? openingPlace(curve);
      this.place = clamp(this.place, curve.openTop ? -Infinity : 0, curve.bottom);
      this.readout.clearTargets();
      if (this.scene) delete view.display.colours;
    }
    if (curve.isBreak(this.place)) this.place = Math.round(this.place);
    if (view.held) view.held.place = this.place;
    if (marks.dots.length && !view.held) {
      this.place = marks.dots.reduce((a, b) =>
        Math.abs(b - this.place) < Math.abs(a - this.place) ? b : a,
      );
    }
    this.scene = scene;
    this.assets = assetPoints(curve);
    this.#palette.assign(scene);
    this.plot.fit(scene, !!before);
    this.#draw();
  }

  /** Once the curve's overlays have changed. */
  refresh() {
    this.plot.fit(this.scene, true);
    this.#draw();
  }

  /** What a reader of the plot must know, shown on it for as long as it is true. */
  caution(texts) {
    setText(this.cautions, texts.join(" "));
  }

  point(pointer) {
    this.pointer = pointer;
    this.#pointerMoved = true;
    this.#frame ||= requestAnimationFrame(() => this.#render());
  }

  leave() {
    if (this.#pointerMoved) this.#render();
    this.point(null);
  }

  click(pointer) {
    if (!this.scene) return;
    const { scale } = this.plot;
    const place = this.#placeUnder(pointer, scale);
    const [from, to] = [this.place, place].map((at) =>
      scale.toPixels(this.scene.curve.pointAt(at)),
    );
    if (this.scene.view.held && Math.hypot(to.x - from.x, to.y - from.y) < NEAR_PIXELS / 2)
      this.release();
    else this.hold(place);
  }

  hold(place = this.place, anchor = null) {
    this.scene.view.held = { place, anchor };
    if (!anchor) this.readout.clearTargets();
    this.#settleAt(place);
    this.onChange();
  }

  release() {
    this.scene.view.held = null;
    this.readout.clearTargets();
    this.#settleAt(this.place);
    this.onChange();
  }

  moveTo(place) {
    if (this.scene.view.held) this.hold(place);
    else this.#settleAt(place);
  }

  setZoom(ranges) {
    this.scene.view.zoom = ranges;
    if (!ranges) this.plot.fit(this.scene, false);
    this.#draw();
    this.onChange();
  }

  zoomBy(factor) {
    this.plot.zoomAround(this.scene.curve.pointAt(this.place), factor);
  }

  /** Go to a place, and bring it into view. */
  #settleAt(place) {
    this.place = place;
    this.#pointerMoved = false;
    const { scale } = this.plot;
    const point = this.scene.curve.pointAt(place);
    if (scale.holds(scale.toPixels(point))) return this.#render();
    const [x0, x1, y0, y1] = scale.ranges;
    const [halfWidth, halfHeight] = [(x1 - x0) / 2, (y1 - y0) / 2];
    this.setZoom([
      point.x - halfWidth,
      point.x + halfWidth,
      point.y - halfHeight,
      point.y + halfHeight,
    ]);
  }

  #placeUnder(pointer, scale) {
    const { curve, marks } = this.scene;
    if (pointer.surface !== "map") {
      return marks.dots.length
        ? stopUnder(curve, scale, pointer, marks.dots)
        : placeUnder(curve, scale, pointer);
    }
    if (!marks.dots.length) return curve.placeOfRisk(scale.toData(pointer).x);
    const pixelOf = (place) => ({ ...scale.toPixels(curve.pointAt(place)), y: pointer.y });
    return nearestOf(marks.dots, pixelOf, pointer);
  }

  #assetUnder(pointer, scale) {
    const low = scale.toData({ x: pointer.x - NEAR_PIXELS, y: pointer.y + NEAR_PIXELS });
    const high = scale.toData({ x: pointer.x + NEAR_PIXELS, y: pointer.y - NEAR_PIXELS });
    const near = this.assets.filter(
      ({ x, y }) => x > low.x && x < high.x && y > low.y && y < high.y,
    );
    return nearestOf(near, scale.toPixels, pointer);
  }

  get #size() {
    return `${this.graph.clientWidth} ${this.graph.clientHeight}`;
  }

  #draw() {
    const { scene } = this;
    if (!scene) return;
    this.#palette.refresh(scene);
    for (const [key, , shownWhen] of SWITCHES) {
      this.switches[key].setAttribute(
        "aria-pressed",
        String(!!scene.view.display[key] === shownWhen),
      );
    }
    this.switches.marketLine.hidden = !!scene.curve.benchmark;
    this.switches.marketLine.disabled = scene.marks.best === null;
    // With no server, only what came with the page can be shown.
    const lacks = (key) => !this.readout.actions.pin && !scene.curve.overlays[key];
    this.switches.lowerHalf.hidden = lacks("lowerHalf") || scene.curve.isAveraged || !!scene.curve.search;
    this.switches.resample.hidden = lacks("resample") || scene.curve.isAveraged;
    const drawn = overlay(scene, "resample");
    setText(this.meaning, drawn ? `${drawn.meaning} ${drawn.notes[0]}` : "");
    const { search } = scene.curve;
    const standing = search?.standing.replace(/%$/, "% of the least risk");
    setText(this.standing, search ? `Best with ${search.limits}: ${standing}` : "");
    this.standing.title = search?.caution ?? "";
    this.readout.prepare(scene);
    this.crosshair.setScenarios(scene.scenarios);
    this.#drawnSize = this.#size;
    const outside = this.plot.draw(scene, this.#palette);
    this.outside.hidden = outside === 0 || !!scene.view.zoom;
    setText(this.outside, `${outside.toLocaleString("en")} off the plot`);
    this.map.draw(scene, this.plot.scale, this.#palette);
    this.#render();
  }

  /** One frame: everything that follows the pointer, and nothing that asks Plotly to draw. */
  #render() {
    cancelAnimationFrame(this.#frame);
    this.#frame = 0;
    const { scene, pointer } = this;
    if (!scene) return;
    const { curve, view, scenarios } = scene;
    const { scale } = this.plot;
    const isHeld = !!view.held;
    const pointed = pointer && this.#placeUnder(pointer, scale);
    if (pointer && this.#pointerMoved && !isHeld) this.place = pointed;
    this.#pointerMoved = false;

    const point = curve.pointAt(this.place);
    const [x0, x1, y0, y1] = scale.ranges;
    const others = scenarios.map((scenario) => atSameRisk(scenario.curve, point.x));
    const state = {
      isHeld,
      others,
      digits: { x: digitsFor(x1 - x0), y: digitsFor(y1 - y0) },
      palette: this.#palette,
      ...trustAt(scene, this.place),
    };
    this.map.moveCursor(this.crosshair.show(point, scale, state));
    this.map.point(pointed, pointer?.surface === "map" ? pointer.y : null);
    this.crosshair.showGhost(isHeld && pointer ? curve.pointAt(pointed) : null, scale);
    const onAssets = pointer?.surface === "plot" && !view.display.hideAssets;
    this.crosshair.nameAsset(onAssets ? this.#assetUnder(pointer, scale) : null, scale);
    this.readout.show(scene, this.place, state);
    this.graph.dispatchEvent(new Event("cursor"));
    this.graph.ariaValueMin = 100 * curve.pointAt(curve.bottom).y;
    this.graph.ariaValueMax = 100 * Math.max(curve.pointAt(curve.farPlace).y, point.y);
    this.graph.ariaValueNow = 100 * point.y;
    this.graph.ariaValueText = `Return ${percent(point.y)}, risk ${percent(point.x)}`;
  }

  setDisplay(key, value) {
    this.scene.view.display[key] = value;
    if (key in this.switches && key !== "corners") this.plot.fit(this.scene, false);
    this.#draw();
    this.onChange();
  }

  #goToTarget(axis, typed) {
    const { curve } = this.scene;
    const value = typedPercent(typed);
    const place = placeOf(curve, { axis, value: value || 0 });
    // A figure copied from the screen is rounded, and may lie just past the end that it names.
    const digits = /[.,](\d*)/.exec(typed)?.[1].length ?? 0;
    const slack = digits < 2 ? 1e-12 : 0.005 * 10 ** -digits;
    if (Math.abs(curve.pointAt(place)[axis] - value) <= slack) {
      this.readout.complain("");
      this.readout.clearTargets(axis);
      return this.hold(place, { axis, value });
    }
    const ends = [curve.bottom, 0].map((end) => curve.pointAt(end)[axis]);
    if (value > ends[0] && (value < ends[1] || curve.openTop)) {
      const nearest = axis === "x" ? "best with less risk" : "least risky that earns more";
      this.readout.clearTargets(axis);
      this.hold(place, { axis, value });
      return this.readout.complain(`${percent(value, 3)} is in a gap. This is the ${nearest}.`);
    }
    const [low, high] = ends.map((end) => percent(end, 3));
    const cause = Number.isNaN(value)
      ? `"${typed}" is not a number`
      : `${percent(value, 3)} is off the frontier`;
    this.readout.complain(
      `${cause}. Type a value ${curve.openTop ? `of ${low} or more` : `from ${low} to ${high}`}.`,
    );
  }

  /** Whether the weights at a place are all there now. An abridged curve has to ask. */
  async #hasWhole(curve, place) {
    if (curve.weights.at(place, "weights").isWhole) return true;
    const { weights, error } = await this.fetchWeights(curve, place);
    if (error) this.readout.complain(`The smaller holdings could not be fetched. ${error}`);
    else curve.weights.keep(place, weights);
    return !error;
  }

  /** One request at a time, and none again for a point that has just failed. */
  async #complete() {
    const [{ curve }, place, last] = [this.scene, this.place, this.#asked];
    if (last?.isOpen || (last?.failed && last.curve === curve && last.place === place)) return;
    const asked = (this.#asked = { curve, place, isOpen: true });
    Object.assign(asked, { failed: !(await this.#hasWhole(curve, place)), isOpen: false });
    this.#render();
  }

  async #download() {
    const [{ curve }, place] = [this.scene, this.place];
    if (!(await this.#hasWhole(curve, place))) return;
    const weights = new Float64Array(curve.names.length);
    const known = curve.weights.at(place, "weights");
    known.weights.forEach((weight, column) => (weights[known.assets[column]] = weight));
    const bases = [
      ["active_weight", curve.benchmark],
      ["trade", curve.current],
    ].filter(([, base]) => base);
    const rows = curve.names.map((name, asset) => [
      name,
      weights[asset],
      ...bases.map(([, base]) => weights[asset] - base.weights[asset]),
    ]);
    saveFile(
      "portfolio.csv",
      csv([["asset", "weight", ...bases.map(([name]) => name)], ...rows]),
    );
  }

  #toolbar() {
    this.switches = Object.fromEntries(
      SWITCHES.map(([key, text]) => [
        key,
        button(text, () => this.setDisplay(key, !this.scene.view.display[key]), {
          class: "switch",
          "data-switch": key,
          title: SWITCH_TITLES[key],
        }),
      ]),
    );
    const showAll = () => {
      const { curve } = this.scene;
      this.setZoom(
        fittedRanges(
          [...this.assets, curve.pointAt(curve.farPlace), curve.pointAt(curve.bottom)],
          [],
        ),
      );
    };
    this.outside = button("", showAll, {
      class: "link",
      hidden: true,
      title: "Show the assets that lie outside the plot",
    });
    const zoom = element(
      "div",
      { class: "segmented", role: "group", "aria-label": "Zoom" },
      button("−", () => this.zoomBy(2), { id: "zoom-out", "aria-label": "Zoom out" }),
      button("+", () => this.zoomBy(0.5), { id: "zoom-in", "aria-label": "Zoom in" }),
      button("Fit", () => this.setZoom(null), { id: "zoom-fit" }),
    );
    const { corners, marketLine, ...others } = this.switches;
    const hint = element("span", { class: "hint", title: KEYS }, HINT);
    return element(
      "div",
      { class: "toolbar" },
      corners,
      marketLine,
      ...Object.values(others),
      this.outside,
      hint,
      zoom,
    );
  }
}

/** At the current portfolio's risk, or else at that of equal weights. */
function openingPlace(curve) {
  return Math.max(curve.placeOfRisk(curve.openingRisk), curve.farPlace);
}

function placeOf(curve, { axis, value }) {
  return axis === "x" ? curve.placeOfRisk(value) : curve.placeOfReturn(value + curve.offset);
}

/** The best that a scenario offers for at most this risk. */
function atSameRisk(curve, risk) {
  const place = curve.placeOfRisk(risk);
  const point = curve.pointAt(place);
  const slack = 1e-9 * risk + curve.noRisk;
  const remark = point.x >= risk - slack ? "" : place ? " (less risk)" : " (its top)";
  return point.x > risk + slack ? null : { ...point, remark };
}

/** Enough decimals of a percentage to see the cursor move across this range. */
function digitsFor(range) {
  return clamp(Math.ceil(-Math.log10(range)), 2, 10);
}
