// Whether a limit binds at a place on the curve, and what it costs there. The table is that of
// frontier/analysis/limit_costs.py, so hovering asks nothing of the server.
import { counted, fixed } from "../../common/base.js";
import { unpack } from "../../explorer/curve.js";

const POINT = 0.01;
const SAME_WEIGHT = 1e-9;

export class CostTable {
  constructor({ keys, ...packed }) {
    this.columns = new Map(keys.map((key, column) => [key, column]));
    for (const [name, text] of Object.entries(packed)) this[name] = unpack(text);
  }

  /** The stretch that has this place, or −1. A knot comes before the stretch that ends at it. */
  stretchAt(place) {
    for (let k = 0; 2 * k < this.places.length; k++) {
      if (this.places[2 * k] <= place && place <= this.places[2 * k + 1]) return k;
    }
    return -1;
  }

  /** For a row's key: the `count` of its bounds that bind, and the return `earned` for a unit. */
  at(stretch, place, key) {
    const [column, width] = [this.columns.get(key), this.columns.size];
    const [start, end] = this.places.subarray(2 * stretch);
    const share = end > start ? (place - start) / (end - start) : 0;
    const between = (first, last) => first + share * (last - first);
    const saved = [0, 1].map((side) => this.saved[(2 * stretch + side) * width + column]);
    const earned =
      between(...saved) / between(...this.lambdas.subarray(2 * stretch, 2 * stretch + 2));
    return { count: this.counts[stretch * width + column], earned };
  }
}

function basisPoints(fraction) {
  const size = 1e4 * fraction;
  return size < 0.05 ? "under 0.1 bp" : `${fixed(size, size < 99.95 ? 1 : 0)} bp`;
}

/** In points. A whole point on each of hundreds of assets is far beyond where the rate holds. */
const stepOnAssets = (assets) => (assets > 200 ? 0.01 : assets > 30 ? 0.1 : 1);

/**
 * How a row of the list stands, as { binds, text, cost }. The cost is for the row's `step`, or for a
 * point. A row that sets a bound on many assets gives how many `assets` the study has.
 */
export function standingOf({ step, assets }, { count, earned }) {
  if (!count) return { binds: false, text: "Does not bind" };
  const binds = assets ? `Binds on ${counted(count, "asset")}` : "Binds";
  // At the least risk, easing gains return at an infinite rate.
  if (!Number.isFinite(earned)) return { binds: true, text: binds };
  const points = assets ? stepOnAssets(assets) : 1;
  const cost = earned * (step ?? points * POINT);
  const per = step ?? (points === 1 ? "point" : `${points} pt`);
  const words = cost > 1e-12 ? `costs ${basisPoints(cost)} per ${per}` : "easing it alone gains 0";
  return { binds: true, text: `${binds} · ${words}`, cost };
}

/** The same for a limit on holdings, whose cost is the whole gap to the frontier without them. */
export function holdingsStanding(name, curve, place) {
  const { max_holdings: most, min_position: least } = curve.limits;
  const { held, weights } = curve.weights.at(place, "weights");
  const cost = curve.costAt(place).inReturn;
  const isAtLeast = weights.some((weight) => weight && Math.abs(weight) <= least + SAME_WEIGHT);
  // A minimum position also binds where it keeps an asset out.
  const binds =
    name === "max_holdings" ? held >= most : isAtLeast || (cost > 1e-12 && held !== most);
  if (!binds) return { binds, text: "Does not bind" };
  const costs = most && least ? "both limits on holdings cost" : "costs";
  return { binds, text: `Binds · ${costs} ${basisPoints(cost)} in all`, cost };
}
