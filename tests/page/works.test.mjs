import assert from "node:assert/strict";
import { test } from "node:test";
import { stored, unexpired, withWork } from "../../assets/session/works.mjs";

test("an edit takes its work's place, and only links outlast their time", () => {
  let works = withWork([], { id: "link", expires: Infinity }, null);
  works = withWork(works, { id: "a0", expires: 10 }, null);
  works = withWork(works, { id: "a1", expires: 20 }, "a0");
  const at = (now) => unexpired(JSON.parse(JSON.stringify(stored(works))), now).map(({ id }) => id);
  assert.deepEqual([at(5), at(25)], [["a1", "link"], ["link"]]);
  assert.deepEqual(unexpired(null, 0), []);
});
