// What the user can do to the work on the page. Panels read the session, and call these.
import * as change from "./state.mjs";

const { RESETS } = change;
// After these the user's entries stay, to be solved together with the next edit.
const ENTRIES_STAY = ["infeasible", "indefinite", "numerical", "busy", "stopped", "unavailable"];
const FIRST_EXAMPLE = "classes";
const PIN_LETTERS = [..."ABCDEFGHIJKL"];

/** Fires "change" when anything but the cursor has changed, and "hold" when that has. */
export class Session extends EventTarget {
  #state = change.emptyState();
  #curves = new Map();
  #marksRound = 0;
  #server;
  #notices;
  #storage;
  #stage;

  constructor({ server, notices, storage, makeStage }) {
    super();
    [this.#server, this.#notices, this.#storage] = [server, notices, storage];
    const onMove = (cursor) => {
      this.#set(change.withView(this.#state, cursor));
      this.dispatchEvent(new Event("hold"));
    };
    this.#stage = makeStage({
      onMove,
      fetchWeights: (curve, place) => server.weights(curve, place),
      onPin: (place) => this.pin(place),
      onOrders: () => this.dispatchEvent(new Event("orders")),
    });
  }

  get id() {
    return this.#state.id;
  }

  get view() {
    return this.#state.view;
  }

  get pending() {
    return this.#state.pending;
  }

  get reading() {
    return this.#state.reading;
  }

  get canUndo() {
    return this.#state.past.length + this.pending.length > 0;
  }

  get canRedo() {
    return this.#state.future.length > 0;
  }

  /** Whether the frontier on screen follows on from the one before it. */
  get continues() {
    return this.#state.continues;
  }

  /** When the first of the frontiers in use expires, in seconds. Infinity if all are links. */
  get expires() {
    const ids = [this.id, ...change.idsIn(this.viewToSend)];
    return Math.min(...ids.map((id) => this.#curves.get(id).expires ?? Infinity));
  }

  get curve() {
    return this.#curves.get(this.id);
  }

  get explorer() {
    return this.#stage.explorer;
  }

  /** The view without the scenarios and pins of other problems, which are not this one's to give. */
  get viewToSend() {
    const foreign = change.idsIn(this.view).filter((id) => !this.isAlike(id));
    return change.withoutItems(this.#state, foreign).view;
  }

  /** Whether a frontier is about some of the same assets as the one on screen. */
  isAlike(id) {
    const names = new Set(this.curve?.names);
    return !!this.#curves.get(id)?.names.some((name) => names.has(name));
  }

  /** Open what this tab last had, else the frontier `named`, else an example. `path` stays. */
  async start(named, path) {
    const saved = this.#storage.load();
    const id = saved?.id ?? named;
    let failure = null;
    if (id) {
      const resume = ({ frontier, view }) =>
        change.resumed(this.#state, { ...frontier, path }, saved ?? { view });
      failure = await this.#open(this.#server.existing(id), saved?.view, resume);
      if (!failure && !saved && this.id) this.#notices.warnOf(this.curve.notes);
      if (!failure && this.pending.length) await this.edit();
    }
    if (!id || failure?.kind === "not-found") {
      const arrive = ({ frontier }) => change.opened(this.#state, { ...frontier, path });
      failure =
        (await this.#open(this.#server.example(FIRST_EXAMPLE), this.view, arrive)) ?? failure;
    }
    if (failure) this.#notices.failed(failure, () => this.start(named, path));
  }

  async openExample(name) {
    const failure = await this.#open(this.#server.example(name), this.view, (r) => this.#other(r));
    if (failure) this.#notices.failed(failure, () => this.openExample(name));
  }

  /** As a new tab would be, but for Undo. */
  async startAfresh() {
    const arrive = ({ frontier }) => {
      const text = "Started afresh, on the example. Drop files to begin.";
      this.#notices.afresh(text, () => this.undo());
      return change.opened(this.#state, frontier, RESETS.everything);
    };
    const job = this.#server.example(FIRST_EXAMPLE);
    const failure = await this.#open(job, change.freshView(), arrive);
    if (failure) this.#notices.failed(failure, () => this.startAfresh());
  }

  /** Start afresh on a table that was typed. Returns any failure, for its dialog to show. */
  startOn(table) {
    const arrive = ({ frontier }) => change.opened(this.#state, frontier, RESETS.everything);
    return this.#open(this.#server.typed(table), change.freshView(), arrive);
  }

  /** Go back to earlier work, with its own view. Returns any failure. */
  async resume({ id, view }) {
    const arrive = (result) =>
      change.withView(change.opened(this.#state, result.frontier, RESETS.everything), result.view);
    const failure = await this.#open(this.#server.existing(id), view, arrive);
    if (failure) this.#notices.failed(failure);
    return failure;
  }

  /** Send `files`, or correct how the last were read with `options`, or `remove` some. */
  async read(request) {
    const arrive = (result) => {
      const { follows, afresh } = result.frontier.reading;
      const text = "These are other assets, so your limits are put aside.";
      if (afresh) this.#notices.afresh(text, () => this.undo());
      else this.#notices.warnOf(result.curves.get(result.frontier.id).notes);
      return follows ? change.opened(this.#state, result.frontier) : this.#other(result);
    };
    const failure = await this.#open(this.#server.read(this.#state, request), this.view, arrive);
    if (!failure) return null;
    this.#announce(change.unread(this.#state, failure));
    this.#notices.unread(failure, (key, value) => this.read({ options: { [key]: value } }));
    return failure;
  }

  forgetFiles() {
    this.#notices.clear();
    this.#announce(change.withoutFiles(this.#state));
  }

  /** Solve again with these changes, and with those that are still pending. */
  edit(...changes) {
    return this.#solve(changes, changes.length ? [] : this.#state.future);
  }

  /** `future` is what is left to redo, unless the changes are refused. */
  async #solve(changes, future) {
    const before = this.#state.future;
    this.#set(change.withFuture(this.#state, future));
    this.#set(change.withPending(this.#state, [...this.pending, ...changes]));
    // Files that the limits ruled out are what these changes are for.
    const filesWait = this.reading?.failed === "infeasible" && this.reading.follows;
    const arrive = ({ frontier }) => change.edited(this.#state, frontier);
    const failure = filesWait
      ? await this.read({})
      : await this.#open(this.#server.edit(this.id, this.pending), this.view, arrive);
    if (!failure) return;
    if (!ENTRIES_STAY.includes(failure.kind)) {
      // The refused entry goes, and any before it are solved without it.
      const earlier = changes.length ? this.pending.slice(0, -changes.length) : [];
      this.#set(change.withFuture(change.withPending(this.#state, earlier), before));
      if (earlier.length) await this.edit();
    }
    this.#announce(this.#state);
    if (failure.kind === "infeasible") this.#notices.infeasible(failure, () => this.undo());
    else if (failure.kind === "indefinite") {
      this.#notices.misfit(
        failure,
        (remedy) => this.edit(remedy),
        () => this.undo(),
      );
    } else this.#notices.failed(failure, () => this.edit());
  }

  /** A note's remedy. */
  async apply({ changes, view }) {
    const { id } = this;
    await this.edit(...changes);
    if (view && this.id !== id) await this.setMarks(view);
  }

  async undo() {
    if (!this.pending.length) return this.#travel("past");
    this.#server.stop();
    this.#notices.clear();
    this.#announce(change.withLastEntryUndone(this.#state));
    if (this.pending.length) await this.edit();
  }

  redo() {
    const { future } = this.#state;
    const entry = future.at(-1)?.entry;
    return entry ? this.#solve([entry], future.slice(0, -1)) : this.#travel("future");
  }

  /** Stop the work under way, and take back the entries that it was solving. */
  abandon() {
    this.#server.stop();
    this.#announce(change.withPending(this.#state, []));
    this.#notices.cancelled();
  }

  /** Put a better frontier in the place of `from`, unless work is under way. Returns any failure. */
  async sharpen(from, id) {
    if (this.#server.isBusy) return null;
    const round = this.#marksRound;
    const result = await this.#server.fetch(id, this.view, this.#curves);
    if (result.error) return result;
    if (this.id !== from || this.#server.isBusy || round !== this.#marksRound) return null;
    this.#curves.set(id, result.curves.get(id));
    this.#show(change.sharpened(this.#state, result.frontier));
    return null;
  }

  /** Open a scenario. */
  async restore(id) {
    const arrive = (result) =>
      this.isAlike(id) ? change.opened(this.#state, result.frontier) : this.#other(result);
    const failure = await this.#open(this.#server.existing(id), this.view, arrive);
    if (failure) this.#notices.failed(failure);
  }

  /** Change the risk-free rate or the dots, whose places the server looks up. */
  async setMarks(changes) {
    const [id, round] = [this.id, ++this.#marksRound];
    const marks = await this.#server.marks(id, { ...this.view, ...changes });
    if (round !== this.#marksRound) return;
    if (id !== this.id) return this.setMarks(changes);
    if (marks.error) this.#notices.refuse(marks.error);
    this.#show(marks.error ? this.#state : change.withView(this.#state, changes, marks));
  }

  pin(place) {
    const { pins } = this.view;
    const names = PIN_LETTERS.map(
      (letter) => `${this.curve.isAveraged ? "Averaged" : "Pin"} ${letter}`,
    );
    const name = names.find((one) => !pins.some((pin) => pin.name === one));
    if (pins.length >= names.length) {
      return this.#notices.refuse(
        "Twelve portfolios are pinned, which is the most. Remove one first.",
      );
    }
    this.setItems("pins", [...pins, { name, id: this.id, place }]);
    this.dispatchEvent(new Event("pinned"));
  }

  /** `kind` is "pins" or "scenarios". */
  setItems(kind, items) {
    this.#show(change.withView(this.#state, { [kind]: items }));
  }

  /** For the parts of the view that the plot does not show. */
  setView(changes) {
    this.#announce(change.withView(this.#state, changes));
  }

  async #travel(from) {
    const step = this.#state[from].at(-1);
    if (!step) return;
    const arrive = ({ frontier }) => change.travelled(this.#state, frontier, from);
    const view = { ...this.view, ...step.view };
    const failure = await this.#open(this.#server.existing(step.id), view, arrive);
    if (failure) this.#notices.failed(failure);
  }

  /** The state with a frontier that does not follow from the one on screen. */
  #other({ frontier }) {
    const reset = this.isAlike(frontier.id) ? RESETS.cursor : RESETS.assets;
    return change.opened(this.#state, frontier, reset);
  }

  /** Run a job, and show the state that `arrive` makes of its result. Returns any failure. */
  async #open(job, view, arrive) {
    const result = await this.#server.run(job, view, this.#curves);
    if (!result || result.error) return result;
    for (const [id, curve] of result.curves) this.#curves.set(id, curve);
    this.#notices.clear();
    const state = this.#inItsPeriod(change.withoutItems(arrive(result), result.gone));
    this.#show(state, state.continues && this.isAlike(state.id));
    if (result.gone.length) this.#notices.expired();
    if (this.view.risk_free !== result.view.risk_free) await this.setMarks({});
    return null;
  }

  /** The risk-free rate is made yearly with the other figures, and back. */
  #inItsPeriod(state) {
    const [before, after] = [this.curve, this.#curves.get(state.id)];
    const [from, to] = [before?.period?.inYear, after.period?.inYear];
    if (!(state.continues && from && to && before.isRescaled(after))) return state;
    return change.withView(state, { risk_free: (state.view.risk_free * from) / to });
  }

  #show(state, continues = true) {
    this.#set(state);
    const needed = [this.id, ...change.idsIn(this.view)];
    for (const id of this.#curves.keys()) if (!needed.includes(id)) this.#curves.delete(id);
    // A scenario of other assets may be in other units too, and waits until its own are back.
    const curveOf = (id) => (this.isAlike(id) ? this.#curves.get(id) : null);
    this.#stage.show(this.curve, state, curveOf, continues);
    this.#announce(change.withView(state, this.#stage.cursor));
  }

  #announce(state) {
    this.#set(state);
    this.#storage.flush();
    if (this.id) this.dispatchEvent(new Event("change"));
  }

  /** The one place where the state changes. */
  #set(state) {
    this.#state = state;
    this.#storage.saveSoon(state);
  }
}
