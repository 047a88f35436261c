// The top line: the study's name, whether it is saved, Undo and Redo, and the theme.
import { button, setTheme } from "../common/base.js";
import { byId, onClick } from "../common/fields.mjs";
import { remembered } from "../common/remembered.mjs";
import { status } from "./status.mjs";

const THEME = "frontier-theme";
const STALE = "Your latest entries have no frontier. This is the last good one.";
const UNSAVED = "What you see is not saved.";
const HAS_OWN_UNDO =
  "input:not([type=checkbox], [type=range], [type=file], [data-entered]), textarea";

export function setUpTheme() {
  setTheme(remembered.get(THEME));
  for (const node of document.querySelectorAll("button[data-theme]")) {
    node.addEventListener("click", () => {
      const theme = document.documentElement.dataset.theme === "dark" ? "light" : "dark";
      remembered.set(THEME, theme);
      setTheme(theme);
    });
  }
}

function setUpUndo(session) {
  const [undo, redo] = ["undo", "redo"].map(byId);
  undo.addEventListener("click", () => session.undo());
  redo.addEventListener("click", () => session.redo());
  document.addEventListener("keydown", (event) => {
    const isUndo = (event.ctrlKey || event.metaKey) && event.key.toLowerCase() === "z";
    if (!isUndo || event.target.matches(HAS_OWN_UNDO) || !undo.checkVisibility()) return;
    event.preventDefault();
    if (event.shiftKey) session.redo();
    else session.undo();
  });
  const show = () => {
    const [last, next] = [session.state.past.at(-1), session.state.future.at(-1)];
    undo.querySelector("small").textContent = last ? `: ${last.label}` : "";
    Object.assign(undo, { disabled: !last, title: last ? `Undo: ${last.label}` : "" });
    Object.assign(redo, { disabled: !next, title: next ? `Redo: ${next.label}` : "" });
  };
  for (const event of ["change", "entry"]) session.addEventListener(event, show);
}

/** Beside the name: how the saving stands or, on the first example, the way back to the last study. */
function setUpSaveState(session, studies) {
  const node = byId("save-state");
  let told = null;
  studies.addEventListener("standing", () => {
    const { saving } = studies;
    const state = !saving ? "none" : saving.error ? "failed" : saving.isSaved ? "saved" : "saving";
    const last = !session.state.address && [...studies.known.all, ...studies.known.earlierWork][0];
    const words = { none: "", failed: "Not saved", saved: "Saved", saving: "Saving…" };
    node.dataset.state = state;
    node.replaceChildren(
      last
        ? button(`Continue ${last.title}`, () => studies.open(last), { class: "link" })
        : words[state],
    );
    if (saving?.error && saving.error !== told && !session.pending.length) {
      status.say(`${UNSAVED} ${saving.error}`);
    } else if (told && !saving?.error) status.withdraw(UNSAVED);
    told = saving?.error;
  });
  addEventListener("beforeunload", (event) => studies.isAtRisk && event.preventDefault());
}

export function setUpMasthead(session, studies) {
  // A jump to an anchor would make a history entry, which has none of the tab's work.
  onClick("skip", (event) => {
    event.preventDefault();
    byId("frontier-graph").focus();
  });
  setUpUndo(session);
  setUpSaveState(session, studies);
  session.addEventListener("change", () => {
    const { id, curve, pending } = session;
    byId("study").firstChild.textContent = curve.title;
    document.title = `${curve.title} · Frontier Explorer`;
    byId("page").dataset.frontier = id;
    byId("page").classList.toggle("has-pending", pending.length > 0);
    session.explorer.caution([...(pending.length ? [STALE] : []), ...curve.cautions]);
  });
}
