// Saves each study on the server as it changes: one request at a time, and the latest state wins.

const RETRY_MS = 5000;

/** The zoom is saved with the rest, but is not worth a request. */
const textOf = ({ id, pending, view }) => JSON.stringify([id, pending, { ...view, zoom: null }]);

/** The saving of one study. */
export class Autosave {
  /** The revision on the server that the page's state comes from. It is 0 for a new study. */
  revision = 0;
  /** When the study expires, in seconds, or null for never. */
  expires = undefined;
  /** Why the last save failed, if it did. */
  error = null;
  #saved = null; // the state that the server has
  #latest = null;
  #isAsRead = false;
  #sending = null;
  #timer = null;

  /** `put` sends a study. `onStanding` hears of every change, and `onOutdated` of such a refusal. */
  constructor({ put, onStanding, onOutdated }) {
    Object.assign(this, { put, onStanding, onOutdated });
  }

  get isSaved() {
    return !this.#latest || (!!this.#saved && textOf(this.#latest) === textOf(this.#saved));
  }

  /** Whether there is more to lose than the crosshair's place. */
  get hasUnsavedWork() {
    const [latest, saved] = [this.#latest, this.#saved];
    return !this.isSaved && (latest.id !== saved?.id || latest.past.at(-1) !== saved.past.at(-1));
  }

  /** Resolves when no save is under way. */
  get settled() {
    return this.#sending;
  }

  /** Start from a revision on the server. With `isAsRead`, the next state is that revision's. */
  rebase({ revision, expires }, isAsRead) {
    clearTimeout(this.#timer);
    Object.assign(this, { revision, expires, error: null });
    [this.#saved, this.#latest, this.#isAsRead] = [null, null, isAsRead];
  }

  /** Resolves when the server has this state or a later one, or the save has failed. */
  save(state) {
    this.#latest = state;
    if (this.#isAsRead) [this.#saved, this.#isAsRead] = [state, false];
    if (!this.isSaved) this.#sending ??= this.#send();
    this.onStanding();
    return this.#sending;
  }

  async #send() {
    clearTimeout(this.#timer);
    let answer = {};
    while (!this.isSaved && !answer.error) {
      const state = this.#latest;
      const { id: frontier, view, pending } = state;
      answer = await this.put({ frontier, view, pending, revision: this.revision });
      if (!answer.error)
        [this.#saved, this.revision, this.expires] = [state, answer.revision, answer.expires];
    }
    this.#sending = null;
    if (answer.kind === "outdated") return this.onOutdated(answer, this.#latest);
    this.error = answer.error ?? null;
    if (answer.kind === "unavailable")
      this.#timer = setTimeout(() => this.save(this.#latest), RETRY_MS);
    return this.onStanding();
  }
}
