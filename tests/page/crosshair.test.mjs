import assert from "node:assert/strict";
import { test } from "node:test";
import { carriedOver, typedTarget } from "../../assets/explorer/cursor.mjs";
import { notable, Palette, withOwners } from "../../assets/explorer/palette.mjs";
import { RestingPoint } from "../../assets/explorer/resting-point.mjs";
import { sentenceAt } from "../../assets/explorer/sentence.mjs";
import { CORNERS, curveThrough, portfolio } from "./curves.mjs";

const curve = curveThrough();

test("a held risk outlives a frontier that cannot reach it", () => {
  const [capped, place] = [curveThrough(CORNERS.slice(1)), curve.placeOfRisk(0.15)];
  const there = carriedOver(curve, place, capped, { place });
  assert.equal(there.place, 0);
  const back = carriedOver(capped, there.place, curve, there);
  assert.ok(Math.abs(curve.riskAt(back.place) - 0.15) < 1e-12);
});

test("a typed target is met, or refused with the range", () => {
  assert.ok(Math.abs(curve.returnAt(typedTarget(curve, "y", "7").place) - 0.07) < 1e-12);
  assert.equal(typedTarget(curve, "x", "4.36").place, 2);
  assert.deepEqual(typedTarget(curve, "x", "25"), {
    complaint: "25.000% is off the frontier. Type a value from 4.364% to 20.000%.",
  });
});

/** Where the crosshair ends after moves of [pixel, time]. Its place is the pixel that it follows. */
function restingPlace(moves, leavesAt) {
  const resting = new RestingPoint();
  let shown = { place: -1 };
  resting.reset(-1);
  for (const [x, time] of moves) {
    resting.move({ x, y: 0, time }, shown);
    shown = { place: x, isOnCurve: x < 200 };
  }
  return resting.leave(leavesAt, shown);
}

test("the crosshair returns to where the pointer rested, and not to where it left", () => {
  assert.equal(
    restingPlace(
      [
        [0, 0],
        [100, 16],
        [300, 32],
      ],
      48,
    ),
    -1,
  );
  assert.equal(
    restingPlace(
      [
        [0, 0],
        [100, 16],
        [300, 32],
      ],
      900,
    ),
    300,
  );
  const slowStart = [
    [100, 0],
    [101, 500],
    [103, 516],
    [108, 532],
    [300, 548],
  ];
  assert.equal(restingPlace(slowStart, 564), 100);
  assert.equal(restingPlace([...slowStart, [500, 1200]], 1216), 100);
  assert.equal(restingPlace([...slowStart, [500, 3000]], 3016), 300);
});

test("the sentence says what the point means, and makes no forecast of a history", () => {
  const say = (more, place = 0) => sentenceAt(curveThrough(CORNERS, more), place);
  const current = portfolio([0, 1, 0]);
  assert.equal(say({}), "At 20.0% risk, the best mix is expected to earn 10.00% a year.");
  assert.equal(
    say({ current }),
    "This mix is expected to earn 4.00 points more a year than today's, with 10.00 points more risk.",
  );
  // 0.04 x² + 0.01 (1 − x)² = 0.01 at x = 0.4, which earns 7.6%.
  assert.equal(
    say({ current }, curve.placeOfRisk(0.1)),
    "At today's risk you could earn 1.60 points more a year.",
  );
  assert.match(
    say({ current, hindsight: { isAsEarned: true } }, curve.placeOfRisk(0.1)),
    /^In hindsight, .* earned 1.60 points more/,
  );
  assert.match(
    say({ benchmark: current }),
    /tracking error.* 4.00 points more a year than the benchmark/,
  );
  assert.match(say({ hindsight: { isAsEarned: false } }), /^At 20.0% risk.* is expected to earn/);
  assert.match(say({ isAveraged: true }), /the averaged mix/);
  assert.match(say({ search: { caution: "Unproven." } }), /the best mix found so far/);
});

test("every large band is notable, and an owner gives up its colour last of all", () => {
  const peaks = [...Array(12).fill(0.04), 0, 0.3, 0.01];
  assert.deepEqual(notable(peaks), [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 13]);
  assert.deepEqual(withOwners(["a", "b"], ["c", "b"]).slice(0, 4), ["a", "b", "c", ""]);
  const full = Array.from({ length: 40 }, (_, k) => `owner ${k}`);
  assert.deepEqual(withOwners(full, ["new", "owner 0"]).slice(0, 3), ["owner 0", "new", "owner 2"]);
});

test("an asset keeps its colour under a new name, and from an earlier release", () => {
  const [palette, view] = [new Palette(), { display: { colours: "2,0,1,," } }];
  palette.assign({ curve, view });
  assert.deepEqual(palette.slots, [1, 2, 0]);
  const renamed = curveThrough(CORNERS, { names: ["C", "Bonds", "A"], renamed: { B: "Bonds" } });
  palette.assign({ curve: renamed, view });
  assert.deepEqual(palette.slots, [0, 2, 1]);
});
