// What the switches add to the plot, from the overlays that the curve has by now.
(function (Frontier) {
  "use strict";

  const SYMBOLS = { Benchmark: "x", "Equal weights": "cross", "Equal risk": "hexagon-open" };

  /** An overlay, if it is switched on and has come. */
  const shown = ({ curve, view }, name) => (view.display[name] && curve.overlays[name]) || null;

  const pointsOf = (curve, { risks, returns }) =>
    risks.map((x, k) => ({ x, y: returns[k] - curve.offset }));

  Frontier.overlayMarks = (scene) =>
    (shown(scene, "references") ?? []).map((mark) => ({
      x: mark.risk,
      y: mark.return - scene.curve.offset,
      text: mark.name,
      symbol: SYMBOLS[mark.name],
      size: 9,
      always: true,
    }));

  Frontier.overlayTraces = (scene) => {
    const lower = shown(scene, "lowerHalf");
    if (!lower) return [];
    const line = { color: Frontier.cssColour("accent"), width: 1.5, dash: "dot", simplify: false };
    const style = { mode: "lines", line, name: "Inefficient half", showlegend: true };
    return [Frontier.trace("lower-half", pointsOf(scene.curve, lower), style)];
  };

  /** The points that the axes must hold. */
  Frontier.overlayPoints = (scene) => {
    const lower = shown(scene, "lowerHalf");
    return [...Frontier.overlayMarks(scene), ...(lower ? pointsOf(scene.curve, lower) : [])];
  };
})((window.Frontier ??= {}));
