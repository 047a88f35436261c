// The dialog behind the study's name: renaming it, its term, and the others that this browser knows.
import { setField } from "../bridge.mjs";
import { button, counted, element } from "../common/base.js";
import { deleteButton } from "../common/confirm.mjs";
import { byId, onClick } from "../common/fields.mjs";

const day = (seconds) =>
  new Date(1000 * seconds).toLocaleDateString(undefined, { dateStyle: "medium" });
const time = (seconds) =>
  new Date(1000 * seconds).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

function termOf({ expires }) {
  if (byId("page").dataset.isTemporary) return "kept for now";
  return expires ? `kept until ${day(expires)}` : "kept until it is deleted";
}

/** A study, or an earlier release's work, which has its whole `view`. */
function described(study) {
  const { assets, view, changed } = study;
  const { proposals = view.pins.length, kept = view.scenarios.length } = study;
  const parts = [
    study.isCopy && "A copy",
    counted(assets, "asset"),
    proposals && counted(proposals, "proposal"),
    kept && counted(kept, "kept frontier"),
    changed && `changed ${time(changed)}`,
    termOf(study),
  ];
  return parts.filter(Boolean).join(" · ");
}

export function setUpStudyDialog(session, studies) {
  const [dialog, name] = ["study-dialog", "study-name"].map(byId);

  const item = (study) => {
    const open = () => {
      dialog.close();
      studies.open(study);
    };
    const remove = async () => {
      await studies.delete(study.id);
      fill();
    };
    const isOpen = study.id === studies.address;
    const title = isOpen
      ? element("strong", {}, `${study.title} (open)`)
      : button(study.title, open, { class: "link" });
    const about = element("span", {}, title, element("small", {}, described(study)));
    const forget = () => {
      studies.known.forget(study.id);
      fill();
    };
    const hint = "Take it off this list. Its address goes on working.";
    const forgetter = !isOpen && button("Forget", forget, { class: "link", title: hint });
    return element("li", {}, about, forgetter, deleteButton(study.title, remove));
  };
  function fill() {
    const [{ saving, known }, { term }] = [studies, byId("page").dataset];
    const standing = saving?.revision
      ? "It is saved as you go, at this page's address."
      : "It is saved from your first change on.";
    setField("study-name", { value: session.curve.title });
    byId("study-term").textContent = `${standing} ${term}`;
    const items = [...known.all, ...known.earlierWork].map(item);
    const none = element("li", { class: "caption" }, "No study yet.");
    byId("known-studies").replaceChildren(...(items.length ? items : [none]));
  }
  onClick("study", () => {
    fill();
    dialog.showModal();
  });

  const rename = () => {
    dialog.close();
    // Confirming the name that the files gave also names the study, and so keeps it.
    const { title, isNamed } = session.curve;
    if (name.value !== title || !isNamed) session.edit({ title: name.value });
  };
  onClick("rename-study", rename);
  name.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault(); // or it would press the button that gets the focus back
    rename();
  });
}
