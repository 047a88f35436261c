// Saves one study on the server as it changes: one request at a time, and the latest state wins.
// Each save has a random revision, and names the one that it replaces.
import { randomId } from "./ids.mjs";

const RETRY_MS = 5000;
const MOST_UNANSWERED = 200;
// The parts of a view, and of its `display`, that only say how a study is looked at. The server's
// saved_studies.py has the same list.
const WAYS_OF_LOOKING = ["held", "zoom", "mode", "mapBy", "palette", "colours"];

const isObject = (value) => value?.constructor === Object;
const inOrder = (_, value) =>
  isObject(value)
    ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
    : value;
const withoutLooks = (part) =>
  Object.fromEntries(Object.entries(part).filter(([key]) => !WAYS_OF_LOOKING.includes(key)));

/** What a state holds, apart from how it is looked at, as a text to compare. */
export function workOf({ id, pending, view }) {
  const display = withoutLooks(view.display);
  return JSON.stringify([id, pending, { ...withoutLooks(view), display }], inOrder);
}

/** The zoom is saved with the rest, but is not worth a request. */
const lookOf = ({ view }) => JSON.stringify([view.held?.place, view.display], inOrder);

export class Autosave {
  /** The revision on the server that the page's state comes from, or null for a new study. */
  revision = null;
  /** The revisions of saves since then that got no answer, and may have been made all the same. */
  unanswered = [];
  /** When the study expires, in seconds, or null for never. */
  expires = null;
  /** Why it is not saved, if it is not. */
  error = null;
  /** The page's last state of this study. */
  latest = null;
  /** Resolves when no save is under way. */
  settled = null;
  #saved = null;
  #sent = null;
  #timer = null;

  /**
   * `put` sends a study. `onStanding` hears of every change, `onOutdated` of such a refusal, and
   * `onBack` that a save has gone through after a failure.
   */
  constructor({ put, onStanding, onOutdated, onBack }) {
    Object.assign(this, { put, onStanding, onOutdated, onBack });
  }

  get isSaved() {
    const [{ latest }, saved] = [this, this.#saved];
    return (
      !latest || (!!saved && workOf(latest) === workOf(saved) && lookOf(latest) === lookOf(saved))
    );
  }

  get hasUnsavedWork() {
    return !!this.latest && !this.hasWorkOf(this.latest);
  }

  /** Whether work waits for the save that is under way, and so has not been sent. */
  get hasQueuedWork() {
    return !!this.settled && !!this.latest && workOf(this.latest) !== workOf(this.#sent);
  }

  /** Whether the server has all that the user did to get this state. A search can be run again. */
  hasWorkOf(state) {
    const ids = [state.id, ...(state.sharpened?.to === state.id ? [state.sharpened.from] : [])];
    return !!this.#saved && ids.some((id) => workOf({ ...state, id }) === workOf(this.#saved));
  }

  /** Go on from a revision, and from the state that is `saved` under it, where that is known. */
  rebase({ revision = null, unanswered = [], expires = null }, saved = null) {
    clearTimeout(this.#timer);
    Object.assign(this, { revision, unanswered, expires, error: null, latest: null });
    this.#saved = saved;
  }

  /** Give up what is not saved. */
  discard() {
    this.rebase(this, this.#saved);
  }

  /** Resolves when the server has this state or a later one, or the save has failed. */
  save(state) {
    this.latest = state;
    if (!this.isSaved) this.settled ??= this.#send();
    this.onStanding();
    return this.settled;
  }

  async #send() {
    clearTimeout(this.#timer);
    let answer = {};
    while (!this.isSaved && !answer.error) answer = await this.#sendLatest();
    this.settled = null;
    if (answer.kind === "outdated") return this.onOutdated(answer);
    if (this.error && !answer.error) this.onBack();
    this.error = answer.error ?? null;
    if (answer.kind === "unavailable")
      this.#timer = setTimeout(() => this.save(this.latest), RETRY_MS);
    return this.onStanding();
  }

  async #sendLatest() {
    const [state, revision, { revision: read, unanswered }] = [this.latest, randomId(), this];
    const { id: frontier, view, pending } = state;
    [this.#sent, this.unanswered] = [state, [...unanswered, revision].slice(-MOST_UNANSWERED)];
    const sent = this.put({ frontier, view, pending, revision, read, unanswered });
    this.onStanding();
    const answer = await sent;
    if (answer.error) return answer;
    Object.assign(this, { revision: answer.revision, unanswered: [], expires: answer.expires });
    this.#saved = state;
    return answer;
  }
}
