// The five steps, and the panels in them. One panel is open, and Back returns to the one before.
// A Dash callback fills the open panel's grid, from the store that is set here.
import { setField } from "../bridge.mjs";
import { byId, onClick } from "../common/fields.mjs";

const FIRST = "limits";
const WITH_DATA_STRIP = ["files", "limits"];
const HOLD_DELAY_MS = 200; // a held point that glides by key must not send a request a step
const NARROW = "(max-width: 1000px)"; // as in frame.css: the steps are a drawer under the plot

const stepOf = (name) => byId(`${name}-panel`).closest(".step");
const tabs = () => [...document.querySelectorAll('[role="tab"]')];
const stepOfTab = (tab) => byId(tab.getAttribute("aria-controls"));

class Panels {
  #open = null;
  #lastInSteps = FIRST;
  #lastOfStep = new Map();
  #sources = {};
  #fillers = {};
  #sent = {};

  setUp(session, tabHistory) {
    Object.assign(this, { session, tabHistory });
    document.addEventListener("click", ({ target }) => {
      const name = target.closest("[data-opens]")?.dataset.opens;
      if (name) this.open(name);
    });
    for (const tab of tabs()) this.#listenTo(tab);
    onClick("close-curve", () => {
      this.open(this.#lastInSteps);
      byId("open-corners").focus();
    });
    // After the plot has been painted: it is what the user is waiting for.
    session.addEventListener("change", () =>
      requestAnimationFrame(() => setTimeout(() => this.#fill())),
    );
    let timer = null;
    session.addEventListener("hold", () => {
      clearTimeout(timer);
      timer = setTimeout(() => this.#publish(), HOLD_DELAY_MS);
    });
  }

  isOpen(name) {
    return this.#open === name && !this.tabHistory.screen.isPresenting;
  }

  open(name) {
    if (this.tabHistory.screen.panel !== name) this.tabHistory.go({ panel: name });
    this.showScreen();
    byId("explorer").scrollTo(0, 0); // above a drawer there is room for the curve alone
  }

  /** Show the panel that the history entry names. */
  showScreen() {
    const { panel } = this.tabHistory.screen;
    const isThere = byId(`${panel}-panel`) && !this.#linkTo(panel).hidden;
    const name = (this.#open = isThere ? panel : FIRST);
    const step = stepOf(name);
    for (const node of document.querySelectorAll(".step")) node.hidden = node !== step;
    for (const node of document.querySelectorAll("[data-panel]")) {
      node.hidden = node.dataset.panel !== name;
      this.#linkTo(node.dataset.panel).ariaCurrent = node.hidden ? null : "true";
    }
    this.#lastOfStep.set(step, name);
    if (step.role === "tabpanel") this.#lastInSteps = name;
    for (const tab of tabs()) {
      tab.ariaSelected = String(stepOfTab(tab) === step);
      tab.tabIndex = stepOfTab(tab) === stepOf(this.#lastInSteps) ? 0 : -1;
    }
    byId("data-strip").hidden = !WITH_DATA_STRIP.includes(name);
    byId("page").classList.toggle("has-wide-panel", byId(`${name}-panel`).matches(".is-wide"));
    byId("page").classList.toggle("has-open-drawer", !!panel);
    this.#fill();
  }

  /** A panel that applies only to some studies. */
  setAvailable(name, isAvailable) {
    if (this.#linkTo(name).hidden === !isAvailable) return;
    this.#linkTo(name).hidden = !isAvailable;
    if (this.tabHistory.screen.panel === name) this.showScreen();
  }

  /** `fill` is called when the panel opens, and after each change while it is open. */
  onShow(name, fill) {
    this.#fillers[name] = fill;
  }

  /** `source` gives what the panel's Dash callback needs, beside the frontier's id. */
  feedGrid(name, source = () => ({ changes: this.session.pending })) {
    this.#sources[name] = source;
  }

  /** Fill the open grid again, to take back an entry that was refused. */
  refresh() {
    delete this.#sent[this.#open];
    this.#publish();
  }

  #linkTo(name) {
    return stepOf(name).querySelector(`.panel-links [data-opens="${name}"]`);
  }

  #fill() {
    if (this.session.id && this.isOpen(this.#open)) this.#fillers[this.#open]?.();
    this.#publish();
  }

  #publish() {
    const [name, { id }] = [this.#open, this.session];
    if (!id || !this.isOpen(name) || !this.#sources[name]) return;
    const data = { id, ...this.#sources[name]() };
    if (this.#sent[name] === JSON.stringify(data)) return;
    this.#sent[name] = JSON.stringify(data);
    setField(`${name}-source`, { data: { ...data, asked: Date.now() } });
  }

  #listenTo(tab) {
    const panelOf = (step) =>
      this.#lastOfStep.get(step) ?? step.querySelector("[data-panel]").dataset.panel;
    tab.addEventListener("click", () => {
      const isDrawerOpen = matchMedia(NARROW).matches && this.tabHistory.screen.panel;
      this.open(isDrawerOpen && tab.ariaSelected === "true" ? null : panelOf(stepOfTab(tab)));
    });
    tab.addEventListener("keydown", ({ key }) => {
      const [all, move] = [tabs(), { ArrowRight: 1, ArrowLeft: -1 }[key]];
      const next = move && all.at((all.indexOf(tab) + move) % all.length);
      if (!next) return;
      next.focus();
      this.open(panelOf(stepOfTab(next)));
    });
  }
}

export const panels = new Panels();
