import assert from "node:assert/strict";
import { test } from "node:test";
import { CostTable, standingOf } from "../../assets/steps/limits/costs.mjs";
import { FORMS, typedTerms, uniformBound } from "../../assets/steps/limits/forms.mjs";
import { packed } from "./curves.mjs";

test("a cost is the variance saved over λ, each linear along its stretch", () => {
  const table = new CostTable({
    keys: ["cap", "floor"],
    places: packed([1, 1, 0, 1]),
    counts: packed([3, 0, 2, 0]),
    lambdas: packed([1, 1, 4, 2]),
    saved: packed([9, 0, 9, 0, 8, 0, 1, 0]),
  });
  const at = (place) => table.at(table.stretchAt(place), place, "cap");
  assert.deepEqual(
    [at(0.5), at(1)],
    [
      { count: 2, earned: 1.5 },
      { count: 3, earned: 9 },
    ],
  );
  assert.equal(table.stretchAt(1.5), -1);
});

test("a standing gives its cost for a step that suits the limit", () => {
  const text = (row, count, earned) => standingOf(row, { count, earned }).text;
  assert.equal(text({ assets: 10 }, 3, 0.04), "Binds on 3 assets · costs 4.0 bp per point");
  assert.equal(text({ assets: 500 }, 1, 4), "Binds on 1 asset · costs 4.0 bp per 0.01 pt");
  assert.equal(text({ step: 0.1 }, 1, 0.004), "Binds · costs 4.0 bp per 0.1");
  assert.deepEqual(
    [text({}, 1, NaN), text({}, 1, 0), text({}, 0, 0)],
    ["Binds", "Binds · easing it alone gains 0", "Does not bind"],
  );
});

test("ranges and terms are read as typed, and written back", () => {
  const ranges = { 0: 0, "90 to 110": [0.9, 1.1], "up to 50": [null, 0.5], "from 50": [0.5, null] };
  for (const [text, range] of Object.entries(ranges)) {
    assert.deepEqual([FORMS.range.parse(text), FORMS.range.write(range)], [range, text]);
  }
  assert.deepEqual(typedTerms("Gold: 1\nOil\t-2"), {
    coefficients: { Gold: 1, Oil: -2 },
    isShare: false,
  });
  assert.deepEqual(typedTerms("Gold: 1; Gold: 2"), { wrong: "Gold: 2" });
});

test("a cap on every asset keeps the tighter caps of single ones", () => {
  const row = (name, upper) => ({ kind: "asset", name, lower: 0, upper });
  const limits = { lower: 0, upper: 1, rows: [row("Gold", 0.1), row("Oil", 0.4)] };
  assert.deepEqual(uniformBound(limits, "upper", 0.25), {
    change: { upper: 0.25, cells: { upper: { Gold: 0.1 } } },
    replaced: true,
  });
  assert.deepEqual(uniformBound(limits, "lower", 0.01), {
    change: { lower: 0.01 },
    replaced: false,
  });
});
