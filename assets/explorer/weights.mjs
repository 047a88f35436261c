// The weights along a frontier: whole, or as frontier/service/payloads/abridged.py has cut them down.
// `held` lists the assets that matter anywhere, and a "column" is a place in that list.
import { clamp } from "../common/base.js";
import { unpack } from "./curve.js";

const DUST = 1e-12;
const RANKING_SAMPLES = 40;

const sum = (values) => values.reduce((a, b) => a + b, 0);
const corner = (curve, place) => clamp(Math.floor(place), 0, curve.bottom);

/** `base` is subtracted, to count active weights or trades. */
function tallyOf(assets, weights, base) {
  const tally = { held: 0, short: 0, count: 0, traded: 0, net: sum(weights) };
  weights.forEach((weight, column) => {
    const size = Math.abs(weight - (base?.[assets[column]] ?? 0));
    tally.held += Math.abs(weight) > DUST;
    tally.short += weight < -DUST;
    tally.count += size > DUST;
    tally.traded += size / 2;
  });
  return tally;
}

export class WholeWeights {
  #corners;

  constructor(curve, changes) {
    this.curve = curve;
    const counts = unpack(changes.counts, Int32Array);
    const assets = unpack(changes.assets, Int32Array);
    const weights = unpack(changes.weights);
    const matters = new Uint8Array(curve.names.length);
    for (const asset of assets) matters[asset] = 1;
    for (const other of [curve.benchmark, curve.current]) {
      other?.weights.forEach((weight, asset) => (matters[asset] ||= weight !== 0));
    }
    this.held = [...matters.keys()].filter((asset) => matters[asset]);
    const column = new Int32Array(curve.names.length);
    this.held.forEach((asset, index) => (column[asset] = index));
    const width = this.held.length;
    this.#corners = new Float64Array(counts.length * width);
    let next = 0;
    counts.forEach((count, h) => {
      const row = h * width;
      if (h) this.#corners.copyWithin(row, row - width, row);
      for (const end = next + count; next < end; next++) {
        this.#corners[row + column[assets[next]]] = weights[next];
      }
    });
  }

  /** The `assets` that are known here, their `weights`, and a tally of all. */
  at(place, mode, base) {
    const weights = this.#weightsAt(place);
    return { assets: this.held, weights, isWhole: true, ...tallyOf(this.held, weights, base) };
  }

  netAt(place) {
    return sum(this.#weightsAt(place));
  }

  /** The columns, by their mean size along the curve. */
  ranking() {
    const { curve } = this;
    const sizes = new Float64Array(this.held.length);
    const [low, high] = [curve.riskAt(curve.bottom), curve.riskAt(curve.farPlace)];
    for (let k = 0; k <= RANKING_SAMPLES; k++) {
      const place = curve.placeOfRisk(low + ((high - low) * k) / RANKING_SAMPLES);
      this.#weightsAt(place).forEach((weight, column) => (sizes[column] += Math.abs(weight)));
    }
    return [...sizes.keys()].sort((a, b) => sizes[b] - sizes[a]);
  }

  /** Each band's total above zero, and below it. */
  bandsAt(place, { bands, bandOf }) {
    const [long, short] = [0, 0].map(() => new Float64Array(bands.length));
    const weights = this.#weightsAt(place);
    for (let column = 0; column < weights.length; column++) {
      (weights[column] < 0 ? short : long)[bandOf[column]] += weights[column];
    }
    return { long, short };
  }

  #weightsAt(place) {
    const width = this.held.length;
    const weights = new Float64Array(width);
    const h = corner(this.curve, place);
    const [share, row] = [place - h, h * width];
    for (let i = 0; i < width; i++) {
      const above = this.#corners[row + i];
      weights[i] = share ? above + share * (this.#corners[row + width + i] - above) : above;
    }
    return weights;
  }
}

/** For each segment, the two ends of the values that change sign within it. */
function bySegment(packed) {
  const numbers = unpack(packed);
  const rows = Array.from({ length: numbers.length / 3 }, (_, k) => numbers.subarray(3 * k));
  return Map.groupBy(rows, ([segment]) => segment);
}

export class AbridgedWeights {
  #fetched = null;
  #starts = [0];

  constructor(curve, packed) {
    const whole = (text) => unpack(text, Int32Array);
    this.curve = curve;
    this.held = [...whole(packed.held)];
    this.columns = whole(packed.columns);
    for (const name of ["weights", "net", "traded", "returns"]) this[name] = unpack(packed[name]);
    for (const count of whole(packed.counts)) this.#starts.push(this.#starts.at(-1) + count);
    const tallies = Object.entries(packed.tallies).map(([name, text]) => [name, whole(text)]);
    this.tallies = Object.fromEntries(tallies);
    this.bands = new Map(packed.bands.map(([title, text]) => [title, unpack(text, Float32Array)]));
    this.crossings = {
      weights: bySegment(packed.crossings.weights),
      trades: bySegment(packed.crossings.trades),
    };
    this.ranking = () => packed.ranking;
  }

  /** Keep the weights of all the assets at one place, as the server gave them. */
  keep(place, packed) {
    const byAsset = unpack(packed);
    this.#fetched = { place, weights: Float64Array.from(this.held, (asset) => byAsset[asset]) };
  }

  at(place, mode, base) {
    if (this.#fetched?.place === place) {
      const { weights } = this.#fetched;
      return { assets: this.held, weights, isWhole: true, ...tallyOf(this.held, weights, base) };
    }
    const h = corner(this.curve, place);
    const share = place - h;
    const below = share ? this.#row(h + 1) : null;
    const known = [...this.#row(h)].filter(([column]) => !below || below.has(column));
    const assets = known.map(([column]) => this.held[column]);
    const weights = known.map(([column, above]) =>
      below ? above + share * (below.get(column) - above) : above,
    );
    if (known.length === this.held.length)
      return { assets, weights, isWhole: true, ...tallyOf(assets, weights, base) };
    const tally = (name) => this.tallies[name][2 * h + (share ? 1 : 0)];
    // The tallies take no notice of a change of sign.
    const overCrossings = (name, term) =>
      share && sum((this.crossings[name].get(h) ?? []).map(([, from, to]) => term(from, to)));
    const isLong = (from, to) => from + share * (to - from) >= -DUST;
    const saved = (from, to) => Math.min((1 - share) * Math.abs(from), share * Math.abs(to));
    return {
      assets,
      weights,
      isWhole: false,
      held: tally("weights"),
      short: tally("short") - overCrossings("weights", isLong),
      count: tally(mode),
      traded: this.#between(this.traded, place) - overCrossings("trades", saved),
      net: this.netAt(place),
    };
  }

  netAt(place) {
    return this.#between(this.net, place);
  }

  bandsAt(place, { bands, title }) {
    const { returns } = this;
    const [totals, earned] = [this.bands.get(title), this.curve.returnAt(place)];
    const width = totals.length / returns.length / 2;
    const found = returns.findIndex((one) => one <= earned);
    const below = found < 0 ? returns.length - 1 : Math.max(found, 1);
    const share = (earned - returns[below]) / (returns[below - 1] - returns[below]) || 0;
    const [long, short] = [0, width].map((side) =>
      Float64Array.from(bands, (_, band) => {
        const [low, high] = [below, below - 1].map((row) => totals[2 * width * row + side + band]);
        return band < width ? low + share * (high - low) : 0;
      }),
    );
    return { long, short };
  }

  #row(h) {
    const row = new Map();
    for (let k = this.#starts[h]; k < this.#starts[h + 1]; k++)
      row.set(this.columns[k], this.weights[k]);
    return row;
  }

  #between(values, place) {
    const h = corner(this.curve, place);
    return place === h ? values[h] : values[h] + (place - h) * (values[h + 1] - values[h]);
  }
}
