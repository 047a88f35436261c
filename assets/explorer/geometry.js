// The curve on the screen: its point for the pointer, steps along it, and its outline.
import { clamp } from "../common/base.js";

const HALVINGS = 60;
const FLAT_PIXELS = 0.05;
const DEEPEST_SPLIT = 40;
const GAP = { x: NaN, y: NaN }; // at which Plotly lifts its pen

/** The one conversion between data (fractions) and pixels. `ranges` is [x0, x1, y0, y1]. */
export const scale = (ranges, { left, top, width, height }) => {
  const [x0, x1, y0, y1] = ranges;
  const [perRisk, perReturn] = [width / (x1 - x0), height / (y1 - y0)];
  return {
    ranges,
    left,
    top,
    width,
    height,
    toPixels: ({ x, y }) => ({ x: left + (x - x0) * perRisk, y: top + (y1 - y) * perReturn }),
    toData: ({ x, y }) => ({ x: x0 + (x - left) / perRisk, y: y1 - (y - top) / perReturn }),
    holds: ({ x, y }) =>
      x >= left - 1 && x <= left + width + 1 && y >= top - 1 && y <= top + height + 1,
  };
};

/** The highest place that is drawn: an endless segment runs just out of the view. */
export const topPlace = (curve, scale) =>
  curve.openTop ? Math.min(curve.placeOfRisk(2 * scale.ranges[1]), 0) : 0;

/** The stretches between corners, as [upper place, lower place]. */
function stretches(curve, scale) {
  const top = topPlace(curve, scale);
  return Array.from({ length: curve.bottom }, (_, h) => [h ? h : top, h + 1]);
}

/** How far up and to the right a pixel lies. It rises steadily along the curve. */
const progressOf = ({ x, y }) => x - y;

function progressAt(curve, scale, place) {
  return progressOf(scale.toPixels(curve.pointAt(place)));
}

function placeOfProgress(curve, scale, goal) {
  let [upper, lower] = [topPlace(curve, scale), curve.bottom];
  if (goal >= progressAt(curve, scale, upper)) return upper;
  if (goal <= progressAt(curve, scale, lower)) return lower;
  for (let round = 0; round < HALVINGS; round++) {
    const middle = (upper + lower) / 2;
    if (progressAt(curve, scale, middle) > goal) upper = middle;
    else lower = middle;
  }
  return lower;
}

/**
 * Where the screen's diagonal through the pointer meets the part of the curve that is in view.
 * That point moves at most √2 times as far as the pointer; the nearest one would jump.
 */
export const placeUnder = (curve, scale, pointer) => {
  const [x0, x1, y0, y1] = scale.ranges;
  const highest = Math.max(curve.placeOfRisk(x1), curve.placeOfReturn(y1 + curve.offset));
  const lowest = Math.min(curve.placeOfRisk(x0), curve.placeOfReturn(y0 + curve.offset));
  let place = placeOfProgress(curve, scale, progressOf(pointer));
  if (curve.isBreak(place))
    place = stopUnder(curve, scale, pointer, [Math.floor(place), Math.ceil(place)]);
  return highest < lowest ? clamp(place, highest, lowest) : place;
};

/** Of these places, the one that the pointer has come closest to along the curve. */
export const stopUnder = (curve, scale, pointer, stops) =>
  nearestOf(stops, (place) => ({ x: progressAt(curve, scale, place), y: 0 }), {
    x: progressOf(pointer),
    y: 0,
  });

export const nearestOf = (items, pixelOf, pointer) => {
  let best = { item: undefined, distance: Infinity };
  for (const item of items) {
    const { x, y } = pixelOf(item);
    const distance = (x - pointer.x) ** 2 + (y - pointer.y) ** 2;
    if (distance < best.distance) best = { item, distance };
  }
  return best.item;
};

/** The place that many pixels further up the curve, or down it if `pixels` is negative. */
export const glide = (curve, scale, place, pixels) => {
  const next = placeOfProgress(curve, scale, progressAt(curve, scale, place) + pixels);
  return curve.isBreak(next) ? (pixels > 0 ? Math.floor : Math.ceil)(next) : next;
};

/** Points whose chords stay within a twentieth of a pixel of the curve, in and around the view. */
export const outline = (curve, scale) => {
  const at = (place) => {
    const point = curve.pointAt(place);
    return { place, point, pixel: scale.toPixels(point) };
  };
  const { width, height } = scale;
  const points = [curve.pointAt(topPlace(curve, scale))];
  const split = (upper, lower, depth) => {
    const [a, b] = [upper.pixel, lower.pixel];
    const near = a.x > -width && b.x < 2 * width && a.y < 2 * height && b.y > -height;
    const middle = at((upper.place + lower.place) / 2);
    const length = Math.hypot(a.x - b.x, a.y - b.y);
    const bulge = (middle.pixel.x - b.x) * (a.y - b.y) - (middle.pixel.y - b.y) * (a.x - b.x);
    if (near && depth < DEEPEST_SPLIT && Math.abs(bulge) > FLAT_PIXELS * length) {
      split(upper, middle, depth + 1);
      split(middle, lower, depth + 1);
    } else points.push(lower.point);
  };
  for (const [upper, lower] of stretches(curve, scale)) {
    if (curve.breaks.has(lower - 1)) points.push(GAP, curve.pointAt(lower));
    else split(at(upper), at(lower), 0);
  }
  return points;
};
