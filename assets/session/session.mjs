// What the user can do to the work on the page. Panels read the session, and call these.
import { isStudy, newStudyId } from "./ids.mjs";
import * as change from "./state.mjs";
import { labelOf } from "./step-labels.mjs";

const { FRONTIER, STUDY } = change;
// After these the user's entries stay, to be solved together with the next edit.
const ENTRIES_STAY = ["infeasible", "indefinite", "numerical", "busy", "stopped", "unavailable"];
const FIRST_EXAMPLE = "classes";
const CURSOR = { held: true, zoom: true };

/**
 * Fires "change" when anything but the cursor has changed, "hold" when that has, and "entry" when
 * an edit has been made that is still being solved.
 */
export class Session extends EventTarget {
  /** Gives a study's latest `content` and the way to `adopt` it, or a failure. `Studies` sets it. */
  findStudy = async () => ({});
  #state = change.emptyState();
  #curves = new Map();
  #marksRound = 0;
  #travels = Promise.resolve();
  #server;
  #notices;
  #stage;

  constructor({ server, notices, makeStage }) {
    super();
    [this.#server, this.#notices] = [server, notices];
    this.#stage = makeStage({
      onMove: (cursor) => {
        this.#state = change.withView(this.#state, cursor);
        this.dispatchEvent(new Event("hold"));
      },
      onSwitch: (key, isOn, label) => this.setSwitch(key, isOn, label),
      fetchWeights: (curve, place) => server.weights(curve, place),
    });
  }

  /** All of it, as state.mjs describes it. It is replaced, and never written to. */
  get state() {
    return this.#state;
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
  get curve() {
    return this.#curves.get(this.id);
  }
  get explorer() {
    return this.#stage.explorer;
  }
  get isBusy() {
    return this.#server.isBusy;
  }

  /** The view without the frontiers and proposals of other problems, which are not this one's. */
  get viewToSend() {
    const foreign = change.idsIn(this.view).filter((id) => !this.isAlike(id));
    return change.withoutItems(this.#state, foreign).view;
  }

  /** The curve of the frontier on screen, of a kept one, or of a proposal's. */
  curveOf(id) {
    return this.#curves.get(id);
  }

  /** Whether a frontier is about some of the same assets as the one on screen. */
  isAlike(id) {
    const names = new Set(this.curve?.names);
    return id === this.id || !!this.#curves.get(id)?.names.some((name) => names.has(name));
  }

  /**
   * Put these parts of a state in place of all work. With no `id` that is the first example, and
   * with no `view` a link's own. `accept` is asked at the last moment. Returns any failure.
   */
  async resume({ id, view, ...parts }, accept = () => true) {
    const job = id ? this.#server.existing(id) : this.#server.example(FIRST_EXAMPLE);
    const arrive = ({ frontier, view: whole }) =>
      accept() && { ...change.emptyState(), ...frontier, ...parts, view: { ...whole, ...view } };
    return (await this.#open(job, view, arrive)) ?? this.solveAnyEntries();
  }

  /** Like `resume`, for another version of this study, in one step of Undo. The cursor stays. */
  async follow({ id, view, pending }, label, accept) {
    const arrive = ({ frontier }) => {
      if (!accept()) return null;
      const theirs = { ...view, held: this.view.held, zoom: this.view.zoom };
      const before = change.withStep(this.#state, label, { ...FRONTIER, view: theirs });
      return { ...change.withView(change.opened(before, frontier), theirs), pending };
    };
    const job = this.#server.existing(id);
    return (await this.#open(job, view, arrive, { bringsRate: true })) ?? this.solveAnyEntries();
  }

  /** The same work goes on under another id. */
  moveTo(address) {
    this.#announce({ ...this.#state, address });
  }

  /** An example is no study until it is changed. */
  async openExample(name = FIRST_EXAMPLE, label = "Start afresh") {
    const arrive = ({ frontier }) => this.#afresh(frontier, frontier.id, label);
    const failure = await this.#open(this.#server.example(name), change.freshView(), arrive);
    if (failure) this.#notices.failed(failure, () => this.openExample(name, label));
    return failure;
  }

  /** Start a study on a table that was typed. Returns any failure, for its dialog to show. */
  startOn(table) {
    const arrive = ({ frontier }) => this.#afresh(frontier, newStudyId(), "New study");
    return this.#open(this.#server.typed(table), change.freshView(), arrive);
  }

  /** Send `files`, or correct how the last were read with `options`, or `remove` some. */
  read(request) {
    const named = request.files?.map(({ name }) => name) ?? request.remove;
    const files = named?.length === 1 ? named[0] : `${named?.length} files`;
    const label = named ? `${request.files ? "Add" : "Remove"} ${files}` : "Correct the reading";
    return this.#read(request, label);
  }

  forgetFiles() {
    this.#notices.clear();
    const state = change.withStep(this.#state, "Remove the files", { reading: true });
    this.#announce(change.withoutFiles(state));
  }

  /**
   * Solve again with one change or a list of them, and with those that are still pending. `label`
   * names the step of Undo, and `view` has changes of the view that are part of the same step.
   */
  edit(changes, { label, view = {} } = {}) {
    const [list, { future }] = [[changes].flat(), this.#state];
    this.#state = change.entered(this.#state, list, label ?? labelOf(list[0]), view);
    this.dispatchEvent(new Event("entry"));
    return this.#solve(list.length, future);
  }

  /** Try again with the entries that have no frontier yet. */
  async solveAnyEntries() {
    if (this.pending.length) await this.#solve();
  }

  undo() {
    return this.#queueTravel("past");
  }

  redo() {
    return this.#queueTravel("future");
  }

  /** Stop the work under way, and take back the entries that it was solving. */
  abandon() {
    this.#server.stop();
    this.#announce(change.withoutEntries(this.#state, 0));
    this.#notices.cancelled();
  }

  /** Put a better frontier in the place of `from`, unless work is under way. Returns any failure. */
  async sharpen(from, id) {
    if (this.isBusy) return null;
    const round = this.#marksRound;
    const result = await this.#server.fetch(id, this.view, this.#curves);
    if (result.error) return result;
    if (this.id !== from || this.isBusy || round !== this.#marksRound) return null;
    this.#curves.set(id, result.curves.get(id));
    const address = this.#state.address === from ? id : this.#state.address;
    this.#show({
      ...this.#state,
      address,
      id,
      marks: result.frontier.marks,
      sharpened: { from, to: id },
    });
    return null;
  }

  /** Go on from another frontier of this study, with any changes of the `view`. */
  async restore(id, label, view = {}) {
    const arrive = ({ frontier }) => {
      const reset = this.isAlike(id) ? null : { ...CURSOR, risk_free: true };
      const before = change.withStep(this.#state, label, {
        ...FRONTIER,
        view: { ...view, ...reset },
      });
      return change.opened(change.withView(before, view), frontier, reset);
    };
    const failure = await this.#open(this.#server.existing(id), { ...this.view, ...view }, arrive);
    if (failure) this.#notices.failed(failure);
  }

  /**
   * Change parts of the view that need nothing of the server, such as the proposals. If the last
   * step of Undo is the one that this `amends`, it takes the new label and no other is made.
   */
  setView(changes, label, amends = null) {
    this.#clearEntryError();
    const { past } = this.#state;
    const before =
      amends && past.at(-1) === amends
        ? { ...this.#state, past: past.with(-1, { ...amends, label }) }
        : change.withStep(this.#state, label, { view: changes });
    this.#show(change.withView(before, changes));
  }

  /** Turn one switch of the view's `display`, such as an overlay. */
  setSwitch(key, isOn, label) {
    const before = change.withStep(this.#state, label, { display: { [key]: true } });
    this.#show(change.withView(before, { display: { ...this.view.display, [key]: isOn } }));
  }

  /** Change the risk-free rate or the dots, whose places the server looks up. */
  async setMarks(changes, label = null) {
    const [id, round] = [this.id, ++this.#marksRound];
    const marks = await this.#server.marks(id, { ...this.view, ...changes });
    if (round !== this.#marksRound) return;
    if (id !== this.id) return this.setMarks(changes, label);
    if (marks.error) {
      this.#notices.failed(marks);
      return this.#show(this.#state);
    }
    if (label) this.#clearEntryError();
    const before = label ? change.withStep(this.#state, label, { view: changes }) : this.#state;
    this.#show(change.withView(before, changes, marks));
  }

  /** With no `label` the reading is part of the step that was just made. Returns any failure. */
  async #read(request, label) {
    const stepped = (parts) => (label ? change.withStep(this.#state, label, parts) : this.#state);
    const arrive = ({ frontier, curves }) => {
      const { follows } = frontier.reading;
      const isOther = !!request.files && !follows && !this.isAlike(frontier.id);
      this.#notices.loaded(curves.get(frontier.id), this, isOther && isStudy(this.#state.address));
      if (isOther) return this.#afresh(frontier, newStudyId(), label);
      const reset = follows ? null : CURSOR;
      return change.opened(stepped({ ...FRONTIER, view: reset }), frontier, reset);
    };
    const failure = await this.#open(this.#server.read(this.#state, request), this.view, arrive);
    if (!failure) return null;
    if (failure.reading) this.#announce(change.unread(stepped({ reading: true }), failure));
    this.#notices.unread(failure, (key, value) => this.read({ options: { [key]: value } }));
    return failure;
  }

  /** If the last `count` entries are refused they go, and `future` can be redone again. */
  async #solve(count = 0, future = this.#state.future) {
    // Files that the limits ruled out are what these entries are for.
    const filesWait = this.reading?.failed === "infeasible" && this.reading.follows;
    const arrive = ({ frontier, curves }) => {
      this.#notices.loaded(curves.get(frontier.id), this, false);
      return change.solved(this.#state, frontier);
    };
    const failure = filesWait
      ? await this.#read({}, null)
      : await this.#open(this.#server.edit(this.id, this.pending), this.view, arrive);
    if (!failure) return;
    if (ENTRIES_STAY.includes(failure.kind)) {
      this.#state = { ...this.#state, conflict: failure.conflict ?? [] };
    } else {
      const earlier = count && this.pending.length - count;
      this.#state = { ...change.withoutEntries(this.#state, earlier), future };
      await this.solveAnyEntries();
    }
    this.#show(this.#state);
    this.#notices.unsolved(failure, this, () => this.solveAnyEntries());
  }

  /** Each of several quick presses counts. The next drops the solving of any entries. */
  async #queueTravel(from) {
    const travel = this.#travels.then(() => this.#travel(from));
    this.#travels = travel.catch(() => {}); // the caller gets the error
    if (await travel) await this.solveAnyEntries();
  }

  /** Returns whether there was a step to take, and it was taken. */
  async #travel(from) {
    const step = this.#state[from].at(-1);
    if (!step) return false;
    const { content, adopt, ...refusal } = isStudy(step.address)
      ? await this.findStudy(step.address)
      : {};
    const target = () => {
      const state = change.travelled(this.#state, from);
      const { held, zoom } = state.view;
      return content ? { ...state, ...content, view: { ...content.view, held, zoom } } : state;
    };
    const isNext = () => this.#state[from].at(-1) === step; // unless an action came in between
    const arrive = ({ frontier: { marks, reading } }) => {
      if (!isNext()) return null;
      adopt?.();
      // An earlier release's step has no reading, and a study that has moved on has another.
      const needsReading = "id" in step && (!("reading" in step) || step.id !== target().id);
      return { ...target(), marks, ...(needsReading && { reading }) };
    };
    if (!isNext()) return false;
    const { id, view } = target();
    const failure = refusal.error
      ? refusal
      : await this.#open(this.#server.existing(id), view, arrive);
    if (failure) this.#notices.failed(failure);
    return !failure && !isNext();
  }

  /** An entry was taken, so an error is an earlier entry's, unless something still has no frontier. */
  #clearEntryError() {
    if (!this.pending.length && !this.reading?.failed) this.#notices.clear("error");
  }

  /** The state with a frontier that has nothing to do with the work so far, at a new address. */
  #afresh(frontier, address, label) {
    const before = this.id ? change.withStep(this.#state, label, STUDY) : this.#state;
    return change.opened(before, { ...frontier, address }, STUDY.view);
  }

  /**
   * Run a job, and show the state that `arrive` makes of its result, if it makes one. With
   * `bringsRate`, that state's risk-free rate is for its own period. Returns any failure.
   */
  async #open(job, view, arrive, { bringsRate = false } = {}) {
    const result = await this.#server.run(job, view, this.#curves);
    if (!result || result.error) return result;
    // A curve that is here already keeps its overlays.
    for (const [id, curve] of result.curves) this.#curves.set(id, this.#curves.get(id) ?? curve);
    this.#notices.clear();
    const arrived = arrive(result);
    if (!arrived) return null;
    const whole = change.withoutItems(arrived, result.gone);
    const state = bringsRate ? whole : this.#inItsPeriod(whole);
    this.#show(state, state.continues && this.isAlike(state.id));
    if (result.gone.length) this.#notices.expired();
    const marked = ({ risk_free, dots }) => JSON.stringify([risk_free, dots]);
    if (marked(this.view) !== marked(result.view)) await this.setMarks({});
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
    this.#state = state;
    const needed = [this.id, ...change.idsIn(this.view)];
    for (const id of this.#curves.keys()) if (!needed.includes(id)) this.#curves.delete(id);
    // A frontier of other assets may be in other units too, and waits until its own are back.
    const curveOf = (id) => (this.isAlike(id) ? this.#curves.get(id) : null);
    this.#stage.show(this.curve, state, curveOf, continues);
    this.#announce(change.withView(state, this.#stage.cursor));
  }

  #announce(state) {
    const needsStudy = change.isChanged(state) && !isStudy(state.address);
    this.#state = needsStudy ? { ...state, address: newStudyId() } : state;
    if (this.id) this.dispatchEvent(new Event("change"));
  }
}
