import assert from "node:assert/strict";
import { test } from "node:test";
import * as change from "../../assets/session/state.mjs";

const stepTo = (state, id) =>
  change.opened(change.withStep(state, `To ${id}`, { id: true }), { id });

test("no change writes to the state that it is given", () => {
  const pins = [{ id: "a" }, { id: "gone" }];
  const state = change.withView(stepTo(stepTo(change.emptyState(), "a"), "b"), { pins });
  const copy = structuredClone(state);
  change.opened(state, { id: "c" }, change.STUDY.view);
  change.travelled(state, "past");
  change.withoutEntries(change.entered(state, [{ upper: 1 }], "Cap", { value: 1 }), 0);
  assert.deepEqual(change.withoutItems(state, ["gone"]).view.pins, [{ id: "a" }]);
  assert.deepEqual(state, copy);
});

test("undo reaches back fifty steps, and a new step ends redo", () => {
  let state = change.emptyState();
  for (let id = 1; id <= 60; id++) state = stepTo(state, id);
  assert.deepEqual([state.past.length, state.past[0]], [50, { label: "To 11", id: 10 }]);
  state = change.travelled(state, "past");
  assert.deepEqual([state.id, state.future], [59, [{ label: "To 60", id: 60 }]]);
  assert.deepEqual(stepTo(state, 61).future, []);
});
