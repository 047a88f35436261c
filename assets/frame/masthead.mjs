// The top line: the summary, undo and redo, and the theme.
import { button, setTheme } from "../common/base.js";
import { showSummary } from "../explorer/summary.js";
import { byId } from "../common/fields.mjs";
import { remembered } from "../steps/deliver/takeaway.js";

const THEME = "frontier-theme";
const STALE = "Your latest entries have no frontier. This is the last good one.";
const HAS_OWN_UNDO = "input:not([type=checkbox], [data-entered]), textarea";

export function setUpTheme() {
  setTheme(remembered.get(THEME));
  byId("theme").addEventListener("click", () => {
    const theme = document.documentElement.dataset.theme === "dark" ? "light" : "dark";
    remembered.set(THEME, theme);
    setTheme(theme);
  });
}

export function setUpMasthead(session) {
  // A jump to an anchor would make a history entry, which has none of the tab's work.
  byId("skip").addEventListener("click", (event) => {
    event.preventDefault();
    byId("frontier-graph").focus();
  });
  byId("undo").addEventListener("click", () => session.undo());
  byId("redo").addEventListener("click", () => session.redo());
  document.addEventListener("keydown", (event) => {
    const isUndo = (event.ctrlKey || event.metaKey) && event.key.toLowerCase() === "z";
    if (!isUndo || event.target.matches(HAS_OWN_UNDO)) return;
    event.preventDefault();
    if (event.shiftKey) session.redo();
    else session.undo();
  });
  session.addEventListener("change", () => {
    const { id, curve, pending } = session;
    showSummary(byId("summary"), curve);
    const title = byId("summary").firstChild;
    const opener = button("", () => session.dispatchEvent(new Event("work")), {
      id: "work",
      title: "Rename it, or open recent work",
    });
    title.replaceWith(opener);
    opener.append(title);
    document.title = `${curve.title} · Frontier Explorer`;
    byId("undo").disabled = !session.canUndo;
    byId("redo").disabled = !session.canRedo;
    byId("page").dataset.frontier = id;
    byId("page").classList.toggle("has-pending", pending.length > 0);
    session.explorer.caution([...(pending.length ? [STALE] : []), ...curve.cautions]);
  });
}
