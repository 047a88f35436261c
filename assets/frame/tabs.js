// The tabs under the plot. Dash callbacks fill them, from the stores that are set here.
import { callbacks, setField } from "../bridge.mjs";
import { byId } from "../common/fields.mjs";

const HOLD_DELAY_MS = 200; // a held point that glides by key must not send a request per step

/** By tab, what its callback needs beside the id, where that is not the pending entries. */
export const tabSources = {};

export let refreshTab;

export const setUpTabs = (session) => {
  const tabs = [...document.querySelectorAll('[role="tab"]')];
  const sent = {};
  let open = null;
  let timer;

  const publish = (force) => {
    const { id, pending } = session;
    const data = { id, ...(tabSources[open]?.() ?? { changes: pending }) };
    const text = JSON.stringify(data);
    if (!id || !open || (sent[open] === text && force !== true)) return;
    sent[open] = text;
    setField(`${open}-source`, { data: { ...data, asked: Date.now() } });
  };
  /** Draw the open tab again, to take back an entry that was refused. */
  refreshTab = () => publish(true);

  const select = (name) => {
    open = name;
    // The plot makes room, so that an edit and its effect are in view together.
    byId("page").classList.toggle("has-open-tab", !!name);
    byId("close-tab").hidden = !name;
    for (const tab of tabs) {
      const isOpen = tab.dataset.tab === name;
      Object.assign(tab, { ariaSelected: String(isOpen), tabIndex: isOpen || !name ? 0 : -1 });
      document.getElementById(tab.getAttribute("aria-controls")).hidden = !isOpen;
    }
    publish();
    if (name) tabs.find((tab) => tab.dataset.tab === name).scrollIntoView({ block: "nearest" });
  };
  tabs.forEach((tab) => {
    tab.addEventListener("click", () => select(tab.dataset.tab));
    tab.addEventListener("keydown", ({ key }) => {
      const step = { ArrowRight: 1, ArrowLeft: -1 }[key];
      const shown = tabs.filter(({ hidden }) => !hidden);
      const next = step && shown.at((shown.indexOf(tab) + step) % shown.length);
      if (!next) return;
      next.focus();
      select(next.dataset.tab);
    });
  });
  byId("close-tab").addEventListener("click", () => {
    tabs.find((tab) => tab.dataset.tab === open).focus();
    select(null);
  });

  session.addEventListener("change", () => {
    const counts = {
      compare: session.view.pins.length,
      constraints: session.curve.limits.names.length,
    };
    for (const [name, count] of Object.entries(counts)) {
      document.getElementById(`${name}-tab`).dataset.count = count || "";
    }
    // After the plot has been painted: it is what the user is waiting for.
    requestAnimationFrame(() => setTimeout(publish));
  });
  session.addEventListener("hold", () => {
    clearTimeout(timer);
    timer = setTimeout(publish, HOLD_DELAY_MS);
  });
  callbacks.cornerChosen = ({ rowId }) => void session.explorer.hold(Number(rowId));
};
