// The search for holdings goes on beside the session, which takes each better curve as it comes.
import { button, element } from "../../common/base.js";
import { Task } from "../../session/requests.js";

const LEAST_SECONDS = 60;
const LOOK_MS = 200;

// A new curve would end an entry in a table, or change what a dialog or the orders are about.
const NOT_NOW = ".ag-cell-inline-editing, dialog[open], #orders-panel:not([hidden])";
const ORDERS_WAIT = "A better curve waits until you leave Orders.";
const QUEUED = "The search waits for another long job to end.";
const pause = () => new Promise((done) => setTimeout(done, LOOK_MS));

/** One search, from the frontier on screen. It is over once the session goes to any other. */
class Run {
  isOver = false;
  isQueued = false;
  error = null;
  #isAsking = true;

  constructor(session) {
    this.session = session;
    this.found = this.shown = this.coming = session.id;
    this.task = new Task((stage, share, found) => {
      this.found = found?.id ?? this.found;
      this.isQueued = stage.startsWith("Waiting");
    });
  }

  stop() {
    this.task.cancel();
    this.#isAsking = false;
  }

  async finish(onWaiting) {
    this.#ask();
    while (!this.isOver && (this.#isAsking || this.found !== this.shown)) {
      const [isNew, obstacle] = [this.found !== this.shown, document.querySelector(NOT_NOW)];
      onWaiting(isNew && obstacle?.id === "orders-panel");
      if (isNew && !obstacle) await this.#show();
      await pause();
    }
  }

  async #ask() {
    // The proof starts again, so only a longer search gets further.
    const seconds = Math.max(LEAST_SECONDS, 2 * this.session.curve.seconds);
    const answer = await this.task.post(
      `/api/frontiers/${this.shown}/search?time_limit=${seconds}`,
    );
    if (!this.task.cancelled) [this.found, this.error] = [answer.id ?? this.found, answer.error];
    this.#isAsking = false;
  }

  async #show() {
    this.coming = this.found;
    const failure = await this.session.sharpen(this.shown, this.coming);
    if (this.session.id === this.coming) this.shown = this.coming;
    if (!failure) return;
    this.stop();
    [this.found, this.error] = [this.shown, failure.error];
  }
}

export function setUpSearch(session) {
  const line = element("p", { id: "searching", class: "caption" });
  session.explorer.standing.after(line);
  let [run, last] = [null, null];

  const offer = (error) => {
    const complaint = error && element("span", { class: "complaint", role: "alert" }, error);
    const more = session.curve.search?.caution && button("Search longer", start, { class: "link" });
    line.replaceChildren(...[complaint, more].filter(Boolean));
  };
  async function start() {
    const own = (run = new Run(session));
    const stop = button("Stop", () => own.stop(), { class: "link" });
    const text = element("span");
    line.replaceChildren(text, stop);
    const doing = () => (own.isQueued ? QUEUED : "Searching…");
    await own.finish((waits) => (text.textContent = waits ? ORDERS_WAIT : doing()));
    if (run !== own) return;
    run = null;
    offer(own.error);
  }

  session.addEventListener("change", () => {
    const { id, curve } = session;
    const isOwn = id === last || id === run?.coming;
    last = id;
    if (isOwn) return;
    if (run) run.isOver = true;
    run?.stop();
    run = null;
    // Only what was just solved is searched unasked: a link shows what was shared.
    if (curve.isNew && curve.search?.caution) start();
    else offer();
  });
}
