import assert from "node:assert/strict";
import { test } from "node:test";
import { isStudy } from "../../assets/session/ids.mjs";
import { started } from "./stand-ins.mjs";

const INFEASIBLE = { error: "No.", kind: "infeasible", conflict: ["a limit"] };
const REFUSED = { error: "Bad.", kind: "input" };
const PIN = { name: "A", id: "a0", place: 2 };

const labels = ({ state }) => state.past.map(({ label }) => label);

test("an infeasible entry waits for the next, and a refused one goes without a trace", async () => {
  const { session, jobs } = await started([INFEASIBLE, REFUSED, INFEASIBLE, { id: "a1" }]);
  await session.edit({ upper: 0.01 }, { label: "Cap" });
  await session.edit({ method: { start: "never" } }, { view: { value: 5 } });
  assert.deepEqual([session.id, session.pending], ["a0", [{ upper: 0.01 }]]);
  assert.deepEqual([labels(session), session.view.value], [["Cap"], null]);
  assert.deepEqual(session.state.conflict, ["a limit"]);
  await session.edit({ lower: -1 });
  assert.deepEqual(jobs.at(-1).changes, [{ upper: 0.01 }, { lower: -1 }]);
  assert.deepEqual([session.id, session.pending, session.state.conflict], ["a1", [], []]);
});

test("Undo takes back a removed proposal before an earlier limit", async () => {
  const { session } = await started([{ id: "a1" }]);
  session.setView({ pins: [PIN] }, "Save A");
  await session.edit({ short_sales: true });
  session.setSwitch("corners", true, "Show corners");
  session.setView({ pins: [] }, "Remove A");
  assert.deepEqual(labels(session), ["Save A", "Allow short sales", "Show corners", "Remove A"]);
  await session.undo();
  assert.deepEqual([session.id, session.view.pins], ["a1", [PIN]]);
  await Promise.all([session.undo(), session.undo()]);
  assert.deepEqual([session.id, session.view.display], ["a0", {}]);
  await Promise.all([session.redo(), session.redo(), session.redo()]);
  const { pins, display } = session.view;
  assert.deepEqual([session.id, pins, display], ["a1", [], { corners: true }]);
});

test("files that follow keep the held point, and others start a study until Undo", async () => {
  const { session, hold, shown } = await started([
    { id: "a1", reading: { follows: true } },
    { id: "b0", reading: { follows: false } },
  ]);
  hold(1.5);
  await session.setMarks({ risk_free: 0.02 }, "Rate");
  await session.read({ files: [{ name: "more.csv" }] });
  const { address } = session.state;
  assert.deepEqual([session.view.held, shown.at(-1)], [{ place: 1.5 }, true]);
  await session.read({ files: [{ name: "other.csv" }] });
  assert.deepEqual([session.view.held, session.view.risk_free], [null, 0]);
  assert.notEqual(session.state.address, address);
  await session.undo();
  const { held, risk_free } = session.view;
  assert.deepEqual([session.state.address, held, risk_free], [address, { place: 1.5 }, 0.02]);
  await session.redo();
  assert.deepEqual([session.id, session.view.held, session.state.future], ["b0", null, []]);
});

test("an example becomes a study by a change, and not by a look or a bad file", async () => {
  const { session, hold } = await started([{ ...REFUSED, reading: {} }]);
  hold(1);
  await session.read({ files: [{ name: "bad.csv" }] });
  assert.equal(session.state.address, null);
  session.setView({ pins: [PIN] }, "Save A");
  assert.ok(isStudy(session.state.address));
});

test("Undo after New brings back the proposals and the entries", async () => {
  const { session } = await started([INFEASIBLE, { id: "a9" }, INFEASIBLE]);
  session.setView({ pins: [PIN] }, "Save A");
  await session.edit({ upper: 0.01 });
  await session.openExample();
  assert.deepEqual([session.view.pins, session.pending], [[], []]);
  await session.undo();
  assert.deepEqual([session.view.pins, session.pending], [[PIN], [{ upper: 0.01 }]]);
});

test("files that the limits rule out are tried again with the next entry", async () => {
  const reading = { follows: true, upload: "u" };
  const { session, jobs } = await started([
    { ...INFEASIBLE, reading },
    { id: "a1", reading },
  ]);
  await session.read({ files: [{ name: "fewer assets" }] });
  await session.edit({ upper: 0.5 });
  assert.deepEqual(jobs.at(-1), { pending: [{ upper: 0.5 }], request: {} });
  assert.deepEqual([session.id, session.reading, labels(session).length], ["a1", reading, 2]);
});

test("half of a problem stays at hand through an edit", async () => {
  const half = { error: "More.", kind: "incomplete", reading: { upload: "u" } };
  const { session } = await started([half, { id: "a1" }]);
  await session.read({});
  await session.edit({ upper: 0.5 });
  assert.deepEqual([session.id, session.reading.upload], ["a1", "u"]);
});

test("entries with no frontier are undone and redone one by one", async () => {
  const { session, jobs } = await started(Array(5).fill(INFEASIBLE));
  await session.edit({ upper: 0.01 });
  await session.edit({ lower: 0.005 });
  await session.undo();
  await session.undo();
  assert.deepEqual([session.pending, session.state.future.length], [[], 2]);
  await session.redo();
  await session.redo();
  assert.deepEqual(jobs.at(-1).changes, [{ upper: 0.01 }, { lower: 0.005 }]);
  assert.deepEqual(session.state.future, []);
});

test("a new entry ends what could be redone, unless it is refused", async () => {
  const { session } = await started([{ id: "a1" }, REFUSED, INFEASIBLE]);
  await session.edit({ upper: 0.5 });
  await session.undo();
  await session.edit({ upper: "x" });
  assert.equal(session.state.future.length, 1);
  await session.edit({ upper: 0.01 });
  assert.equal(session.state.future.length, 0);
});
