// The portfolios side by side. The server writes these tables, with every name escaped.
import { callbacks } from "../../bridge.mjs";
import { typedNumber } from "../../common/base.js";
import { byId, isBeingTyped, onEntry } from "../../common/fields.mjs";
import { panels } from "../../frame/panels.mjs";
import { status } from "../../frame/status.mjs";

const LONGEST_HORIZON = 100;

export function setUpComparison(session) {
  panels.feedGrid("compare", () => {
    const { pins, held, risk_free, horizon } = session.view;
    return { view: { pins, held, risk_free, horizon } };
  });

  const setHorizon = (typed) => {
    const horizon = typedNumber(typed);
    if (horizon > 0 && horizon <= LONGEST_HORIZON)
      session.setView({ horizon }, `Horizon of ${horizon} years`);
    else status.say(`Type a horizon above 0 and up to ${LONGEST_HORIZON} years.`);
    panels.refresh();
  };
  callbacks.showComparison = (html) => {
    const hasFocus = byId("horizon") === document.activeElement;
    // Taking the field out of the page would enter its half-typed text.
    if (hasFocus && isBeingTyped(byId("horizon"))) return;
    byId("comparison").innerHTML = html;
    onEntry(byId("horizon"), setHorizon);
    if (hasFocus) byId("horizon").focus();
  };
}
