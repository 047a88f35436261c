import assert from "node:assert/strict";
import { test } from "node:test";
import { Session } from "../../assets/session/session.mjs";
import { TabStorage } from "../../assets/session/storage.mjs";

const fakeHistory = (state = null) => ({
  state,
  replaceState(next) {
    this.state = structuredClone(next);
  },
});

/** A session on a server that gives `answers` in turn. An id's first letter is its one asset. */
async function started(answers, history = fakeHistory()) {
  const [jobs, said, shown] = [[], [], []];
  const server = {
    existing: (id) => ({ id }),
    example: (name) => ({ name }),
    edit: (id, changes) => ({ changes }),
    read: ({ pending }, request) => ({ pending, request }),
    stop() {},
    marks: async () => ({}),
    async run(job, view) {
      jobs.push(job);
      const { id, reading = null, ...failure } = job.id ? job : answers.shift();
      if (!id) return { ...failure, reading };
      const curves = new Map([[id, { names: [id[0]], notes: [] }]]);
      return { frontier: { id, reading, marks: {} }, view, curves, gone: [] };
    },
  };
  const notices = new Proxy({}, { get: (_, name) => () => said.push(name) });
  const stage = {
    show(curve, { view: { held, zoom, display } }, curveOf, continues) {
      this.cursor = { held, zoom, display };
      shown.push(continues);
    },
  };
  const makeStage = (handlers) => Object.assign(stage, handlers);
  const session = new Session({ server, notices, storage: new TabStorage(history), makeStage });
  await session.start(null, "/");
  return { session, jobs, said, shown, hold: (place) => stage.onMove({ held: { place } }) };
}

const INFEASIBLE = { error: "No.", kind: "infeasible" };

test("an infeasible entry waits for the next, and a refused one goes alone", async () => {
  const refused = { error: "Bad.", kind: "input" };
  const { session, jobs } = await started([
    { id: "a0" },
    INFEASIBLE,
    refused,
    INFEASIBLE,
    { id: "a1" },
  ]);
  await session.edit({ upper: 0.01 });
  await session.edit({ method: { start: "never" } });
  assert.deepEqual([session.id, session.pending], ["a0", [{ upper: 0.01 }]]);
  await session.edit({ lower: -1 });
  assert.deepEqual(jobs.at(-1).changes, [{ upper: 0.01 }, { lower: -1 }]);
  assert.deepEqual([session.id, session.pending], ["a1", []]);
});

test("files that follow keep the held point, and others put it aside until Undo", async () => {
  const { session, hold, shown } = await started([
    { id: "a0" },
    { id: "a1", reading: { follows: true } },
    { id: "b0", reading: { follows: false } },
  ]);
  hold(1.5);
  await session.setMarks({ risk_free: 0.02 });
  await session.read({});
  assert.deepEqual([session.view.held, shown.at(-1)], [{ place: 1.5 }, true]);
  await session.read({});
  assert.deepEqual([session.view.held, session.view.risk_free], [null, 0]);
  await session.undo();
  assert.deepEqual(
    [session.id, session.view.held, session.view.risk_free],
    ["a1", { place: 1.5 }, 0.02],
  );
  await session.redo();
  assert.deepEqual([session.id, session.view.held, session.canRedo], ["b0", null, false]);
});

test("Undo after New brings back the pins and the entries", async () => {
  const { session } = await started([{ id: "a0" }, INFEASIBLE, { id: "a9" }]);
  session.pin(2);
  await session.edit({ upper: 0.01 });
  await session.startAfresh();
  assert.deepEqual([session.view.pins, session.pending], [[], []]);
  await session.undo();
  assert.deepEqual(session.view.pins, [{ name: "Pin A", id: "a0", place: 2 }]);
  assert.deepEqual(session.pending, [{ upper: 0.01 }]);
});

test("files that the limits rule out are tried again with the next entry", async () => {
  const reading = { follows: true, upload: "u" };
  const { session, jobs } = await started([
    { id: "a0" },
    { ...INFEASIBLE, reading },
    { id: "a1", reading },
  ]);
  await session.read({ files: ["fewer assets"] });
  await session.edit({ upper: 0.5 });
  assert.deepEqual(jobs.at(-1), { pending: [{ upper: 0.5 }], request: {} });
  assert.deepEqual([session.id, session.reading], ["a1", reading]);
});

test("half of a problem stays at hand through an edit", async () => {
  const half = { error: "More.", kind: "incomplete", reading: { upload: "u" } };
  const { session } = await started([{ id: "a0" }, half, { id: "a1" }]);
  await session.read({});
  await session.edit({ upper: 0.5 });
  assert.deepEqual([session.id, session.reading.upload], ["a1", "u"]);
});

test("a tab that the first release saved opens with its undo list", async () => {
  const view = {
    risk_free: 0.01,
    scenarios: [],
    pins: [],
    held: { place: 1 },
    zoom: null,
    display: {},
  };
  const saved = { id: "a1", view, pending: [], past: ["a0"], future: [], reading: null };
  const history = fakeHistory({ frontier: saved });
  const { session } = await started([], history);
  assert.deepEqual(session.view, view);
  await session.undo();
  assert.deepEqual(history.state.frontier, {
    ...saved,
    version: 2,
    id: "a0",
    past: [],
    future: [{ id: "a1" }],
  });
});

test("entries with no frontier are undone and redone one by one", async () => {
  const { session, jobs } = await started([{ id: "a0" }, ...Array(5).fill(INFEASIBLE)]);
  await session.edit({ upper: 0.01 });
  await session.edit({ lower: 0.005 });
  await session.undo();
  await session.undo();
  assert.deepEqual([session.pending, session.canRedo], [[], true]);
  await session.redo();
  await session.redo();
  assert.deepEqual(jobs.at(-1).changes, [{ upper: 0.01 }, { lower: 0.005 }]);
  assert.equal(session.canRedo, false);
});

test("a new entry ends what could be redone, unless it is refused", async () => {
  const refused = { error: "Bad.", kind: "input" };
  const { session } = await started([{ id: "a0" }, { id: "a1" }, refused, INFEASIBLE]);
  await session.edit({ upper: 0.5 });
  await session.undo();
  await session.edit({ upper: "x" });
  assert.equal(session.canRedo, true);
  await session.edit({ upper: 0.01 });
  assert.equal(session.canRedo, false);
});
