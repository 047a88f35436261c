// The allocation as sorted bars. Rows are reused, because this runs in every frame of a hover.
import { button, element, percent, setText } from "../common/base.js";

const FOLDED_ROWS = 12;
const DUST = 1e-12;

export class Holdings {
  rows = [];

  constructor(onUnfold) {
    this.list = element("ol", { id: "holdings", tabindex: 0, "aria-label": "Allocation" });
    this.tail = button("", onUnfold, {
      id: "holdings-tail",
      class: "link",
      hidden: true,
    });
  }

  /** `base` is subtracted from the weights, to show active weights or trades.
   * `ranges` gives, for an asset's name, how the draws hold it. */
  show({ curve, allocation, base, whole, palette, ranges }) {
    const { assets, weights, count } = allocation;
    const values = base ? weights.map((weight, column) => weight - base[assets[column]]) : weights;
    const columns = largest(values, whole && allocation.isWhole ? Infinity : FOLDED_ROWS);
    const total = allocation.net - (base?.reduce((a, b) => a + b) ?? 0);
    let [low, high, shown] = [0, 0, 0];
    const spreads = columns.map((column) => {
      const [own, from] = [ranges?.(curve.names[assets[column]]), base?.[assets[column]] ?? 0];
      return own && { low: own.low - from, high: own.high - from, held: own.held };
    });
    for (const spread of spreads)
      [low, high] = [Math.min(low, spread?.low ?? 0), Math.max(high, spread?.high ?? 0)];
    this.list.classList.toggle("has-ranges", !!ranges);
    for (const column of columns) {
      [low, high] = [Math.min(low, values[column]), Math.max(high, values[column])];
      shown += values[column];
    }
    columns.forEach((column, rank) => {
      const row = this.rows[rank] ?? this.#addRow();
      const [asset, value] = [assets[column], values[column]];
      const [start, length] = [Math.min(value, 0) - low, Math.abs(value)].map(
        (part) => part / (high - low),
      );
      if (row.node.dataset.name !== curve.names[asset]) {
        row.node.title = row.node.dataset.name = row.name.textContent = curve.names[asset];
      }
      if (ranges) showSpread(row, spreads[rank], low, high);
      row.node.dataset.weight = weights[column];
      row.node.classList.toggle("is-negative", value < 0);
      row.bar.style.cssText = `left:${100 * start}%;width:${100 * length}%;--bar:${palette.ofAsset(asset)}`;
      setText(
        row.value,
        Math.abs(value) < 5e-5 ? `${value < 0 ? "−" : ""}<0.01%` : percent(value, 2, !!base),
      );
    });
    for (const row of this.rows.splice(columns.length)) row.node.remove();
    const rest = count - columns.length;
    this.tail.hidden = rest === 0;
    if (rest)
      setText(
        this.tail,
        `${rest.toLocaleString("en")} more, ${percent(total - shown, 1, !!base)} in all. Show all`,
      );
  }

  #addRow() {
    const [name, bar, value, whisker, range] = ["name", "bar", "value", "whisker", "range"].map(
      (part) => element("span", { class: `holding-${part}` }),
    );
    const track = element("span", { class: "holding-track" }, bar, whisker);
    const node = element("li", {}, name, track, value, range);
    this.rows.push({ node: this.list.appendChild(node), name, bar, value, whisker, range });
    return this.rows.at(-1);
  }
}

function showSpread(row, spread, low, high) {
  const [start, length] = [spread.low - low, spread.high - spread.low].map(
    (part) => (100 * part) / (high - low),
  );
  row.whisker.style.cssText = `left:${start}%;width:${length}%`;
  const [from, to, held] = [spread.low, spread.high, spread.held].map((one) => percent(one, 0));
  setText(row.range, `${from} to ${to} · held in ${held} of draws`);
}

/** The columns of the `most` largest values by size, without sorting a long tail. */
function largest(values, most) {
  const size = (column) => Math.abs(values[column]);
  const columns = [];
  for (let column = 0; column < values.length; column++) {
    if (size(column) <= DUST) continue;
    let rank = columns.length;
    while (most < Infinity && rank > 0 && size(columns[rank - 1]) < size(column)) rank--;
    if (rank < most) columns.splice(rank, 0, column);
    if (columns.length > most) columns.pop();
  }
  return columns.sort((a, b) => size(b) - size(a));
}
