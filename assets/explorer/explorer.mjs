// The explorer: the plot, the map and the readout around one crosshair. It keeps the held point,
// the zoom and its ways of showing things in the scene's `view`, and reports each change.
import { button, clamp, element, percent, setText } from "../common/base.js";
import { Allocation } from "./allocation.mjs";
import { Crosshair } from "./crosshair.js";
import { atSameRisk, carriedOver } from "./cursor.mjs";
import { assetPoints } from "./figure.js";
import { fittedRanges } from "./framing.js";
import { nearestOf, placeUnder, stopUnder } from "./geometry.js";
import { listenTo } from "./gestures.js";
import { GoToMenu } from "./go-to-menu.mjs";
import { TransitionMap } from "./map.js";
import { overlay, trustAt } from "./overlays.mjs";
import { Palette } from "./palette.mjs";
import { Plot } from "./plot.js";
import { proposalCards } from "./proposal-cards.mjs";
import { Readout } from "./readout.mjs";
import { RestingPoint } from "./resting-point.mjs";
import { sentenceAt } from "./sentence.mjs";
import { ShowMenu } from "./show-menu.mjs";

const NEAR_PIXELS = 8;
const ON_CURVE_PIXELS = 24;
const KEYS =
  "Click to hold a point. Drag to zoom, and with Shift to pan. Arrow keys glide, and with Shift go from corner to corner. Enter holds. Plus, minus and 0 zoom.";
// These switches change what the axes must hold.
const FRAMED = ["hideAssets", "marketLine", "lowerHalf", "references", "resample"];

/** Enough decimals of a percentage to see the crosshair move across this range. */
const digitsFor = (range) => clamp(Math.ceil(-Math.log10(range)), 2, 10);

/** Its `graph` fires "cursor" in every frame. A page may add to its `tools`, `notes` and `actions`. */
export class Explorer {
  scene = null;
  pointer = null;
  place = 0;
  #palette = new Palette();
  #resting = new RestingPoint();
  #frame = 0;
  #drawnSize = "";
  #pointerMoved = false;
  #shown = { place: 0, isOnCurve: false }; // in the last frame
  #carried = null; // the place that the last scene gave, and the anchor that it was for

  /** The offline page gives none of the options, since it has no server and no Undo. */
  constructor(root, { onChange = () => {}, onSwitch = null, fetchWeights = null } = {}) {
    Object.assign(this, { onChange, onSwitch, fetchWeights });
    this.cards = element("ul", { class: "proposal-cards", "aria-label": "Proposals" });
    root.append(element("div", { class: "explorer" }, this.#chart(), this.#side(), this.cards));
    listenTo(this);
    new ResizeObserver(() => this.#size !== this.#drawnSize && this.#draw()).observe(this.graph);
    document.addEventListener("themechange", () => this.#draw());
  }

  /** With `continues`, the scene follows on from the last: the axes and the cursor's risk stay. */
  show(scene, continues = false) {
    const [{ curve, view, marks }, before] = [scene, continues ? this.scene : null];
    const aim = before && this.#carried.place === this.place ? this.#carried.anchor : null;
    const { place, anchor, isRescaled } = carriedOver(
      before?.curve,
      this.place,
      curve,
      view.held,
      aim,
    );
    this.place = curve.isBreak(place) ? Math.round(place) : place;
    if (marks.dots.length && !view.held) {
      this.place = nearestOf(marks.dots, (x) => ({ x, y: 0 }), { x: this.place, y: 0 });
    }
    view.held &&= { place: this.place, anchor };
    this.#carried = { place: this.place, anchor };
    if (isRescaled) view.zoom = null;
    this.#resting.reset(this.place);
    this.scene = scene;
    this.assets = assetPoints(curve);
    this.#palette.assign(scene);
    const isSwitched = (key) => !view.display[key] !== !before.view.display[key];
    this.plot.fit(scene, !!before && !FRAMED.some(isSwitched));
    this.#draw();
  }

  /** Once the curve's overlays have changed, or the size of the type. */
  refresh() {
    this.plot.fit(this.scene, true);
    this.#draw();
  }

  /** What a reader of the plot must know, shown above it for as long as it is true. */
  caution(texts) {
    setText(this.cautions, texts.join(" "));
  }

  /** `pointer` is { x, y, time, surface }. */
  point(pointer) {
    this.#resting.move(pointer, this.#shown);
    [this.pointer, this.#pointerMoved] = [pointer, true];
    this.#frame ||= requestAnimationFrame(() => this.#render());
  }

  /** A finger that lifts has chosen its point. A mouse that leaves may only have passed over. */
  leave({ time, isTouch }) {
    if (this.#pointerMoved) this.#render();
    const place = this.#resting.leave(isTouch ? Infinity : time, this.#shown);
    if (!this.scene?.view.held) this.place = place;
    this.pointer = null;
    this.#render();
  }

  click(pointer) {
    if (!this.scene) return;
    const [{ scale }, { curve, view }] = [this.plot, this.scene];
    const place = this.#placeUnder(pointer, scale);
    const [from, to] = [this.place, place].map((at) => scale.toPixels(curve.pointAt(at)));
    if (view.held && Math.hypot(to.x - from.x, to.y - from.y) < NEAR_PIXELS / 2) this.release();
    else this.hold(place);
  }

  hold(place = this.place, anchor = null) {
    this.scene.view.held = { place, anchor };
    this.#settleAt(place);
    this.onChange();
  }

  release() {
    this.scene.view.held = null;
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

  showAllAssets() {
    const { curve } = this.scene;
    const ends = [curve.farPlace, curve.bottom].map((place) => curve.pointAt(place));
    this.setZoom(fittedRanges([...this.assets, ...ends], []));
  }

  /** Turn an overlay on or off. `label` names that for Undo. */
  setSwitch(key, isOn, label) {
    if (this.onSwitch) return this.onSwitch(key, isOn, label);
    const { view } = this.scene;
    const display = { ...view.display, [key]: isOn };
    return this.show({ ...this.scene, view: { ...view, display } }, true);
  }

  downloadWeights() {
    return this.allocation.download(this.scene.curve, this.place);
  }

  #chart() {
    this.graph = element("div", {
      id: "frontier-graph",
      tabindex: 0,
      role: "slider",
      "aria-label": "Point on the efficient frontier",
      "aria-description": KEYS,
    });
    this.plot = new Plot(this.graph, (ranges) => this.setZoom(ranges));
    this.crosshair = new Crosshair(this.graph);
    this.map = new TransitionMap((column) => this.#setDisplay("mapBy", column));
    this.showMenu = new ShowMenu(this);
    this.sentence = element("p", { id: "sentence" });
    this.tools = element("div", { class: "chart-tools" }, ...this.showMenu.nodes);
    this.cautions = element("p", { id: "cautions", class: "notice is-warning", role: "status" });
    this.meaning = element("p", { id: "band-meaning", class: "caption" });
    this.standing = element("p", { id: "standing", class: "caption", role: "status" });
    this.notes = element("div", { class: "plot-notes" }, this.standing, this.meaning);
    const head = element("div", { class: "chart-head" }, this.sentence, this.tools);
    const parts = [head, this.cautions, this.notes, this.graph, this.map.node];
    return element("div", { class: "chart card" }, ...parts);
  }

  #side() {
    this.readout = new Readout();
    this.goTo = new GoToMenu(this);
    this.allocation = new Allocation({
      onMode: (mode) => this.#setDisplay("mode", mode),
      onUnfold: () => this.hold(),
      onFetched: () => this.#render(),
      fetchWeights: this.fetchWeights,
    });
    const title = "Let the crosshair follow the pointer again";
    this.releaser = button("Release", () => this.release(), {
      id: "release",
      class: "link",
      title,
    });
    this.actions = element("div", { class: "point-actions" }, ...this.goTo.nodes, this.releaser);
    const about = { class: "readout card", "aria-label": "The portfolio under the crosshair" };
    return element("aside", about, this.readout.node, this.actions, ...this.allocation.nodes);
  }

  #setDisplay(key, value) {
    this.scene.view.display[key] = value;
    this.#draw();
    this.onChange();
  }

  /** Go to a place, and bring it into view. */
  #settleAt(place) {
    [this.place, this.#pointerMoved] = [place, false];
    this.#resting.reset(place);
    const [{ scale }, { x, y }] = [this.plot, this.scene.curve.pointAt(place)];
    if (scale.holds(scale.toPixels({ x, y }))) return this.#render();
    const [x0, x1, y0, y1] = scale.ranges;
    const [across, up] = [(x1 - x0) / 2, (y1 - y0) / 2];
    return this.setZoom([x - across, x + across, y - up, y + up]);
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
    const isNear = ({ x, y }) => x > low.x && x < high.x && y > low.y && y < high.y;
    return nearestOf(this.assets.filter(isNear), scale.toPixels, pointer);
  }

  get #size() {
    return `${this.graph.clientWidth} ${this.graph.clientHeight}`;
  }

  #draw() {
    const { scene } = this;
    if (!scene) return;
    this.#palette.refresh(scene);
    const [band, { search }] = [overlay(scene, "resample"), scene.curve];
    setText(this.meaning, band ? `${band.meaning} ${band.notes[0]}` : "");
    const standing = search?.standing.replace(/%$/, "% of the least risk");
    setText(this.standing, search ? `Best with ${search.limits}: ${standing}` : "");
    this.standing.title = search?.caution ?? "";
    this.readout.prepare(scene);
    this.allocation.prepare(scene);
    this.goTo.show(scene);
    this.cards.replaceChildren(...proposalCards(scene, this.#palette, (place) => this.hold(place)));
    this.crosshair.setScenarios(scene.scenarios);
    this.#drawnSize = this.#size;
    const outside = this.plot.draw(scene, this.#palette);
    this.showMenu.show(scene, outside, !!this.fetchWeights);
    this.map.draw(scene, this.plot.scale, this.#palette);
    this.#render();
  }

  /** One frame: everything that follows the pointer, and nothing that asks Plotly to draw. */
  #render() {
    cancelAnimationFrame(this.#frame);
    this.#frame = 0;
    const { scene, pointer } = this;
    if (!scene) return;
    const [{ curve, view, scenarios }, { scale }] = [scene, this.plot];
    const isHeld = !!view.held;
    const pointed = pointer && this.#placeUnder(pointer, scale);
    if (pointer && this.#pointerMoved && !isHeld) this.place = pointed;
    this.#pointerMoved = false;

    const [point, [x0, x1, y0, y1]] = [curve.pointAt(this.place), scale.ranges];
    const pixel = scale.toPixels(point);
    const distance =
      pointer?.surface === "plot" && Math.hypot(pixel.x - pointer.x, pixel.y - pointer.y);
    this.#shown = { place: this.place, isOnCurve: !!pointer && distance < ON_CURVE_PIXELS };
    const state = {
      isHeld,
      others: scenarios.map((scenario) => atSameRisk(scenario.curve, point.x)),
      digits: { x: digitsFor(x1 - x0), y: digitsFor(y1 - y0) },
      palette: this.#palette,
      ...trustAt(scene, this.place),
    };
    this.map.moveCursor(this.crosshair.show(point, scale, state));
    this.map.point(pointed, pointer?.surface === "map" ? pointer.y : null);
    this.crosshair.showGhost(isHeld && pointer ? curve.pointAt(pointed) : null, scale);
    const onAssets = pointer?.surface === "plot" && !view.display.hideAssets;
    this.crosshair.nameAsset(onAssets ? this.#assetUnder(pointer, scale) : null, scale);
    setText(this.sentence, sentenceAt(curve, this.place));
    this.readout.show(scene, this.place, state);
    this.allocation.show(scene, this.place, state);
    this.releaser.hidden = !isHeld;
    Object.assign(this.graph, {
      ariaValueMin: 100 * curve.pointAt(curve.bottom).y,
      ariaValueMax: 100 * Math.max(curve.pointAt(curve.farPlace).y, point.y),
      ariaValueNow: 100 * point.y,
      ariaValueText: `Return ${percent(point.y)}, risk ${percent(point.x)}`,
    });
    this.graph.dispatchEvent(new Event("cursor"));
  }
}
