// The one list of limits. While entries have no frontier it shows them, with their conflict marked.
import { byId, onClick, setChildren } from "../../common/fields.mjs";
import { ask } from "../../session/requests.js";
import { setUpAdding } from "./adding.mjs";
import { makeRow } from "./rows.mjs";
import { Standings } from "./standings.mjs";

const MOST_AT_FIRST = 40;

class LimitList {
  #rows = new Map();
  #drafts = new Set(); // the declared limits that were chosen from the menu, and have no value yet
  #showsAll = false;
  #frontier = null;
  #round = 0;
  /** As the server last gave them, for the frontier on screen or for the entries on top of it. */
  limits = null;

  constructor(session) {
    this.session = session;
    const items = [...document.querySelectorAll("[data-limit]")];
    this.declared = new Map(items.map(({ dataset }) => [dataset.limit, dataset]));
    this.standings = new Standings(session, () => this.#rows.values());
    session.addEventListener("change", () => this.#update());
    onClick("all-limits", () => {
      this.#showsAll = true;
      this.#draw();
    });
  }

  /** List a declared limit, if it is not there yet, and go to its field. */
  offer(name) {
    this.#drafts.add(name);
    this.#draw();
    this.#rows.get(`setting:${name}`).input.select();
  }

  async #update() {
    const [{ id, curve, pending, state }, round] = [this.session, ++this.#round];
    const isDraft = pending.length + state.conflict.length > 0;
    if (!isDraft || id !== this.#frontier) this.#show(curve.limits);
    this.#frontier = id;
    if (!isDraft) return;
    const draft = { changes: pending, conflict: state.conflict };
    const limits = await ask("POST", `/page/frontiers/${id}/limits`, draft);
    if (round === this.#round && !limits.error) this.#show(limits);
  }

  #show(limits) {
    if (limits !== this.limits) {
      const isOpen = (name) =>
        this.#rows.get(`setting:${name}`).node.contains(document.activeElement);
      const isSet = (name) => limits.rows.some(({ key }) => key === `setting:${name}`);
      this.#drafts = new Set([...this.#drafts].filter((name) => isOpen(name) && !isSet(name)));
    }
    this.limits = limits;
    this.#draw();
    // The notice of a conflict takes room from the list.
    const marked = [...document.querySelectorAll(".is-in-conflict")];
    (marked.find((node) => node.matches(":focus-within")) ?? marked.at(-1))?.scrollIntoView({
      block: "nearest",
    });
  }

  #draw() {
    const { rows } = this.limits;
    const isShown = ({ kind, isInConflict }, k) =>
      this.#showsAll || k < MOST_AT_FIRST || isInConflict || kind === "setting";
    const drafts = [...this.#drafts]
      .map((name) => ({ key: `setting:${name}`, kind: "setting", name, isDraft: true }))
      .filter(({ key }) => !rows.some((row) => row.key === key));
    const shown = rows.filter(isShown);
    const earlier = this.#rows;
    this.#rows = new Map();
    for (const row of [...shown, ...drafts]) {
      const discard = () => this.#drafts.delete(row.name) && this.#draw();
      const one = earlier.get(row.key) ?? makeRow(this.session, row, this.declared, discard);
      one.show(row, this.limits);
      this.#rows.set(row.key, one);
    }
    setChildren(
      byId("limit-list"),
      [...this.#rows.values()].map(({ node }) => node),
    );
    byId("all-limits").hidden = shown.length === rows.length;
    byId("all-limits").textContent = `Show all ${rows.length.toLocaleString("en")}`;
    this.standings.show();
  }
}

export function setUpLimits(session) {
  setUpAdding(session, new LimitList(session));
}
