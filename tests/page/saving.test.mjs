import assert from "node:assert/strict";
import { test } from "node:test";
import { Autosave } from "../../assets/session/autosave.mjs";
import { KnownStudies } from "../../assets/session/known-studies.mjs";
import { TabHistory } from "../../assets/session/tab-history.mjs";
import { started } from "./stand-ins.mjs";

const stateOf = (id, view = {}) => ({ id, view, pending: [], past: [] });

function autosaveOn(answer) {
  const [sent, clashes] = [[], []];
  const put = async (study) => answer(sent.push(study));
  const onOutdated = (refusal, state) => clashes.push(state.id);
  return { saving: new Autosave({ put, onStanding() {}, onOutdated }), sent, clashes };
}

test("one save is in flight, and the latest state follows it", async () => {
  const { saving, sent } = autosaveOn((revision) => ({ revision, expires: null }));
  await Promise.all(["a", "b", "c"].map((id) => saving.save(stateOf(id))));
  await saving.save(stateOf("c", { zoom: [0, 1, 0, 1] }));
  const pairs = sent.map(({ frontier, revision }) => [frontier, revision]);
  assert.deepEqual(pairs, [
    ["a", 0],
    ["c", 1],
  ]);
  assert.deepEqual([saving.isSaved, saving.revision], [true, 2]);
});

test("a study as it was read is not saved, and a moved crosshair is no work to lose", async () => {
  const { saving, sent, clashes } = autosaveOn(() => ({ error: "No.", kind: "outdated" }));
  saving.rebase({ revision: 4 }, true);
  await saving.save(stateOf("a"));
  assert.deepEqual(sent, []);
  await saving.save(stateOf("a", { held: { place: 1 } }));
  assert.deepEqual([saving.isSaved, saving.hasUnsavedWork], [false, false]);
  await saving.save(stateOf("b"));
  assert.deepEqual([saving.hasUnsavedWork, clashes], [true, ["a", "b"]]);
});

const VIEW = {
  risk_free: 0.01,
  scenarios: [],
  pins: [],
  held: { place: 1 },
  zoom: null,
  display: {},
};
const keptBy = (frontier) => new TabHistory({ state: { frontier } }).arrive("a1");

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
