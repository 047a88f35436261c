// The weights under the crosshair: as held, against the benchmark, or as trades from today's.
import { counted, csv, element, percent, saveFile, setText } from "../common/base.js";
import { Holdings } from "./holdings.js";

const MODES = { weights: "Weights", active: "Active weights", trades: "Trades" };

export class Allocation {
  #listed = null;
  #asked = null;

  /** `fetchWeights` asks the server for all the weights of an abridged curve at one place. */
  constructor({ onMode, onUnfold, onFetched, fetchWeights }) {
    Object.assign(this, { onFetched, fetchWeights });
    this.holdings = new Holdings(onUnfold);
    this.heading = element("h2", {}, MODES.weights);
    const onchange = () => onMode(this.modes.value);
    this.modes = element("select", {
      id: "weights-mode",
      "aria-label": "Show the weights as",
      onchange,
    });
    this.count = element("span", { class: "caption" });
    this.complaint = element("p", { class: "complaint", role: "alert" });
    this.nodes = [
      element("div", { class: "holdings-head" }, this.heading, this.modes, this.count),
      this.complaint,
      element("div", { class: "holdings" }, this.holdings.list, this.holdings.tail),
    ];
  }

  prepare({ curve, view }) {
    const bases = { active: curve.benchmark, trades: curve.current };
    const modes = Object.keys(MODES).filter((mode) => mode === "weights" || bases[mode]);
    this.mode = [view.display.mode, "active", "weights"].find((mode) => modes.includes(mode));
    this.base = bases[this.mode]?.weights;
    this.modes.replaceChildren(...modes.map((mode) => new Option(MODES[mode], mode)));
    this.modes.value = this.mode;
    [this.modes.hidden, this.heading.hidden] = [modes.length === 1, modes.length > 1];
    this.#listed = null;
    setText(this.complaint, "");
  }

  show({ curve, view }, place, { palette, ranges }) {
    const [allocation, isHeld] = [curve.weights.at(place, this.mode, this.base), !!view.held];
    const { held, short, count, traded, isWhole } = allocation;
    const tallies = {
      weights: counted(held, "holding") + (short ? `, ${short} short` : ""),
      active: `${count.toLocaleString("en")} differ`,
      trades: `${percent(traded, 1)} one-way`,
    };
    setText(this.count, tallies[this.mode]);
    // A held list may have thousands of rows, and stays as it is while the pointer moves.
    const listed = `${place} ${isHeld} ${isWhole}`;
    if (listed !== this.#listed) {
      this.holdings.show({ curve, allocation, base: this.base, whole: isHeld, palette, ranges });
    }
    this.#listed = listed;
    if (isHeld && !isWhole) this.#complete(curve, place);
  }

  /** Save every asset's weight at a place as CSV, with its active weight and its trade. */
  async download(curve, place) {
    if (!(await this.#hasWhole(curve, place))) return;
    const [weights, known] = [
      new Float64Array(curve.names.length),
      curve.weights.at(place, "weights"),
    ];
    known.weights.forEach((weight, column) => (weights[known.assets[column]] = weight));
    const columns = { active_weight: curve.benchmark, trade: curve.current };
    const bases = Object.entries(columns).filter(([, base]) => base);
    const rows = curve.names.map((name, asset) => [
      name,
      weights[asset],
      ...bases.map(([, base]) => weights[asset] - base.weights[asset]),
    ]);
    saveFile("portfolio.csv", csv([["asset", "weight", ...bases.map(([name]) => name)], ...rows]));
  }

  /** Whether the weights at a place are all there now. An abridged curve has to ask. */
  async #hasWhole(curve, place) {
    if (curve.weights.at(place, "weights").isWhole) return true;
    const { weights, error } = await this.fetchWeights(curve, place);
    setText(this.complaint, error ? `The smaller holdings could not be fetched. ${error}` : "");
    if (!error) curve.weights.keep(place, weights);
    return !error;
  }

  /** One request at a time, and none again for a point that has just failed. */
  async #complete(curve, place) {
    const last = this.#asked;
    if (last?.isOpen || (last?.failed && last.curve === curve && last.place === place)) return;
    const asked = (this.#asked = { curve, place, isOpen: true });
    Object.assign(asked, { failed: !(await this.#hasWhole(curve, place)), isOpen: false });
    this.onFetched();
  }
}
