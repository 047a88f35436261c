// What the switches add to the plot, from the overlays that the curve has by now.
import { cssColour } from "../common/base.js";

const SYMBOLS = { Benchmark: "x", "Equal weights": "cross", "Equal risk": "hexagon-open" };

/** An overlay, if it is switched on and has come. */
export const overlay = ({ curve, view }, name) =>
  (view.display[name] && curve.overlays[name]) || null;

const pointsOf = (curve, { risks, returns }) =>
  risks.map((x, k) => ({ x, y: returns[k] - curve.offset }));

export const overlayMarks = (scene) =>
  (overlay(scene, "references") ?? []).map((mark) => ({
    x: mark.risk,
    y: mark.return - scene.curve.offset,
    text: mark.name,
    symbol: SYMBOLS[mark.name],
    size: 9,
    always: true,
  }));

/** Each line as [uid, points, style], from the lowest layer up. */
export function overlayLines(scene) {
  const { curve } = scene;
  const [accent, alert] = ["accent", "alert"].map(cssColour);
  const [lower, drawn, walked] = ["lowerHalf", "resample", "backtest"].map((name) =>
    overlay(scene, name),
  );
  const line = (name, color, dash) => ({
    name,
    line: { color, width: 1.7, dash, simplify: false },
  });
  const edge = (returns) => pointsOf(curve, { risks: drawn.band.risks, returns });
  const area = {
    name: "Band of 9 in 10",
    fill: "toself",
    fillcolor: `${accent}26`,
    line: { width: 0 },
  };
  return [
    drawn && ["band", [...edge(drawn.band.low), ...edge(drawn.band.high).reverse()], area],
    drawn?.averaged && [
      "averaged",
      pointsOf(curve, drawn.averaged),
      line("Averaged", accent, "dash"),
    ],
    lower && ["lower-half", pointsOf(curve, lower), line("Inefficient half", accent, "dot")],
    walked && ["realised", pointsOf(curve, walked.realised), line(walked.label, alert, "solid")],
  ].filter(Boolean);
}

export const overlayNames = (scene) => overlayLines(scene).map(([, , { name }]) => name);

/** The points that the axes must hold. */
export const overlayPoints = (scene) => [
  ...overlayMarks(scene),
  ...overlayLines(scene).flatMap(([, points]) => points),
];

/** Between the two of these evenly spaced values that a position, from 0 to 1, lies between. */
function between(values, position) {
  const at = position * (values.length - 1);
  const [below, above] = [values[Math.floor(at)], values[Math.ceil(at)]];
  return below + (at % 1) * (above - below);
}

function shortfallAt(curve, { risks, low, high }, place) {
  const { x } = curve.pointAt(place);
  const above = risks.findIndex((risk) => risk >= x);
  if (above < 0 || x < risks[0]) return null;
  const below = Math.max(above - 1, 0);
  const share = (x - risks[below]) / (risks[above] - risks[below]) || 0;
  const gap = (edge, k) => curve.returnAt(curve.placeOfRisk(risks[k])) - edge[k];
  return [high, low].map((edge) => between([gap(edge, below), gap(edge, above)], share));
}

/** What the draws and the walk-forward test say of one place. It runs in every frame. */
export const trustAt = (scene, place) => {
  const { curve } = scene;
  const [drawn, walked] = ["resample", "backtest"].map((name) => overlay(scene, name));
  const position = curve.positionAt(place);
  const ranges = (name) => {
    const own = Object.hasOwn(drawn.holdings, name) && drawn.holdings[name];
    const [low, high, held] = ["low", "high", "held"].map((key) =>
      own ? between(own[key], position) : 0,
    );
    return { low, high, held };
  };
  // The nearest of the positions that were walked, as in the Trust step.
  const run = walked && Math.round(position * (walked.positions.length - 1));
  return {
    ranges: drawn && ranges,
    shortfall: drawn && shortfallAt(curve, drawn.band, place),
    realised: walked && {
      label: walked.label,
      x: walked.realised.risks[run],
      y: walked.realised.returns[run] - curve.offset,
    },
  };
};
