// Where the crosshair goes: at first, on a new frontier, and for a typed target.
import { clamp, percent, typedPercent } from "../common/base.js";

/** At the current portfolio's risk, or else at that of equal weights. */
const openingPlace = (curve) => Math.max(curve.placeOfRisk(curve.openingRisk), curve.farPlace);

const within = (curve, place) => clamp(place, curve.openTop ? -Infinity : 0, curve.bottom);

/** An anchor is a `value` on an `axis`: "x" for risk, and "y" for return. */
const placeOf = (curve, { axis, value }) =>
  axis === "x" ? curve.placeOfRisk(value) : curve.placeOfReturn(value + curve.offset);

/**
 * The place on `curve` that takes over from one on the curve `before`, which may be null. The
 * `anchor` is what the point goes on aiming for: a `held` point's own, or else the last `aim`.
 * `isRescaled` says that the axes are others.
 */
export function carriedOver(before, place, curve, held, aim = null) {
  if (!before) {
    return { place: within(curve, held?.place ?? openingPlace(curve)), anchor: held?.anchor };
  }
  const earlier = held ? held.anchor : aim;
  if (before === curve) return { place, anchor: earlier };
  // Risk now means something else, and only the return carries over.
  if (!before.benchmark !== !curve.benchmark) {
    return { place: curve.placeOfReturn(before.returnAt(place)), isRescaled: true };
  }
  // The same portfolios, in other units.
  if (before.period.scale !== curve.period.scale) {
    return { place: within(curve, place), isRescaled: true };
  }
  if (!held && curve.current && !before.current) return { place: openingPlace(curve) };
  // The anchor outlives a frontier that cannot reach it, so Undo brings the point back.
  const anchor = earlier ?? { axis: "x", value: before.riskAt(place) };
  return { place: placeOf(curve, anchor), anchor };
}

/** The `place` and `anchor` for a typed percentage, if there are any, and any `complaint`. */
export function typedTarget(curve, axis, typed) {
  const value = typedPercent(typed);
  const anchor = { axis, value };
  const place = placeOf(curve, { axis, value: value || 0 });
  // A figure copied from the screen is rounded, and may lie just past the end that it names.
  const digits = /[.,](\d*)/.exec(typed)?.[1].length ?? 0;
  const slack = digits < 2 ? 1e-12 : 0.005 * 10 ** -digits;
  if (Math.abs(curve.pointAt(place)[axis] - value) <= slack) return { place, anchor };

  const ends = [curve.bottom, 0].map((end) => curve.pointAt(end)[axis]);
  if (value > ends[0] && (value < ends[1] || curve.openTop)) {
    const nearest = axis === "x" ? "best with less risk" : "least risky that earns more";
    return {
      place,
      anchor,
      complaint: `${percent(value, 3)} is in a gap. This is the ${nearest}.`,
    };
  }
  const [low, high] = ends.map((end) => percent(end, 3));
  const range = curve.openTop ? `of ${low} or more` : `from ${low} to ${high}`;
  const cause = Number.isNaN(value)
    ? `"${typed}" is not a number`
    : `${percent(value, 3)} is off the frontier`;
  return { complaint: `${cause}. Type a value ${range}.` };
}

/** The best point that another frontier offers for at most this risk, or null if it has none. */
export function atSameRisk(curve, risk) {
  const place = curve.placeOfRisk(risk);
  const point = curve.pointAt(place);
  const slack = 1e-9 * risk + curve.noRisk;
  const remark = point.x >= risk - slack ? "" : place ? " (less risk)" : " (its top)";
  return point.x > risk + slack ? null : { ...point, remark };
}
