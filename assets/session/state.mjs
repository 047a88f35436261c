// What the page has open, and every way in which that changes. Each gives a new state.
// The server's frontiers never change, so a step of undo is an id. Where a step started afresh, it
// also holds the parts of the view, and the entries, that were put aside.

const MOST_UNDO = 50;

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
  id: null,
  path: null,
  view: freshView(),
  marks: null,
  /** Whether this frontier follows on from the one before, so that the cursor and axes stay. */
  continues: false,
  /** Changes that the frontier on screen does not have yet. */
  pending: [],
  past: [],
  future: [],
  /** How the last files were read, even if they gave no frontier. */
  reading: null,
});

/** What is put aside. Other assets may be in other units, or for another period. */
export const RESETS = {
  nothing: [],
  cursor: ["held", "zoom"],
  assets: ["held", "zoom", "risk_free"],
  everything: Object.keys(freshView()),
};

const only = (view, keys) => Object.fromEntries(keys.map((key) => [key, view[key]]));

const stepOf = ({ id, view, pending }, keys) =>
  keys.length ? { id, view: only(view, keys), pending } : { id };

/** `frontier` is { id, path, marks, reading }. */
export const opened = (state, frontier, reset = RESETS.nothing) => ({
  ...state,
  ...frontier,
  view: { ...state.view, ...only(freshView(), reset) },
  continues: !reset.length,
  pending: [],
  past: state.id ? [...state.past, stepOf(state, reset)].slice(-MOST_UNDO) : [],
  future: [],
});

/** Files that have given no frontier yet stay at hand through an edit. */
export const edited = (state, frontier) => ({
  ...opened(state, state.reading?.failed ? { ...frontier, reading: state.reading } : frontier),
  future: state.future,
});

/** A better frontier for the same problem, which is no step of undo. */
export const sharpened = (state, { id, path, marks }) => ({
  ...state,
  id,
  path,
  marks,
  continues: true,
});

/** An entry that has no frontier is a step of redo by itself. */
export const withLastEntryUndone = (state) => ({
  ...state,
  pending: state.pending.slice(0, -1),
  future: [...state.future, { id: state.id, entry: state.pending.at(-1) }],
});

export const withFuture = (state, future) => ({ ...state, future });

/** `from` is "past" for undo, and "future" for redo. */
export function travelled(state, frontier, from) {
  const to = from === "past" ? "future" : "past";
  const { view = {}, pending = [] } = state[from].at(-1);
  return {
    ...state,
    ...frontier,
    view: { ...state.view, ...view },
    continues: !Object.keys(view).length,
    pending,
    [from]: state[from].slice(0, -1),
    [to]: [...state[to], stepOf(state, Object.keys(view))],
  };
}

/** `kept` is what the tab had before a reload, or only the view of a link. */
export const resumed = (state, frontier, kept) => ({ ...state, ...frontier, ...kept });

export const withPending = (state, pending) => ({ ...state, pending });

const ownReading = ({ reading }) => (reading?.failed ? (reading.own ?? null) : reading);

/** Files that gave no frontier. The reading of the one on screen waits behind theirs. */
export const unread = (state, { reading, kind }) =>
  reading ? { ...state, reading: { ...reading, failed: kind, own: ownReading(state) } } : state;

export const withoutFiles = (state) => ({
  ...state,
  reading: state.reading?.failed ? ownReading(state) : null,
});

export const withView = (state, changes, marks = state.marks) => ({
  ...state,
  view: { ...state.view, ...changes },
  marks,
});

export function withoutItems(state, ids) {
  const others = (items) => items.filter(({ id }) => !ids.includes(id));
  const { scenarios, pins } = state.view;
  return withView(state, { scenarios: others(scenarios), pins: others(pins) });
}

/** The ids of the frontiers that scenarios and pins are on. */
export const idsIn = ({ scenarios, pins }) => [...scenarios, ...pins].map(({ id }) => id);
