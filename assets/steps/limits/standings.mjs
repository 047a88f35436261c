// Keeps each row's standing at the crosshair. A curve's costs are fetched once, after it is drawn.
import { panels } from "../../frame/panels.mjs";
import { ask } from "../../session/requests.js";
import { CostTable, holdingsStanding, standingOf } from "./costs.mjs";

const ON_HOLDINGS = ["setting:max_holdings", "setting:min_position"];
const MANY_CORNERS = 100;
const DELAY_MS = 300; // for a long curve, so that a run of edits does not wait for its tables

export class Standings {
  #tables = new WeakMap(); // by curve: the `whole` table, and that of the `held` point
  #timer = null;

  /** `rows` gives the rows that are on show. */
  constructor(session, rows) {
    Object.assign(this, { session, rows });
    session.explorer.graph.addEventListener("cursor", () => this.show());
    session.addEventListener("hold", () => this.fetchSoon());
    panels.onShow("limits", () => this.fetchSoon());
  }

  fetchSoon() {
    clearTimeout(this.#timer);
    const delay = this.session.curve.cornerCount > MANY_CORNERS ? DELAY_MS : 0;
    this.#timer = setTimeout(() => panels.isOpen("limits") && this.#fetch(), delay);
    this.show();
  }

  show() {
    const { scene, place } = this.session.explorer;
    if (!panels.isOpen("limits")) return;
    const tables = this.#tables.get(scene.curve) ?? {};
    const table = [tables.whole, tables.held].find((one) => one?.stretchAt(place) >= 0);
    const stretch = table?.stretchAt(place);
    const standing = ({ row, isOnAssets }) => {
      if (row.isInConflict) return { text: "In conflict" };
      if (row.isIdle) return { text: "Does not apply at present" };
      // The curve on screen is from before the pending entries.
      if (row.isDraft || this.session.pending.length) return {};
      if (ON_HOLDINGS.includes(row.key) && scene.curve.unlimited) {
        return holdingsStanding(row.name, scene.curve, place);
      }
      if (row.key === "setting:lower" && scene.curve.search && scene.curve.limits.lower === 0) {
        return { text: "Not priced under a limit on holdings" };
      }
      if (!table?.columns.has(row.key)) {
        return {
          text: tables.error ?? (tables.whole ? "Click the curve to see whether it binds" : ""),
        };
      }
      const assets = isOnAssets && scene.curve.names.length;
      return standingOf({ step: row.step, assets }, table.at(stretch, place, row.key));
    };
    for (const one of this.rows()) one.standing = standing(one);
  }

  /** The whole table first. Where that has no costs, those of the point that is held. */
  async #fetch() {
    const { curve, view } = this.session;
    const tables = this.#tables.get(curve) ?? this.#tables.set(curve, {}).get(curve);
    const place = tables.whole ? view.held?.place : null;
    const isKnown =
      place !== null && [tables.whole, tables.held].some((one) => one?.stretchAt(place) >= 0);
    if (tables.isAsking || place === undefined || isKnown) return;
    tables.isAsking = true;
    const answer = await ask("POST", `/page/frontiers/${curve.id}/costs`, { place });
    Object.assign(tables, {
      isAsking: false,
      error: answer.error && "Its cost could not be fetched",
    });
    if (answer.error) return this.show();
    tables[place === null ? "whole" : "held"] = new CostTable(answer);
    return this.fetchSoon();
  }
}
