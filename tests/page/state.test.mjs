import assert from "node:assert/strict";
import { test } from "node:test";
import {
  emptyState,
  opened,
  RESETS,
  travelled,
  withoutItems,
  withView,
} from "../../assets/session/state.mjs";

test("no change writes to the state that it is given", () => {
  const pins = [{ id: "a" }, { id: "gone" }];
  const state = withView(opened(opened(emptyState(), { id: "a" }), { id: "b" }), { pins });
  const copy = structuredClone(state);
  opened(state, { id: "c" }, RESETS.everything);
  travelled(state, { id: "a" }, "past");
  assert.deepEqual(withoutItems(state, ["gone"]).view.pins, [{ id: "a" }]);
  assert.deepEqual(state, copy);
});

test("undo reaches back fifty steps, and a new step ends redo", () => {
  let state = emptyState();
  for (let id = 1; id <= 60; id++) state = opened(state, { id });
  assert.deepEqual([state.past.length, state.past[0]], [50, { id: 10 }]);
  state = travelled(state, { id: 59 }, "past");
  assert.deepEqual(state.future, [{ id: 60 }]);
  assert.deepEqual(opened(state, { id: 61 }).future, []);
});
