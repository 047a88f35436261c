import assert from "node:assert/strict";
import { test } from "node:test";
import { outline, placeUnder, scale } from "../../assets/explorer/geometry.js";
import { CORNERS, curveThrough, MU, portfolio, returnOf, riskOf, VARIANCES } from "./curves.mjs";

const near = (found, wanted, tolerance = 1e-12) =>
  assert.ok(Math.abs(found - wanted) <= tolerance, `${found} is not ${wanted}`);
const PLACES = Array.from({ length: 41 }, (_, k) => k / 20);
const curve = curveThrough();

test("each point has the return and the risk of its own weights, and the look-ups invert it", () => {
  for (const place of PLACES) {
    const { weights, net } = curve.weights.at(place, "weights");
    near(net, 1);
    near(curve.returnAt(place), returnOf(weights));
    near(curve.riskAt(place), riskOf(weights));
    near(curve.placeOfReturn(curve.returnAt(place)), place);
    near(curve.placeOfRisk(curve.riskAt(place)), place, 1e-7);
  }
  assert.deepEqual([curve.placeOfRisk(0), curve.placeOfRisk(9), curve.placeOfReturn(9)], [2, 0, 0]);
});

test("where every asset is held, the curve is Merton's hyperbola", () => {
  const [a, b, c] = [0, 1, 2].map((power) =>
    MU.reduce((sum, mu, i) => sum + mu ** power / VARIANCES[i], 0),
  );
  for (const earned of [0.035, 0.05, 0.07]) {
    const variance = (a * earned ** 2 - 2 * b * earned + c) / (a * c - b ** 2);
    near(curve.riskAt(curve.placeOfReturn(earned)), Math.sqrt(variance));
  }
});

test("a curve with no top goes on beyond its first row", () => {
  const open = curveThrough(CORNERS.slice(1), { openTop: true });
  const { weights } = open.weights.at(open.placeOfRisk(0.5), "weights");
  near(riskOf(weights), 0.5);
  assert.ok(weights[2] < 0);
});

test("a target in a gap gets the better end, and trades are counted one way", () => {
  const pieced = curveThrough(CORNERS, { search: { breaks: [0] } });
  assert.deepEqual([pieced.placeOfRisk(0.15), pieced.placeOfReturn(0.09)], [1, 0]);
  const now = curveThrough(CORNERS, { current: portfolio([0, 0.5, 0.5]) });
  near(now.weights.at(1, "trades", now.current.weights).traded, 0.5);
  near(now.ratioAt(0, 0.02), 0.4);
});

test("the drawn line stays within a tenth of a pixel, and a pointer on it finds its own point", () => {
  const screen = scale([0.03, 0.21, 0.02, 0.11], { left: 0, top: 0, width: 900, height: 500 });
  const line = outline(curve, screen).map(screen.toPixels);
  for (const place of PLACES) {
    const pixel = screen.toPixels(curve.pointAt(place));
    const k = Math.max(
      line.findIndex(({ y }) => y >= pixel.y - 1e-9),
      1,
    );
    const [from, to] = [line[k - 1], line[k]];
    const area = (pixel.x - from.x) * (to.y - from.y) - (pixel.y - from.y) * (to.x - from.x);
    near(area / Math.hypot(to.x - from.x, to.y - from.y), 0, 0.1);
    near(placeUnder(curve, screen, pixel), place, 1e-9);
  }
});
