// The studies that this browser knows, newest first. The server lists nothing: each id is a secret.

export const STUDIES_KEY = "frontier-studies";
const EARLIER_KEY = "frontier-recent";
const VERSION = 1;
const MOST_UNWANTED = 20; // of those with no name, proposal or kept frontier

const hasTime = ({ expires }) => !expires || expires > Date.now() / 1000;

/**
 * A study is { id, title, assets, proposals, kept, isWanted, revision, changed, expires }. It
 * may say that it `isCopy` of another, or which frontier of an earlier release it was `formerly`.
 */
export class KnownStudies {
  /** `storage` can `get` and `set` JSON by key. It is read each time, since tabs share it. */
  constructor(storage) {
    this.storage = storage;
  }

  get all() {
    const stored = this.storage.get(STUDIES_KEY);
    return stored?.version === VERSION ? stored.studies.filter(hasTime) : [];
  }

  /** The recent work of earlier releases that is no study yet: { id, title, assets, view, expires }. */
  get earlierWork() {
    const stored = this.storage.get(EARLIER_KEY);
    const isConverted = (work) => this.all.some(({ formerly }) => formerly === work.id);
    return (stored?.works ?? []).filter((work) => hasTime(work) && !isConverted(work));
  }

  /** Add a study, or update it. */
  note(study) {
    const earlier = this.all.find(({ id }) => id === study.id);
    const changed =
      earlier && earlier.revision === study.revision ? earlier.changed : Date.now() / 1000;
    const others = this.all.filter(({ id }) => id !== study.id);
    const studies = [{ ...earlier, ...study, changed }, ...others];
    const surplus = studies.filter(({ isWanted }) => !isWanted).slice(MOST_UNWANTED);
    this.#store(studies.filter((one) => !surplus.includes(one)));
  }

  /** Forget a study, or some earlier work. */
  forget(id) {
    const ids = [id, this.all.find((study) => study.id === id)?.formerly];
    const stored = this.storage.get(EARLIER_KEY);
    this.#store(this.all.filter((study) => study.id !== id));
    if (stored) {
      const works = stored.works.filter((work) => !ids.includes(work.id));
      this.storage.set(EARLIER_KEY, { ...stored, works });
    }
  }

  #store(studies) {
    this.storage.set(STUDIES_KEY, { version: VERSION, studies });
  }
}
