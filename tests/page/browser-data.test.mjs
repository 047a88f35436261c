import assert from "node:assert/strict";
import { test } from "node:test";
import { KnownStudies } from "../../assets/session/known-studies.mjs";
import { TabHistory } from "../../assets/session/tab-history.mjs";
import { started } from "./stand-ins.mjs";

const VIEW = {
  risk_free: 0.01,
  scenarios: [],
  pins: [],
  held: { place: 1 },
  zoom: null,
  display: {},
};
const keptBy = (frontier) => new TabHistory({ state: { frontier } }).arrive("a1")?.state ?? null;

test("a tab that the first release saved opens with its steps of Undo", async () => {
  const { session } = await started([]);
  await session.resume(keptBy({ id: "a1", view: VIEW, pending: [], past: ["a0"], future: ["a2"] }));
  assert.deepEqual(session.view, { ...session.view, ...VIEW, horizon: 10 });
  await session.redo();
  assert.equal(session.id, "a2");
  await Promise.all([session.undo(), session.undo()]);
  assert.equal(session.id, "a0");
});

test("the entries of a tab of version 2 become steps, to undo and to redo", async () => {
  const { session } = await started(Array(4).fill({ error: "No.", kind: "infeasible" }));
  const future = [
    { id: "a1", entry: { lower: 3 } },
    { id: "a1", entry: { lower: 2 } },
  ];
  const kept = { version: 2, id: "a1", view: VIEW, pending: [{ lower: 1 }], past: [], future };
  await session.resume(keptBy(kept));
  await session.undo();
  assert.deepEqual(session.pending, []);
  await Promise.all([session.redo(), session.redo(), session.redo()]);
  assert.deepEqual(session.pending, [{ lower: 1 }, { lower: 2 }, { lower: 3 }]);
  assert.equal(keptBy({ ...kept, version: 99 }), null);
});

test("the browser's list never drops a study that is wanted, and lists earlier work once", () => {
  const works = [
    { id: "old", expires: null },
    { id: "past", expires: 1 },
  ];
  const known = new KnownStudies(new Map([["frontier-recent", { version: 1, works }]]));
  assert.deepEqual(known.earlierWork, [works[0]]);
  known.note({ id: "wanted", isWanted: true, formerly: "old" });
  for (let id = 0; id < 30; id++) known.note({ id });
  assert.deepEqual([known.all.length, known.all.at(-1).id, known.earlierWork], [21, "wanted", []]);
  known.forget("wanted");
  assert.deepEqual([known.all.length, known.earlierWork], [20, []]);
});
