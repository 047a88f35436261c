import assert from "node:assert/strict";
import { test } from "node:test";
import { likelyName, nameFinder } from "../../assets/tables/names.mjs";

const NAMES = ["U.S. Cash", "U.S. Large Cap", "BRK-B", "Rated A", "1-3Y", "13Y", "Gold"];
const find = nameFinder(NAMES.map((name) => [name, name]));

test("case, spaces and punctuation do not matter where one asset fits", () => {
  assert.deepEqual(["US Cash", "brk.b", "13y"].map(find), ["U.S. Cash", "BRK-B", "13Y"]);
});

test("a name that fits two assets, or has a sign of its own, is not guessed", () => {
  assert.deepEqual(["1.3Y", "Rated A-", "Rated A+", "."].map(find), Array(4).fill(undefined));
});

test("a misspelt name has a suggestion, and another asset has none", () => {
  assert.equal(likelyName("US Large Caps", NAMES), "U.S. Large Cap");
  assert.equal(likelyName("Silver", NAMES), undefined);
});
