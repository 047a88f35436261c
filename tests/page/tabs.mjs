// Whole tabs outside a browser: the real session and saving, on a stand-in server and history.
import { workOf } from "../../assets/session/autosave.mjs";
import { KnownStudies } from "../../assets/session/known-studies.mjs";
import { Session } from "../../assets/session/session.mjs";
import { freshView } from "../../assets/session/state.mjs";
import { Studies } from "../../assets/session/studies.mjs";
import { TabHistory } from "../../assets/session/tab-history.mjs";
import { standInStage } from "./stand-ins.mjs";

const AWAY = { error: "Away.", kind: "unavailable" };
const GONE = { error: "Gone.", kind: "not-found" };

/** Lets everything that is not held back come to its end. */
export const settle = () => new Promise(setImmediate);

/** The saved studies, under the rules of frontier/service/storage/saved_studies.py. */
export class Store extends Map {
  put(id, { frontier, view, pending, revision, read, unanswered }) {
    const [earlier, study] = [this.get(id), structuredClone({ frontier, view, pending, revision })];
    const work = (one) => workOf({ ...one, id: one.frontier });
    if (earlier && work(earlier) === work(study)) study.revision = earlier.revision;
    else if (![read, ...unanswered].includes(earlier?.revision ?? null))
      return { error: "Changed.", kind: "outdated" };
    this.set(id, study);
    return { revision: study.revision, expires: null };
  }

  /** Each study as its frontier and its proposals' names, in the order in which they were made. */
  get summary() {
    return [...this.values()].map(({ frontier, view }) =>
      [frontier, ...view.pins.map(({ name }) => name)].join(" "),
    );
  }
}

class History {
  entries = [{ state: null, address: null }];
  at = 0;

  get state() {
    return this.entries[this.at].state;
  }
  replaceState(state, _, address) {
    this.entries[this.at] = { state: structuredClone(state), address };
  }
  pushState(state, _, address) {
    this.entries.splice(++this.at, Infinity, { state: structuredClone(state), address });
  }
}

/** An edit `{ to }` leads to the frontier of that id. One that ends in "y" has yearly figures. */
function curveOf(id) {
  const inYear = id.endsWith("y") ? 1 : 12;
  const isRescaled = ({ period }) => period.inYear !== inYear;
  return { title: id, names: [id[0]], notes: [], period: { inYear }, isRescaled };
}

/** `faults` may hold requests back by their kind, or say that a save `isAway` or `isUnanswered`. */
function standInServer(store, faults) {
  let task = null;
  return {
    existing: (id) => ({ id }),
    example: (name) => ({ id: name === "classes" ? "a0" : name }),
    edit: (id, changes) => ({ id: changes.at(-1).to }),
    marks: async () => ({}),
    stop: () => (task = null),
    get isBusy() {
      return !!task;
    },
    async run(job, view) {
      task = job;
      await faults.run;
      if (task !== job) return null;
      task = null;
      return this.fetch(job.id, view);
    },
    fetch(id, view) {
      const whole = { ...freshView(), ...view };
      const curves = new Map(
        [id, ...whole.pins.map((pin) => pin.id)].map((one) => [one, curveOf(one)]),
      );
      return { frontier: { id, marks: {}, reading: null }, view: whole, curves, gone: [] };
    },
    study: async (id) => structuredClone(store.get(id) ?? GONE),
    deleteStudy: async (id) => ({ deleted: store.delete(id) }),
    async saveStudy(id, study) {
      if (faults.isAway) return AWAY;
      const answer = store.put(id, study);
      await faults.save;
      return faults.isUnanswered ? AWAY : answer;
    },
  };
}

export class Tab {
  /** Open an address, or with the `history` of another tab, reload that. */
  static async open(store, address = null, history = null) {
    const tab = new Tab(store, history ?? new History());
    if (!history) tab.history.entries[0].address = address;
    await tab.go(0);
    return tab;
  }

  constructor(store, history) {
    Object.assign(this, { store, history, faults: {}, said: {}, stage: standInStage() });
    const server = standInServer(store, this.faults);
    const notices = new Proxy(
      {},
      {
        get:
          (_, name) =>
          (...parts) =>
            void (this.said[name] = parts),
      },
    );
    this.session = new Session({
      server,
      notices,
      makeStage: (given) => Object.assign(this.stage, given),
    });
    this.tabHistory = new TabHistory(history, (id) => id);
    const known = new KnownStudies(new Map());
    this.studies = new Studies({
      session: this.session,
      server,
      notices,
      tabHistory: this.tabHistory,
      known,
    });
  }

  get address() {
    return this.studies.address;
  }

  /** Back for −1, and Forward for 1. */
  go(entries) {
    this.tabHistory.flush();
    this.history.at += entries;
    this.studies.arrive(this.history.entries[this.history.at].address);
    return settle();
  }

  reload() {
    this.tabHistory.flush();
    return Tab.open(this.store, null, this.history);
  }

  propose(name) {
    const { session } = this;
    session.setView({ pins: [...session.view.pins, { name, id: session.id, place: 0 }] }, name);
    return settle();
  }

  /** Hold back the requests of one kind, and give the function that lets them go. */
  holdBack(kind) {
    let release;
    this.faults[kind] = new Promise((resolve) => (release = resolve));
    return () => {
      delete this.faults[kind];
      release();
      return settle();
    };
  }
}
