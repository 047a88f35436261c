// The state in the tab's history entry, which a reload keeps. See docs/formats.md.

const VERSION = 2;
const DELAY_MS = 150; // browsers limit how often the history may be written

/** The first version had no number, and its steps of undo were bare ids. */
function migrated({ version = 1, ...saved }) {
  if (version > VERSION) return null;
  if (version === VERSION) return saved;
  const steps = (ids) => ids.map((id) => ({ id }));
  return { ...saved, past: steps(saved.past), future: steps(saved.future) };
}

export class TabStorage {
  #history;
  #state = null;
  #timer = null;

  constructor(history) {
    this.#history = history;
  }

  load() {
    const saved = this.#history.state?.frontier;
    return saved ? migrated(saved) : null;
  }

  saveSoon(state) {
    this.#state = state;
    this.#timer ??= setTimeout(() => this.flush(), DELAY_MS);
  }

  flush() {
    clearTimeout(this.#timer);
    this.#timer = null;
    if (!this.#state?.id) return;
    const { id, view, pending, past, future, reading, path } = this.#state;
    const frontier = { version: VERSION, id, view, pending, past, future, reading };
    this.#history.replaceState({ frontier }, "", path);
  }
}
