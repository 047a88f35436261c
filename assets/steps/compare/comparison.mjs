// The Compare tab. The server writes its tables, with every name escaped.
import { callbacks } from "../../bridge.mjs";
import { typedNumber } from "../../common/base.js";
import { byId } from "../../common/fields.mjs";
import { status } from "../../frame/status.mjs";
import { refreshTab, tabSources } from "../../frame/tabs.js";

const LONGEST_HORIZON = 100;

export function setUpCompareTab(session) {
  const panel = byId("comparison");
  const refuse = (text) => {
    status.say(text);
    refreshTab();
  };

  tabSources.compare = () => {
    const { pins, held, risk_free, horizon } = session.view;
    return { view: { pins, held, risk_free, horizon } };
  };

  callbacks.showComparison = (html) => {
    const fields = () => [...panel.querySelectorAll("input")];
    const focused = fields().indexOf(document.activeElement);

    // Taking a field out of the page would enter its half-typed text.
    if (fields()[focused]?.hasAttribute("data-typing")) return;
    panel.innerHTML = html;
    fields()[focused]?.focus();
  };

  const rename = (index, name) => {
    const { pins } = session.view;
    if (!name || pins.some((pin, k) => k !== index && pin.name === name)) {
      return refuse("Give the pin a name that no other has.");
    }
    return session.setItems("pins", pins.with(index, { ...pins[index], name }));
  };

  panel.addEventListener("input", ({ target }) => target.setAttribute("data-typing", ""));
  panel.addEventListener("focusout", ({ target }) => {
    if (!target.hasAttribute("data-typing")) return;
    target.removeAttribute("data-typing");
    refreshTab();
  });
  panel.addEventListener("change", ({ target }) => {
    target.removeAttribute("data-typing");
    if (target.id !== "horizon") return rename(Number(target.dataset.rename), target.value.trim());
    const horizon = typedNumber(target.value);
    if (horizon > 0 && horizon <= LONGEST_HORIZON) return session.setView({ horizon });
    return refuse(`Type a horizon above 0 and up to ${LONGEST_HORIZON} years.`);
  });
  panel.addEventListener("click", ({ target }) => {
    const index = target.dataset.unpin;
    if (index !== undefined)
      session.setItems("pins", session.view.pins.toSpliced(Number(index), 1));
  });
  session.addEventListener("pinned", () => byId("compare-tab").click());
}
