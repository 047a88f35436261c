// Joins the session to what outlasts it: the study on the server, the tab's history, and the list
// in the browser. It opens an address, saves each change, and settles a clash with another tab.
import { Autosave, workOf } from "./autosave.mjs";
import { isLink, isStudy, newStudyId } from "./ids.mjs";
import { idsIn } from "./state.mjs";

const HOLD_DELAY_MS = 400; // a held point that glides by key must not send a request a step
const ELSEWHERE = "Changes made elsewhere";

const contentOf = ({ id, view, pending }) => ({ id, view, pending });

/** Fires "standing" whenever the saving of the open study has moved on. */
export class Studies extends EventTarget {
  #saves = new Map();
  #listings = new Map(); // by study, what the browser's list is to say of it
  #holdTimer = null;
  #arrival = null; // the opening of a history entry, while that is under way

  constructor({ session, server, notices, tabHistory, known }) {
    super();
    Object.assign(this, { session, server, notices, tabHistory, known });
    // Undo may lead back to a study that has moved on since, or was deleted.
    session.findStudy = async (id) => {
      const found = await this.#find(id);
      return found.kind === "not-found" ? { adopt: () => this.#autosaveOf(id).rebase({}) } : found;
    };
    session.addEventListener("change", () => this.#save());
    session.addEventListener("entry", () => this.#keepInHistory());
    session.addEventListener("hold", () => {
      this.#keepInHistory();
      clearTimeout(this.#holdTimer);
      this.#holdTimer = setTimeout(() => session.isBusy || this.#save(), HOLD_DELAY_MS);
    });
  }

  get address() {
    return this.session.state.address;
  }

  /** The `Autosave` of the open study, or null for an example, a link or a bare frontier. */
  get saving() {
    return isStudy(this.address) ? this.#autosaveOf(this.address) : null;
  }

  /** Whether closing the tab would lose work, in the open study or in one that was left. */
  get isAtRisk() {
    const isWaiting = (one) => one.error || one.hasQueuedWork;
    return [...this.#saves.values()].some((one) => one.hasUnsavedWork && isWaiting(one));
  }

  /** Show what belongs at the history entry that the browser is at. `first` replaces the example. */
  async arrive(address, first) {
    const kept = this.tabHistory.arrive(address);
    this.#arrival = null;
    if (this.session.id && address === this.address) return this.#keepInHistory();
    const arrival = (this.#arrival = {});
    const accept = (shown) => {
      if (this.#arrival !== arrival) return false;
      this.#arrival = null;
      // An address that leads to another gives up its entry, or Back would lead there again.
      this.tabHistory.redirect(shown);
      return true;
    };
    const failure = await this.#openAt(address ?? first ?? null, kept, { address, accept });
    if (this.#arrival !== arrival) return null;
    if (failure?.kind === "not-found") await this.session.resume({}, () => accept(null));
    if (this.#arrival === arrival) this.#arrival = null;
    return failure && this.notices.failed(failure, () => this.arrive(address, first));
  }

  /** Go to a study of the list, or make one of an earlier release's `work` there. */
  async open(work) {
    const failure = await (isStudy(work.id) ? this.#openStudy(work.id) : this.#convert(work));
    if (failure) this.notices.failed(failure);
  }

  /** Go on in a new study. It is opened from the server, so that it needs no link's frontiers. */
  async editCopy() {
    const address = newStudyId();
    this.#listings.set(address, { isCopy: true });
    this.session.moveTo(address);
    const [saving, work] = [this.saving, workOf(this.session.state)];
    await saving.settled;
    const isAsItWas = () => this.address === address && workOf(this.session.state) === work;
    if (!saving.error && !this.session.isBusy) await this.#openStudy(address, null, isAsItWas);
  }

  async delete(id) {
    if (id === this.address) await this.session.openExample(undefined, "Delete the study");
    if (id === this.address) return;
    await this.#autosaveOf(id).settled;
    const answer = isStudy(id) ? await this.server.deleteStudy(id) : {};
    if (answer.error) return this.notices.failed(answer);
    this.#autosaveOf(id).discard();
    this.known.forget(id);
  }

  /** Take over what another tab has saved since, unless this one has work of its own under way. */
  async catchUp() {
    const { saving, session, address } = this;
    const revision = saving?.revision;
    const isAsRead = () =>
      this.saving === saving && saving.revision === revision && saving.hasWorkOf(session.state);
    if (!revision || saving.settled || !isAsRead()) return;
    const found = await this.#find(address);
    if (found.kind === "not-found") {
      saving.error = found.error;
      this.#onStanding(address);
    }
    if (found.error || found.revision === revision || session.isBusy || !isAsRead()) return;
    await session.follow(found.content, ELSEWHERE, () => isAsRead() && found.adopt());
    if (saving.revision !== found.revision) return;
    if (!session.pending.length) this.notices.caughtUp(session);
    await this.catchUp(); // the other tab may have gone on meanwhile
  }

  /**
   * A study's latest `content`: this tab's, if that has work to save, and else the server's.
   * `adopt` must be called just as the content is shown, so that it is saved over that revision.
   */
  async #find(id) {
    const saving = this.#autosaveOf(id);
    await saving.settled;
    if (saving.hasUnsavedWork) return { content: contentOf(saving.latest), adopt: () => true };
    const study = await this.server.study(id);
    if (study.kind === "not-found") this.known.forget(id);
    if (study.error) return study;
    const content = { id: study.frontier, view: study.view, pending: study.pending };
    const adopt = () => {
      saving.rebase(study, content);
      return true;
    };
    return { content, revision: study.revision, adopt };
  }

  /** Open the id `named` by an address, with what its history entry has `kept`. */
  #openAt(named, kept, { address, accept }) {
    if (isStudy(address)) return this.#openStudy(address, kept, () => accept(address));
    // A bookmark or a tab of an earlier release names a frontier, and has its proposals elsewhere.
    const isBare = !!address && !isLink(address);
    const successor = isBare && this.known.all.find(({ formerly }) => formerly === address);
    const listed = isBare && !kept && this.known.earlierWork.find(({ id }) => id === address);
    if (successor && !kept) return this.#openStudy(successor.id, null, () => accept(successor.id));
    if (kept?.isOfEarlierRelease && idsIn(kept.state.view).length)
      return this.#convert(kept.state, accept);
    if (listed) return this.#convert({ id: listed.id, view: listed.view }, accept);
    return this.session.resume({ id: named, ...kept?.state, address }, () => accept(address));
  }

  /** What a history entry has `kept` brings back its steps of Undo, and any work that is unsaved. */
  async #openStudy(address, kept = null, accept = () => true) {
    const [found, saving] = [await this.#find(address), this.#autosaveOf(address)];
    if (kept && !kept.isSaved && !saving.latest) {
      const goOn = () => {
        saving.rebase(kept);
        return true;
      };
      const failure = await this.session.resume(
        { ...kept.state, address },
        () => accept() && goOn(),
      );
      if (failure?.kind !== "not-found") return failure;
    }
    if (found.error) return found;
    const state = { ...found.content, address };
    const isAsKept = !!kept && workOf(kept.state) === workOf(state);
    // What this tab had before a reload stays within reach, in case it was replaced.
    const isNews = !!kept && !isAsKept && !saving.latest;
    if (isAsKept) Object.assign(state, kept.state);
    if (isNews) state.past = [...kept.state.past, { label: ELSEWHERE, ...contentOf(kept.state) }];
    const failure = await this.session.resume(state, () => accept() && found.adopt());
    if (isNews && this.address === address && !this.session.pending.length)
      this.notices.caughtUp(this.session);
    return failure;
  }

  /** Make a study of an earlier release's work. */
  async #convert({ id, view, pending = [], past = [], future = [], reading }, accept = () => true) {
    const address = newStudyId();
    this.#listings.set(address, { formerly: id });
    const state = { address, id, view, pending, past, future, ...(reading && { reading }) };
    const failure = await this.session.resume(state, () => accept(address));
    if (failure?.kind === "not-found") this.known.forget(id);
    return failure;
  }

  #save() {
    clearTimeout(this.#holdTimer);
    const { address, saving, session } = this;
    if (!saving) return this.#onStanding(address);
    const { title, isNamed, names } = session.curve;
    const [proposals, kept] = [session.view.pins.length, session.view.scenarios.length];
    const isWanted = isNamed || proposals + kept > 0;
    const listing = { id: address, title, assets: names.length, proposals, kept, isWanted };
    this.#listings.set(address, { ...this.#listings.get(address), ...listing });
    return saving.save(session.state);
  }

  #autosaveOf(id) {
    if (!this.#saves.has(id)) {
      const put = (study) => this.server.saveStudy(id, study);
      const onStanding = () => this.#onStanding(id);
      const onOutdated = (refusal) => this.#onOutdated(id, refusal);
      const onBack = () =>
        id === this.address && !this.session.isBusy && this.session.solveAnyEntries();
      this.#saves.set(id, new Autosave({ put, onStanding, onOutdated, onBack }));
    }
    return this.#saves.get(id);
  }

  #onStanding(id) {
    const { revision, expires, isSaved, error } = this.#saves.get(id) ?? {};
    const listing = this.#listings.get(id);
    if (revision && isSaved && !error && listing.revision !== revision) {
      this.known.note(Object.assign(listing, { revision, expires }));
    }
    if (id !== this.address) return;
    this.#keepInHistory();
    this.dispatchEvent(new Event("standing"));
  }

  /** Work that cannot be saved over the other tab's goes into a copy at once, so none is lost. */
  async #onOutdated(id, refusal) {
    const [saving, copy] = [this.#autosaveOf(id), newStudyId()];
    const { latest, hasUnsavedWork } = saving;
    saving.discard();
    if (!hasUnsavedWork) {
      this.#onStanding(id);
      return this.catchUp();
    }
    this.#listings.set(copy, { ...this.#listings.get(id), id: copy, isCopy: true, formerly: null });
    await this.#saveAs(copy, id, latest);
    const isThere = !(await this.server.study(id)).error;
    const remedies = {
      openOther: () => this.open({ id }),
      replaceOther: () => this.#swap(id, copy),
    };
    return this.notices.savedAsCopy(refusal, isThere ? remedies : null);
  }

  /** Let the study `id` and its `copy` change places, so that the version which gives way is kept. */
  async #swap(id, copy) {
    const [mine, other] = [await this.#find(copy), await this.#find(id)];
    if (mine.error || other.error) return this.notices.failed(mine.error ? mine : other);
    if (this.address === id) await this.session.follow(mine.content, "Use my version", other.adopt);
    else {
      other.adopt();
      this.#listings.set(id, { ...this.#listings.get(copy), id, isCopy: false });
      await this.#saveAs(id, copy, mine.content);
    }
    await this.#autosaveOf(id).settled;
    if (!this.#autosaveOf(id).hasWorkOf(mine.content)) return null;
    mine.adopt();
    const { pins, scenarios } = other.content.view;
    const listing = { id: copy, isCopy: true, proposals: pins.length, kept: scenarios.length };
    this.#listings.set(copy, { ...this.#listings.get(id), ...listing });
    await this.#autosaveOf(copy).save(other.content);
    return this.notices.swapped();
  }

  /** Save the work of the study `from` under another id. If it is open, it goes on under that. */
  #saveAs(id, from, work) {
    if (this.address === from) this.session.moveTo(id);
    else this.#autosaveOf(id).save(work);
    return this.#autosaveOf(id).settled;
  }

  #keepInHistory() {
    const [{ state }, { saving }] = [this.session, this];
    if (this.#arrival) return; // the entry is no longer this state's
    const { revision, unanswered } = saving ?? {};
    this.tabHistory.keep(state, {
      revision,
      unanswered,
      isSaved: saving?.hasWorkOf(state) ?? true,
    });
  }
}
