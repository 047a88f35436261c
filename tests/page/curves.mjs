// Curves for the tests, worked out by hand from uncorrelated assets and not by the engine.
import { Curve } from "../../assets/explorer/curve.js";

export const packed = (values, Type = Float64Array) =>
  Buffer.from(Type.from(values).buffer).toString("base64");

export const MU = [0.1, 0.06, 0.02];
export const VARIANCES = [0.04, 0.01, 0.0025];

export const returnOf = (weights) => weights.reduce((sum, weight, i) => sum + weight * MU[i], 0);
const product = (a, b) => a.reduce((sum, weight, i) => sum + weight * VARIANCES[i] * b[i], 0);
export const riskOf = (weights) => Math.sqrt(product(weights, weights));

// From the top down, each asset enters where its marginal utility meets that of those held.
export const CORNERS = [
  [1, 0, 0],
  [1 / 3, 2 / 3, 0],
  [1 / 21, 4 / 21, 16 / 21],
];

/** The curve through these corners. `more` replaces parts of its payload. */
export function curveThrough(corners = CORNERS, more = {}) {
  const steps = corners.slice(1).map((low, h) => corners[h].map((weight, i) => weight - low[i]));
  const shape = {
    returns: packed(corners.map(returnOf)),
    variances: packed(corners.map((one) => product(one, one))),
    slopes: packed(steps.map((step, h) => product(step, corners[h + 1]))),
    curvatures: packed(steps.map((step) => product(step, step))),
  };
  const changes = {
    counts: packed(
      corners.map(() => MU.length),
      Int32Array,
    ),
    assets: packed(
      corners.flatMap(() => [...MU.keys()]),
      Int32Array,
    ),
    weights: packed(corners.flat()),
  };
  return new Curve({
    ...{ shape, changes, names: ["A", "B", "C"], renamed: {}, groups: [], excluded: [] },
    ...{ assetReturns: packed(MU), assetRisks: packed(VARIANCES.map(Math.sqrt)) },
    ...{ openTop: false, farPlace: 0, noiseRisk: 0, openingRisk: 0.08, limits: { budget: 1 } },
    period: { words: "a year", scale: 1, inYear: 1 },
    ...more,
    ...(more.search && { search: { unlimited: shape, ...more.search } }),
  });
}

export const portfolio = (weights) => ({
  weights: packed(weights),
  return: returnOf(weights),
  risk: riskOf(weights),
});
