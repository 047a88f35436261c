// Where the plot's labels go: beside their dots and over nothing, or further off with a leader.
import { clamp } from "../common/base.js";

const LINE_HEIGHT = 1.22; // of the type's size
const GAP = 8;
const REACHES = [0, 14, 28, 44, 62, 84];
const POSITIONS = [
  ["middle right", 1, 0],
  ["middle left", -1, 0],
  ["bottom center", 0, 1],
  ["top center", 0, -1],
  ["bottom right", 1, 1],
  ["top left", -1, -1],
  ["top right", 1, -1],
  ["bottom left", -1, 1],
];
// The crosshair often rests on a pin, and would strike through a label beside or above it.
const DIAGONALS = POSITIONS.filter(([, across, down]) => across && down);
let ruler = null;

const distanceTo = (box, { x, y }) =>
  Math.hypot(x - clamp(x, box.left, box.right), y - clamp(y, box.top, box.bottom));

const overlap = (a, b) =>
  a.left <= b.right && b.left <= a.right && a.top <= b.bottom && b.top <= a.bottom;

const covers = (box, { x, y }) =>
  x > box.left - 3 && x < box.right + 3 && y > box.top - 2 && y < box.bottom + 2;

function* spots(label, dot, height) {
  const width = ruler.measureText(label.text).width;
  for (const reach of label.always ? REACHES : REACHES.slice(0, 1)) {
    for (const [position, across, down] of label.isPin ? DIAGONALS : POSITIONS) {
      const out = (pixels) => ({ x: dot.x + across * pixels, y: dot.y + down * pixels });
      const near = out(reach + GAP);
      const left = near.x + ((across - 1) * width) / 2;
      const top = near.y + ((down - 1) * height) / 2;
      const box = { left, top, right: left + width, bottom: top + height };
      const leader = Array.from({ length: reach / 2 }, (_, k) => out(GAP + 2 * k));
      yield { position, box, anchor: out(reach), leader };
    }
  }
}

/** Gives each label, in order, the first spot clear of the `obstacles`, or leaves it out. */
export const placeLabels = (labels, obstacles, scale, font, size) => {
  ruler ??= document.createElement("canvas").getContext("2d");
  ruler.font = font;
  const dots = labels.map(scale.toPixels);
  const taken = [];
  const avoided = obstacles.filter(scale.holds);
  const suits = ({ box, leader }, own) =>
    scale.holds({ x: box.left, y: box.top }) &&
    scale.holds({ x: box.right, y: box.bottom }) &&
    !taken.some((one) => overlap(one, box) || leader.some((pixel) => covers(one, pixel))) &&
    !avoided.some((pixel) => covers(box, pixel)) &&
    !leader.some((pixel) => dots.some((dot) => Math.hypot(dot.x - pixel.x, dot.y - pixel.y) < 4)) &&
    // With no leader, a label that another dot is as near to would be read as that dot's.
    (leader.length > 0 ||
      !dots.some((dot, k) => k !== own && distanceTo(box, dot) < distanceTo(box, dots[own]) + 4));

  return labels.flatMap((label, own) => {
    const candidates = scale.holds(dots[own])
      ? [...spots(label, dots[own], LINE_HEIGHT * size)]
      : [];
    const spot = candidates.find((one) => suits(one, own));
    if (!spot) return [];
    taken.push(spot.box);
    avoided.push(...spot.leader);
    const leader = spot.leader.length ? [dots[own], spot.leader.at(-1)].map(scale.toData) : null;
    return [{ ...label, ...scale.toData(spot.anchor), position: spot.position, leader }];
  });
};
