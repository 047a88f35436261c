// What the page has open, and every way in which that changes. Each gives a new state.
//
// A step of Undo has a `label`, and the parts of the state that its action changed, as they were
// before. The server's frontiers never change, so an id stands for all of the data and the limits.

const MOST_STEPS = 50;

/** What is set up around a frontier. The routes call proposals `pins`, and kept frontiers `scenarios`. */
export const freshView = () => ({
  risk_free: 0,
  scenarios: [],
  pins: [],
  held: null,
  horizon: 10,
  value: null,
  resample: {},
  backtest: {},
  dots: null,
  zoom: null,
  display: {},
});

export const emptyState = () => ({
  /** The id in the address bar: a study's, a link's or a frontier's. Null on the first example. */
  address: null,
  /** The frontier on screen. */
  id: null,
  view: freshView(),
  marks: null,
  /** The ids `from` and `to` which a search for holdings last went. That is no step of Undo. */
  sharpened: null,
  /** Whether this frontier follows on from the one before, so that the cursor and axes stay. */
  continues: false,
  /** Entries that the frontier on screen does not have yet, and the limits that conflict in them. */
  pending: [],
  conflict: [],
  past: [],
  future: [],
  /** How the last files were read, even if they gave no frontier. */
  reading: null,
});

/** The parts of the state that a step covers when it changes the frontier, or the whole study. */
export const FRONTIER = { id: true, pending: true, reading: true };
export const STUDY = { ...FRONTIER, address: true, view: freshView() };

const only = (object, keys) =>
  Object.fromEntries(Object.keys(keys).map((key) => [key, object[key]]));

/** The state's present values of the parts that a step has. */
function captured(state, { label, entry, view, display, ...parts }) {
  return {
    label,
    ...(entry && { entry }),
    ...only(state, parts),
    ...(view && { view: only(state.view, view) }),
    ...(display && { display: only(state.view.display, display) }),
  };
}

/** Before an action: record the `parts` that it will change, as a step of Undo. */
export const withStep = (state, label, parts) => ({
  ...state,
  past: [...state.past, captured(state, { ...parts, label })].slice(-MOST_STEPS),
  future: [],
});

/** Take the last step from "past" for Undo, or from "future" for Redo. */
export function travelled(state, from) {
  const [step, to] = [state[from].at(-1), from === "past" ? "future" : "past"];
  const { view = {}, display } = step;
  const switches = Object.entries({ ...state.view.display, ...display });
  return {
    ...state,
    ...Object.fromEntries(Object.entries(step).filter(([key]) => key in STUDY)),
    view: {
      ...state.view,
      display: Object.fromEntries(switches.filter(([, value]) => value !== undefined)),
      ...view,
    },
    continues: !("held" in view),
    conflict: [],
    [from]: state[from].slice(0, -1),
    [to]: [...state[to], captured(state, step)],
  };
}

export const withView = (state, changes, marks = state.marks) => ({
  ...state,
  view: { ...state.view, ...changes },
  marks,
});

/** Entries that are about to be solved, with any changes of the `view` that belong to them. */
export const entered = (state, changes, label, view) => ({
  ...withView(withStep(state, label, { ...FRONTIER, view, entry: changes[0] }), view),
  pending: [...state.pending, ...changes],
});

/** Take back the entries after the first `count`, with their steps, as if they were never made. */
export function withoutEntries(state, count) {
  const dropped = state.pending.slice(count);
  const steps = state.past.filter(({ entry }) => dropped.includes(entry));
  return {
    ...withView(state, Object.assign({}, ...steps.toReversed().map(({ view }) => view))),
    pending: state.pending.slice(0, count),
    conflict: [],
    past: state.past.filter((step) => !steps.includes(step)),
  };
}

/** `frontier` is { id, marks, reading }. With `reset`, those parts of the view start afresh. */
export const opened = (state, frontier, reset = null) => ({
  ...withView(state, only(freshView(), reset ?? {})),
  ...frontier,
  continues: !reset,
  pending: [],
  conflict: [],
});

/** The entries have their frontier. Files that have given none yet stay at hand. */
export const solved = (state, frontier) =>
  opened(state, state.reading?.failed ? { ...frontier, reading: state.reading } : frontier);

const lastGoodReading = ({ reading }) => (reading?.failed ? (reading.own ?? null) : reading);

/** Files that gave no frontier. The reading of the one on screen waits behind theirs. */
export const unread = (state, { reading, kind, conflict = state.conflict }) => ({
  ...state,
  reading: { ...reading, failed: kind, own: lastGoodReading(state) },
  conflict,
});

export const withoutFiles = (state) => ({
  ...state,
  reading: state.reading?.failed ? lastGoodReading(state) : null,
});

/** Without the kept frontiers and the proposals that are on the frontiers of these ids. */
export function withoutItems(state, ids) {
  const others = (items) => items.filter(({ id }) => !ids.includes(id));
  const { scenarios, pins } = state.view;
  return withView(state, { scenarios: others(scenarios), pins: others(pins) });
}

/** The ids of the kept frontiers, and of those that the proposals are on. */
export const idsIn = ({ scenarios, pins }) => [...scenarios, ...pins].map(({ id }) => id);

/** Whether the last step changed something at this address, which then needs a study to save it. */
export function isChanged({ past }) {
  const step = past.at(-1) ?? {};
  return !("address" in step) && ["id", "view", "display"].some((part) => part in step);
}
