// The one menu of what the plot shows: its overlays, and its zoom.
import { button, element, setText } from "../common/base.js";
import { attachMenu } from "../common/menu.mjs";

// Each switch's key in the view's `display`, its name, and what it shows.
const SWITCHES = [
  ["hideAssets", "Assets", "Each asset, held alone"],
  ["corners", "Corners", "Where an asset enters, or a limit starts to bind"],
  ["marketLine", "Market line", "From the risk-free rate through the best mix"],
  ["references", "References", "The benchmark, equal weights and equal risk"],
  ["lowerHalf", "Lower half", "The inefficient branch of the curve"],
  ["resample", "Uncertainty", "A band from drawing the inputs again"],
];

const isShown = (display, key) => !!display[key] !== (key === "hideAssets");

export class ShowMenu {
  /** `explorer` has a `scene`, and can `setSwitch`, `zoomBy`, `setZoom` and `showAllAssets`. */
  constructor(explorer) {
    const switchFor = ([key, name, meaning]) => {
      const turn = () => {
        const { display } = explorer.scene.view;
        const label = `${isShown(display, key) ? "Hide" : "Show"} ${name.toLowerCase()}`;
        explorer.setSwitch(key, !display[key], label);
      };
      const text = element("span", {}, name, element("small", {}, meaning));
      return [key, button(text, turn, { role: "switch", "data-switch": key })];
    };
    this.switches = Object.fromEntries(SWITCHES.map(switchFor));
    this.outside = button("", () => explorer.showAllAssets(), { class: "link", hidden: true });
    const zoom = element(
      "div",
      { class: "row menu-section" },
      element("span", { class: "caption" }, "Zoom"),
      button("−", () => explorer.zoomBy(2), { id: "zoom-out", "aria-label": "Zoom out" }),
      button("+", () => explorer.zoomBy(0.5), { id: "zoom-in", "aria-label": "Zoom in" }),
      this.outside,
    );
    this.menu = element("div", { id: "show-menu" }, ...Object.values(this.switches), zoom);
    const opener = button("Show", () => {}, { id: "show" });
    attachMenu(opener, this.menu);
    this.fit = button("Fit", () => explorer.setZoom(null), { id: "zoom-fit", hidden: true });
    this.nodes = [this.fit, opener, this.menu];
  }

  /** `outside` assets are off the plot. With no server, only what came with the page can be shown. */
  show({ curve, marks, view }, outside, hasServer) {
    const lacks = (key) => curve.isAveraged || !(hasServer || curve.overlays[key]);
    for (const [key, node] of Object.entries(this.switches)) {
      node.ariaChecked = String(isShown(view.display, key));
    }
    this.switches.marketLine.hidden = !!curve.benchmark;
    this.switches.marketLine.disabled = marks.best === null;
    this.switches.lowerHalf.hidden = lacks("lowerHalf") || !!curve.search;
    this.switches.resample.hidden = lacks("resample");
    this.fit.hidden = !view.zoom;
    this.outside.hidden = outside === 0;
    setText(this.outside, `Show the ${outside.toLocaleString("en")} off the plot`);
  }
}
