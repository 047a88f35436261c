// A scene is what the explorer shows: { curve, marks, view, scenarios, pins }.

/**
 * A proposal with how it stands: its `point` on this plot, the place at its `sameRisk`, and why it
 * is `overtaken`, if it is. The server has judged those that are from other frontiers.
 */
export function withStanding(pin, curve, marks) {
  if (pin.id === curve.id) {
    return { ...pin, point: curve.pointAt(pin.place), sameRisk: pin.place, overtaken: null };
  }
  const judged = marks.proposals.find(({ id, place }) => id === pin.id && place === pin.place);
  return { point: null, sameRisk: null, overtaken: null, ...judged, ...pin };
}

/** `curveOf` gives the curve of an id, if it is about the same assets. */
export function sceneOf(curve, marks, view, curveOf) {
  const withCurves = (items) =>
    items
      .map((item, index) => ({ ...item, index, curve: curveOf(item.id) }))
      .filter((one) => one.curve);
  // Risk and tracking error cannot share an axis, and nor can two periods.
  const fits = (one) => !one.curve.benchmark === !curve.benchmark && !one.curve.isRescaled(curve);
  return {
    curve,
    marks,
    view,
    scenarios: withCurves(view.scenarios).filter(fits),
    pins: withCurves(view.pins)
      .map((pin) => withStanding(pin, curve, marks))
      .filter(({ point }) => point),
  };
}
