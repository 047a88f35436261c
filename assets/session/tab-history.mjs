// The tab's history. An entry has the state at its address, so that a reload or Back restores it,
// and the `screen` that was on show. See docs/formats.md.

const VERSION = 3;
const DELAY_MS = 150; // browsers limit how often the history may be written
const EARLIER = "An earlier change";

/** Version 1 had no number, and bare ids for steps. In 2, pending entries were no steps. */
function migrated(version, state) {
  const { id, pending } = state;
  const stepOf = (step) => ({
    label: EARLIER,
    pending: [],
    ...(version === 1 ? { id: step } : step),
  });
  const entries = [...pending];
  const future = state.future.toReversed().map((step) => {
    if (!step.entry) return stepOf(step);
    entries.push(step.entry);
    return { label: EARLIER, id, pending: [...entries] };
  });
  const entered = pending.map((_, k) => ({ label: EARLIER, id, pending: pending.slice(0, k) }));
  return { ...state, past: [...state.past.map(stepOf), ...entered], future: future.toReversed() };
}

export class TabHistory {
  #history;
  #pathOf;
  #entry = null;
  #timer = null;
  #address = null; // the id in the address bar

  /** `pathOf` gives the path for an id, or for null. */
  constructor(history, pathOf) {
    [this.#history, this.#pathOf] = [history, pathOf];
  }

  get screen() {
    return this.#history.state?.screen ?? {};
  }

  /**
   * The browser is at an entry with this address. Gives the `state` that was kept there, if any, and
   * how its saving stood.
   */
  arrive(address) {
    clearTimeout(this.#timer);
    [this.#address, this.#entry, this.#timer] = [address, null, null];
    const {
      version = 1,
      revision,
      unanswered,
      isSaved,
      ...state
    } = this.#history.state?.frontier ?? {};
    if (!state.id || version > VERSION) return null;
    if (version < VERSION) return { state: migrated(version, state), isOfEarlierRelease: true };
    return state.address === address ? { state, revision, unanswered, isSaved } : null;
  }

  /** The entry that the browser is at stands for this address from now on. */
  redirect(address) {
    this.#address = address;
    this.#history.replaceState(this.#history.state, "", this.#pathOf(address));
  }

  /** Keep a state, and how its saving stands. One with another address gets a new entry. */
  keep({ address, id, view, pending, past, future, reading }, saving) {
    const isNew = address !== this.#address;
    if (isNew) this.#push(this.screen, address);
    this.#entry = {
      version: VERSION,
      address,
      id,
      view,
      pending,
      past,
      future,
      reading,
      ...saving,
    };
    if (isNew) this.flush();
    else this.#timer ??= setTimeout(() => this.flush(), DELAY_MS);
  }

  /** Show another screen at this address, in a new entry. */
  go(changes) {
    this.#push({ ...this.screen, ...changes }, this.#address);
    this.flush();
  }

  flush(changes = {}) {
    clearTimeout(this.#timer);
    this.#timer = null;
    if (!this.#entry) return;
    const state = { frontier: { ...this.#entry, ...changes }, screen: this.screen };
    this.#history.replaceState(state, "", this.#pathOf(this.#address));
  }

  #push(screen, address) {
    // A save that is under way goes on, so the entry that is left has nothing to make up for.
    this.flush({ isSaved: true });
    this.#address = address;
    this.#history.pushState({ screen }, "", this.#pathOf(address));
  }
}
