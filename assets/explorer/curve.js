// A frontier in the browser. The formulas are those of frontier/engine/hyperbolas.py.
// A "place" h + s lies s of the way from corner h down to corner h + 1.
import { AbridgedWeights, WholeWeights } from "./weights.mjs";

const RISKLESS = 1e-7; // of the largest asset's risk
const TIED = 1e-12;

function unpack(base64, Type = Float64Array) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Type(bytes.buffer);
}

export { unpack };

class Shape {
  // Each h for which the corners h and h + 1 are of different pieces, and never mixed.
  breaks = new Set();

  constructor(packed, openTop, offset) {
    Object.assign(this, { openTop, offset });
    for (const [name, values] of Object.entries(packed)) this[name] = unpack(values);
    this.bottom = this.returns.length - 1;
  }

  returnAt(place) {
    if (place >= 0 && Number.isInteger(place)) return this.returns[place];
    const h = Math.max(Math.floor(place), 0);
    return this.returns[h + 1] + (h + 1 - place) * (this.returns[h] - this.returns[h + 1]);
  }

  riskAt(place) {
    if (place >= 0 && Number.isInteger(place)) return Math.sqrt(this.variances[place]);
    const h = Math.max(Math.floor(place), 0);
    const t = h + 1 - place;
    const variance = this.variances[h + 1] + t * (2 * this.slopes[h] + t * this.curvatures[h]);
    return Math.sqrt(Math.max(variance, 0));
  }

  /** The point as it is plotted. */
  pointAt(place) {
    return { x: this.riskAt(place), y: this.returnAt(place) - this.offset };
  }

  /** A target beyond an end gives that end. */
  placeOfReturn(target) {
    const h = this.#segmentHolding(this.returns, target);
    if (h === null) return this.bottom;
    const rise = this.returns[h] - this.returns[h + 1];
    return this.#place(h, rise ? (target - this.returns[h + 1]) / rise : 1);
  }

  placeOfRisk(risk) {
    const target = Math.max(risk, 0) ** 2;
    const h = this.#segmentHolding(this.variances, target);
    if (h === null) return this.bottom;
    const extra = Math.max(target - this.variances[h + 1], 0);
    const slope = Math.max(this.slopes[h], 0);
    const divisor = slope + Math.sqrt(slope ** 2 + this.curvatures[h] * extra);
    return this.#place(h, divisor > 0 ? extra / divisor : Number(extra > 0));
  }

  #segmentHolding(falling, target) {
    if (this.bottom === 0 || target <= falling[this.bottom]) return null;
    let [low, high] = [0, this.bottom];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (falling[middle] >= target) low = middle;
      else high = middle;
    }
    return low;
  }

  #place(segment, t) {
    return segment + 1 - (this.openTop && segment === 0 ? t : Math.min(t, 1));
  }
}

export class Curve extends Shape {
  constructor(payload) {
    super(payload.shape, payload.openTop);
    const { title, names, openTop, farPlace, limits, certificate, seconds, notes } = payload;
    Object.assign(this, { title, names, openTop, farPlace, limits, certificate, seconds, notes });
    this.cautions = payload.cautions;
    this.method = payload.method;
    const { isAveraged, forecast, period, isExample, setAside, renamed } = payload;
    Object.assign(this, { isAveraged, forecast, period, isExample, setAside, renamed });
    const { compoundHeading, sharedSettings } = payload;
    Object.assign(this, { compoundHeading, sharedSettings });
    this.isNamed = payload.isNamed;
    // What a switch adds to the plot is kept with its curve, and so is never another's.
    this.overlays = {};
    this.groups = new Map(payload.groups);
    this.excluded = new Set(payload.excluded);
    this.assetReturns = unpack(payload.assetReturns);
    this.assetRisks = unpack(payload.assetRisks);
    this.total = payload.totalShape && new Shape(payload.totalShape);
    for (const name of ["benchmark", "current"]) {
      this[name] = payload[name] && { ...payload[name], weights: unpack(payload[name].weights) };
    }
    // With a benchmark the plot shows active return.
    this.offset = this.benchmark?.return ?? 0;
    this.firstCorner = openTop ? 1 : 0;
    this.cornerCount = this.bottom + 1 - this.firstCorner;
    this.noRisk = RISKLESS * this.assetRisks.reduce((a, b) => Math.max(a, b));
    this.noiseRisk = payload.noiseRisk;
    this.search = payload.search;
    this.breaks = new Set(this.search?.breaks);
    this.unlimited = this.search && new Shape(this.search.unlimited, this.search.isUnlimitedOpen, this.offset);
    this.specific = payload.specificShape && new Shape(payload.specificShape);
    this.hindsight = payload.hindsight;
    this.errors = this.hindsight?.shape && new Shape(this.hindsight.shape);
    this.currentValue = payload.currentValue;
    this.openingRisk = payload.openingRisk;
    this.weights = payload.abridged
      ? new AbridgedWeights(this, payload.abridged)
      : new WholeWeights(this, payload.changes);
    this.held = this.weights.held;
  }

  /** From 0 at the least risk to 1 at the top, evenly in return. It matches other frontiers. */
  positionAt(place) {
    const [low, high] = [this.returnAt(this.bottom), this.returnAt(this.farPlace)];
    return high > low ? Math.min((this.returnAt(place) - low) / (high - low), 1) : 0;
  }

  /** Whether one of the two was made yearly, and the other is for a shorter period. */
  isRescaled({ period }) {
    return period.scale !== this.period.scale && period.inYear !== this.period.inYear;
  }

  /** The Sharpe ratio or, with a benchmark, the information ratio. Null where there is no risk. */
  ratioAt(place, riskFree) {
    const risk = this.riskAt(place);
    const hurdle = this.benchmark ? this.offset : riskFree * this.netAt(place);
    return risk > this.noiseRisk ? (this.returnAt(place) - hurdle) / risk : null;
  }

  /** The standard error of the plotted return, where that is a history's mean. */
  standardErrorAt(place) {
    return this.errors ? this.errors.riskAt(place) : this.riskAt(place) * this.hindsight.ratio;
  }

  /** What the weights add up to. */
  netAt(place) {
    const { budget } = this.limits;
    return Array.isArray(budget) ? this.weights.netAt(place) : budget;
  }

  /** Under a factor model, the two risks whose squares add up to that of the risk. */
  splitAt(place) {
    const [risk, specific] = [this.riskAt(place), this.specific.riskAt(place)];
    return { factors: Math.sqrt(Math.max(risk ** 2 - specific ** 2, 0)), specific };
  }

  isBreak(place) {
    return !Number.isInteger(place) && this.breaks.has(Math.floor(place));
  }

  /** The least risk that earns this much or more. */
  placeOfReturn(target) {
    const place = super.placeOfReturn(target);
    if (!this.isBreak(place)) return place;
    const below = Math.ceil(place);
    return target - this.returns[below] <= TIED * Math.abs(target) ? below : below - 1;
  }

  /** The highest return at this risk or less. */
  placeOfRisk(risk) {
    const place = super.placeOfRisk(risk);
    const above = Math.ceil(place) - 1;
    if (!this.breaks.has(above)) return place;
    return this.variances[above] <= risk ** 2 * (1 + TIED) ? above : above + 1;
  }

  /** What the limits on holdings cost here: in return at the same risk, and in risk at the same return. */
  costAt(place) {
    const [free, risk, earned] = [this.unlimited, this.riskAt(place), this.returnAt(place)];
    return {
      inReturn: free.returnAt(free.placeOfRisk(risk)) - earned,
      inRisk: risk - free.riskAt(free.placeOfReturn(earned)),
    };
  }

  /** Corners and segments are numbered from 1, as in the tables. */
  describe(place) {
    if (this.bottom === 0) return "The frontier is a single point";
    if (this.breaks.size) return this.#describePiece(place);
    const segments = this.bottom;
    const h = Math.min(Math.floor(place), segments - 1) - this.firstCorner;
    if (h < 0) return `Segment ${segments} of ${segments}, which has no top`;
    const corner = Number.isInteger(place) ? `, at corner ${place + 1 - this.firstCorner}` : "";
    return `Segment ${h + 1} of ${segments}${corner}`;
  }

  #describePiece(place) {
    const piece = 1 + this.search.breaks.filter((h) => h < place).length;
    const isCorner = Number.isInteger(place) && place >= this.firstCorner;
    const corner = isCorner ? `, at corner ${place + 1 - this.firstCorner}` : "";
    return `Piece ${piece} of ${this.breaks.size + 1}${corner}`;
  }
}
