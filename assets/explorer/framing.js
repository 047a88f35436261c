// What the plot shows at first.

const PADDING = 0.07;
// Assets may stretch an axis to this multiple of the curve's own extent, and no further.
const MOST_STRETCH = 1.7;
const MOST_STRETCH_FOR_FEW = 2.2;
const FEW = 60;
const LEAST_FILLED = 0.8;
const WORTHWHILE_SHARE = 0.25;

const extent = (values) => [
  values.reduce((a, b) => Math.min(a, b)),
  values.reduce((a, b) => Math.max(a, b)),
];

/** Ranges that hold all of `essential`, and as much of `optional` as leaves the curve its room. */
export const fittedRanges = (essential, optional) => {
  const stretch = optional.length > FEW ? MOST_STRETCH : MOST_STRETCH_FOR_FEW;
  let kept = optional;
  for (const axis of ["x", "y"]) kept = withinReach(essential, kept, axis, stretch);
  // A few stragglers from a distant cloud are not worth the room.
  const shown =
    kept.length < WORTHWHILE_SHARE * optional.length ? essential : [...essential, ...kept];
  return ["x", "y"].flatMap((axis) => {
    const [low, high] = extent(shown.map((point) => point[axis]));
    const span = isPoint(low, high) ? Math.abs(high) || 0.01 : high - low;
    return [low - PADDING * span, high + PADDING * span];
  });
};

const isPoint = (low, high) => high - low <= 1e-9 * Math.abs(high);

function withinReach(essential, optional, axis, stretch) {
  let [low, high] = extent(essential.map((point) => point[axis]));
  const most = isPoint(low, high) ? Infinity : (high - low) * stretch;
  const distance = (point) => Math.max(low - point[axis], point[axis] - high);
  return optional
    .toSorted((a, b) => distance(a) - distance(b))
    .filter(({ [axis]: value }) => {
      if (Math.max(high, value) - Math.min(low, value) > most) return false;
      [low, high] = [Math.min(low, value), Math.max(high, value)];
      return true;
    });
}

/** Whether old ranges still suit: the axes then stay, and the curve is seen to move. */
export const stillFits = (ranges, fresh, essential) =>
  ["x", "y"].every((axis, k) => {
    const [low, high] = extent(essential.map((point) => point[axis]));
    const [from, to] = ranges.slice(2 * k);
    const needed = fresh[2 * k + 1] - fresh[2 * k];
    return low >= from && high <= to && needed > LEAST_FILLED * (to - from);
  });
