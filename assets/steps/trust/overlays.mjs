// Fetches what the plot's switches ask for, beside the session's own work and never ahead of it.
import { button, element } from "../../common/base.js";
import { Task } from "../../session/requests.js";

const LONG_DELAY_MS = 300; // a run of edits starts one long job, and not one each
const simple = (name, doing) => ({ doing, path: (id) => `/page/frontiers/${id}/overlays/${name}` });
const long = (name, doing) => ({
  doing,
  path: (id) => `/api/frontiers/${id}/${name}`,
  isLong: true,
});
const KINDS = {
  references: simple("references", "Working out the references"),
  lowerHalf: simple("lowerHalf", "Tracing the lower half"),
  resample: long("resample", "Drawing the inputs again"),
  backtest: long("backtest", "Walking forward"),
};

function applies(name, { isAveraged, search, method }) {
  const also = { lowerHalf: !search, resample: true, backtest: method.length > 0 };
  return name === "references" || (!isAveraged && also[name]);
}

/** An analysis's settings: those entered for it, over any that it shares with the page. */
function settingsOf(name, view, { sharedSettings }) {
  const shared = (sharedSettings[name] ?? []).map((key) => [key, view[key]]);
  return { ...Object.fromEntries(shared), ...view[name] };
}

/** Tells the `session` of each change with the event "overlay". */
class Overlay {
  #asked = null; // the curve and settings that are shown, under way, or have failed
  #task = null;

  constructor(session, name) {
    Object.assign(this, {
      session,
      name,
      line: element("p", { class: "caption", "data-overlay": name }),
    });
    session.explorer.notes.append(this.line);
  }

  update() {
    const { curve, view } = this.session;
    const settings = JSON.stringify(settingsOf(this.name, view, curve));
    const isWanted = view.display[this.name] && applies(this.name, curve);
    if (isWanted && this.#asked?.curve === curve && this.#asked.settings === settings) return;
    if (!isWanted && !this.#asked) return;
    this.#task?.cancel();
    this.#asked = isWanted ? { curve, settings } : null;
    // One for other settings must go at once, and not when the next has come.
    if (curve.overlays[this.name]?.settings !== settings) delete curve.overlays[this.name];
    this.#show();
    if (isWanted && curve.search?.tooMany && KINDS[this.name].isLong) {
      const refusal = `${KINDS[this.name].doing} ${curve.search.tooMany}`;
      this.line.append(element("span", { class: "complaint" }, refusal));
    } else if (isWanted && !curve.overlays[this.name]) this.#fetch(this.#asked);
  }

  async #fetch({ curve, settings }) {
    const [{ doing, path, isLong }, { id }] = [KINDS[this.name], this.session];
    const stage = element("span", {}, `${doing}…`);
    const task = (this.#task = new Task((text) => (stage.textContent = `${doing}: ${text}`)));
    const turnOff = () => this.session.setSwitch(this.name, false, `Stop ${doing.toLowerCase()}`);
    const stop = button("Stop", turnOff, { class: "link" });
    const timer = setTimeout(
      () => task.cancelled || this.line.replaceChildren(stage, stop),
      isLong ? 0 : 400,
    );
    if (isLong) await new Promise((done) => setTimeout(done, LONG_DELAY_MS));
    const answer = task.cancelled || (await task.post(path(id), JSON.parse(settings)));
    clearTimeout(timer);
    if (task.cancelled) return;
    if (answer.error) {
      const again = button("Try again", () => this.#fetch({ curve, settings }), { class: "link" });
      this.line.replaceChildren(
        element("span", { class: "complaint", role: "alert" }, answer.error),
        again,
      );
      return;
    }
    curve.overlays[this.name] = Object.assign(answer.overlay ?? answer, { settings });
    this.#show();
  }

  #show() {
    this.line.replaceChildren();
    this.session.explorer.refresh();
    this.session.dispatchEvent(new Event("overlay"));
  }
}

export function setUpOverlays(session) {
  const overlays = Object.keys(KINDS).map((name) => new Overlay(session, name));
  session.addEventListener("change", () => overlays.forEach((overlay) => overlay.update()));
}
