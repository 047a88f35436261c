// Joins the session to what outlasts it: the study on the server, the tab's history, and the list
// in the browser. It opens an address, saves each change, and settles a clash with another tab.
import { Autosave } from "./autosave.mjs";
import { isLink, isStudy, newStudyId } from "./ids.mjs";
import { idsIn } from "./state.mjs";

const HOLD_DELAY_MS = 400; // a held point that glides by key must not send a request a step
const NEW = { revision: 0 };

/** Fires "standing" whenever the saving of the open study has moved on. */
export class Studies extends EventTarget {
  #saves = new Map();
  #holdTimer = null;
  #isOpening = false;
  #awaited = null;

  constructor({ session, server, notices, tabHistory, known }) {
    super();
    Object.assign(this, { session, server, notices, tabHistory, known });
    session.addEventListener("change", () => this.#save());
    session.addEventListener("hold", () => {
      this.#keepInHistory();
      clearTimeout(this.#holdTimer);
      this.#holdTimer = setTimeout(() => session.isBusy || this.#save(), HOLD_DELAY_MS);
    });
  }

  /** The `Autosave` of the open study, or null for an example, a link or a bare frontier. */
  get saving() {
    const { address } = this.session.state;
    return isStudy(address) ? this.#autosaveOf(address) : null;
  }

  /** Show what belongs at the history entry that the browser is at. `first` replaces the example. */
  async arrive(address, first) {
    const kept = this.tabHistory.arrive(address);
    if (this.session.id && address === this.session.state.address) return this.#keepInHistory();
    this.#isOpening = true;
    const failure = await this.#openAt(address, kept, first);
    if (failure?.kind === "not-found") {
      this.known.forget(address);
      await this.session.resume({});
    }
    this.#isOpening = false;
    if (failure) this.notices.failed(failure, () => this.arrive(address, first));
  }

  /** Go to a study of the list, or make one of an earlier release's `work` there. */
  async open(work) {
    const failure = await (isStudy(work.id) ? this.#openStudy(work.id) : this.#convert(work));
    if (failure?.kind === "not-found") this.known.forget(work.id);
    if (failure) this.notices.failed(failure);
  }

  /** Go on in a new study. It is opened from the server, so that it needs no link's frontiers. */
  async editCopy() {
    const address = newStudyId();
    this.session.moveTo(address);
    await this.#save();
    if (!this.saving.error) await this.#openStudy(address);
  }

  async delete(id) {
    if (id === this.session.state.address) {
      if (await this.session.openExample(undefined, "Delete the study")) return;
    }
    await this.#autosaveOf(id).settled;
    const answer = isStudy(id) ? await this.server.deleteStudy(id) : {};
    if (answer.error) return this.notices.failed(answer);
    this.#autosaveOf(id).rebase(NEW); // so that Undo saves it anew
    return this.known.forget(id);
  }

  /** Take over what another tab has saved since, unless this one has work of its own under way. */
  async catchUp() {
    const [{ saving, session }, { address }] = [this, this.session.state];
    const isIdle = () => this.saving === saving && !saving.hasUnsavedWork && !session.isBusy;
    if (!saving?.revision || !isIdle()) return;
    const study = await this.server.study(address);
    if (study.error || study.revision <= saving.revision || !isIdle()) return;
    await this.#take(address, study, () =>
      session.follow({ ...study, id: study.frontier }, "Changes from another tab"),
    );
    if (!session.pending.length) this.notices.caughtUp();
    if (saving.revision === study.revision) await this.catchUp(); // it may have gone on meanwhile
  }

  #openAt(address, kept, first) {
    const { revision, isSaved, isOfEarlierRelease, ...state } = kept ?? {};
    if (isStudy(address) && kept && !isSaved) {
      this.#autosaveOf(address).rebase({ revision });
      return this.session.resume(state);
    }
    if (isStudy(address)) return this.#openStudy(address, kept);
    if (isOfEarlierRelease && idsIn(state.view).length) return this.#convert(state, state);
    if (kept) return this.session.resume({ ...state, address });
    // A bookmark from an earlier release names the frontier alone, and its proposals are listed.
    const successor = !isLink(address) && this.known.all.find((one) => one.formerly === address);
    const work = !isLink(address) && this.known.earlierWork.find(({ id }) => id === address);
    if (successor) return this.#openStudy(successor.id);
    return work ? this.#convert(work) : this.session.resume({ address, id: address ?? first });
  }

  /** What a history entry has `kept` of the same revision brings its steps of Undo back. */
  async #openStudy(address, kept = null) {
    await this.#autosaveOf(address).settled;
    const study = await this.server.study(address);
    if (study.error) return study;
    const state = { address, id: study.frontier, view: study.view, pending: study.pending };
    if (kept?.revision === study.revision) {
      const { past, future, reading, view } = kept;
      Object.assign(state, { past, future, reading });
      state.view = { ...study.view, held: view.held, zoom: view.zoom };
    }
    return this.#take(address, study, () => this.session.resume(state));
  }

  /** Let `show` put the server's `study` on screen. Only once it is there does it count as read. */
  async #take(address, study, show) {
    this.#awaited = { address, study };
    const failure = await show();
    this.#awaited = null;
    return failure;
  }

  /** Make a study of an earlier release's work. */
  async #convert({ id, view }, state = {}) {
    const address = newStudyId();
    const failure = await this.session.resume({ ...state, id, view, address });
    await this.#noteOnceSaved(address, { formerly: id });
    return failure;
  }

  #save() {
    clearTimeout(this.#holdTimer);
    const { address, study } = this.#awaited ?? {};
    if (address === this.session.state.address && study.frontier === this.session.id) {
      this.#awaited = null;
      this.saving.rebase(study, true);
    }
    const saved = this.saving?.save(this.session.state);
    if (!this.saving) this.#onStanding();
    return saved;
  }

  #autosaveOf(id) {
    if (!this.#saves.has(id)) {
      const put = (study) => this.server.saveStudy(id, study);
      const onStanding = () => id === this.session.state.address && this.#onStanding();
      const onOutdated = (refusal, state) => this.#onOutdated(id, refusal, state);
      this.#saves.set(id, new Autosave({ put, onStanding, onOutdated }));
    }
    return this.#saves.get(id);
  }

  #onStanding() {
    this.#keepInHistory();
    if (this.saving?.revision && this.saving.isSaved) this.#note();
    this.dispatchEvent(new Event("standing"));
  }

  /** Work that cannot be saved over the other tab's goes into a copy at once, so none is lost. */
  async #onOutdated(id, refusal, state) {
    const [saving, copy] = [this.#autosaveOf(id), newStudyId()];
    if (!saving.hasUnsavedWork) {
      saving.rebase(saving, true);
      await saving.save(state);
      return this.catchUp();
    }
    saving.rebase(saving);
    if (id !== this.session.state.address) return null;
    this.session.moveTo(copy);
    const remedies = {
      openOther: () => this.open({ id }),
      replaceOther: () => this.#replace(id, copy),
    };
    const isThere = !(await this.server.study(id)).error;
    await this.#noteOnceSaved(copy, { isCopy: isThere });
    return this.notices.savedAsCopy(refusal, isThere ? remedies : null);
  }

  /** Save the open `copy` over the study `id`, whatever that now holds. */
  async #replace(id, copy) {
    const study = await this.server.study(id);
    if (study.error) return this.notices.failed(study);
    this.#autosaveOf(id).rebase(study);
    this.session.moveTo(id);
    await this.#autosaveOf(id).settled;
    return this.saving.isSaved ? this.delete(copy) : null;
  }

  #keepInHistory() {
    const { state } = this.session;
    // An address that leads to another gives up its entry, or Back would lead there again.
    if (this.#isOpening) this.tabHistory.address = state.address;
    const { revision = 0, hasUnsavedWork = false } = this.saving ?? {};
    this.tabHistory.keep(state, { revision, isSaved: !hasUnsavedWork });
    if (this.#isOpening) this.tabHistory.flush();
  }

  async #noteOnceSaved(id, more) {
    await this.#autosaveOf(id).settled;
    if (id === this.session.state.address && this.saving.revision) this.#note(more);
  }

  #note(more = {}) {
    const [{ curve, view, state }, { revision, expires }] = [this.session, this.saving];
    const [proposals, kept] = [view.pins.length, view.scenarios.length];
    const { title, isNamed, names } = curve;
    const isWanted = isNamed || proposals + kept > 0;
    const about = { title, assets: names.length, proposals, kept, isWanted };
    this.known.note({ id: state.address, ...about, revision, expires, ...more });
  }
}
