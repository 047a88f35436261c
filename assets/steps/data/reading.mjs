// What was understood of the files, the controls that correct it, and those of the method.
import { choiceField, keepingFocus } from "../../common/choices.mjs";
import { button, counted, element } from "../../common/base.js";
import { byId } from "../../common/fields.mjs";
import { messageNodes } from "../../common/messages.mjs";

const ESTIMATION = "start end drop interval frequency estimator means halflife split omit".split(
  " ",
);
const PERIODS = Object.entries({
  "": "For a period not stated",
  annual: "Yearly",
  quarterly: "Quarterly",
  monthly: "Monthly",
  weekly: "Weekly",
  daily: "Daily (252 a year)",
  "calendar-daily": "Daily (365 a year)",
});
const MOST_FILES_LISTED = 8;
const MOST_NOTES_LISTED = 6;

function fileList(session) {
  const { files, added, failed } = session.reading;
  const remove = (name) => () =>
    files.length > 1 || (added && !failed)
      ? session.read({ remove: [name] })
      : session.forgetFiles();
  const item = (name) => {
    const attributes = { class: "link remove", "aria-label": `Remove ${name}`, title: "Remove" };
    const label = element("span", { title: name }, name);
    return element("li", {}, label, button("×", remove(name), attributes));
  };
  const list = element("ul", { class: "items" }, ...files.map(item));
  const summary = element("summary", {}, counted(files.length, "file"));
  return files.length > MOST_FILES_LISTED ? element("details", {}, summary, list) : list;
}

/** Of many notes, those that ask for a decision come first, and the plain ones are folded. */
function noteList(session, notes, section) {
  const remedy = ({ label, changes, view }) =>
    button(label, () => session.edit(changes, { label, view: view ?? {} }), { class: "link" });
  const item = ({ text, warning, remedies = [] }) =>
    element(
      "li",
      { class: warning && "is-warning" },
      ...messageNodes(text),
      ...remedies.map(remedy),
    );
  const list = (own) => element("ul", {}, ...own.map(item));
  if (notes.length <= MOST_NOTES_LISTED) return element("div", { id: "notes" }, list(notes));
  const offers = notes.filter(({ remedies }) => remedies?.length);
  const warnings = notes.filter((note) => note.warning && !offers.includes(note));
  const plain = notes.filter((note) => !note.warning && !offers.includes(note));
  const folded = plain.length ? [section("How the files were read", [list(plain)])] : [];
  return element("div", { id: "notes" }, list([...offers, ...warnings]), ...folded);
}

/** The study's own, unless files that have no frontier yet are waiting for theirs. */
function methodFields(session) {
  const { reading, curve, pending } = session;
  const waiting = reading?.failed
    ? reading.choices.filter(({ key }) => ESTIMATION.includes(key))
    : [];
  if (waiting.length) return waiting.map((choice) => readingField(session, choice));
  const entered = Object.assign({}, ...pending.map(({ method }) => method));
  const edit = (key, value) => session.edit({ method: { [key]: value } });
  return curve.method.map((choice) =>
    choiceField({ ...choice, value: entered[choice.key] ?? choice.value }, edit),
  );
}

/** An estimate's own settings say what it is for, and an example is as it is. */
function periodFields(session) {
  const { period, isExample } = session.curve;
  if (period.isEstimated || isExample) return [];
  const field = { key: "figures", label: "The figures given are", value: period.ofData ?? "" };
  const state = (_, value) => session.edit({ period: value || null });
  const isYearly = period.scale !== 1;
  const attributes = { id: "yearly", role: "switch", "aria-checked": String(isYearly) };
  const toggle = button("Make them yearly", () => session.edit({ yearly: !isYearly }), attributes);
  const isShorter = period.ofData && period.ofData !== "annual";
  return [choiceField({ ...field, options: PERIODS }, state), isShorter && toggle];
}

function readingField(session, choice) {
  return choiceField(choice, (key, value) => session.read({ options: { [key]: value } }));
}

/** The line to which the data fold, such as "10 assets · 2 files · 1 warning". */
function showSummary({ curve, reading }) {
  const { names, excluded, isExample } = curve;
  const some = excluded.size ? `${(names.length - excluded.size).toLocaleString("en")} of ` : "";
  const files = reading?.files.length && counted(reading.files.length, "file");
  const source = files
    ? `${files}${reading.failed ? ", not on the plot yet" : ""}`
    : isExample && "an example";
  const count = (reading?.failed ? reading : curve).notes.filter(({ warning }) => warning).length;
  byId("data-strip").classList.toggle("has-own-data", !isExample);
  byId("summary").replaceChildren(
    element(
      "span",
      {},
      [some + counted(names.length, "asset"), source].filter(Boolean).join(" · "),
    ),
    count ? element("span", { class: "has-warnings" }, ` · ${counted(count, "warning")}`) : "",
  );
}

export function setUpReading(session) {
  const panel = byId("reading");
  const opened = new Set();

  const section = (title, fields) => {
    const ontoggle = ({ target }) => (target.open ? opened.add(title) : opened.delete(title));
    const parts = [element("summary", {}, title), element("div", { class: "stack" }, ...fields)];
    return fields.length && element("details", { open: opened.has(title), ontoggle }, ...parts);
  };

  const draw = () => {
    const { reading, curve } = session;
    const notes = reading?.failed ? reading.notes : curve.notes;
    const corrections = (reading?.choices ?? [])
      .filter(({ key }) => !ESTIMATION.includes(key))
      .map((choice) => readingField(session, choice));
    const parts = [
      reading && fileList(session),
      reading?.failed && element("p", { class: "caption" }, "These files are not on the plot yet."),
      notes.length && noteList(session, notes, section),
      ...periodFields(session),
      section("Correct the reading", corrections),
      section("Estimation", methodFields(session)),
    ];
    panel.replaceChildren(...parts.filter(Boolean));
  };

  let shown;
  // A refused entry changes nothing in the session, but must leave its field.
  panel.addEventListener("change", () => (shown = null));
  session.addEventListener("change", () => {
    showSummary(session);
    const { reading, curve, pending } = session;
    const content = JSON.stringify([
      reading?.upload,
      curve.notes,
      curve.method,
      curve.period,
      pending,
    ]);
    if (content !== shown) keepingFocus(panel, draw);
    shown = content;
  });
}
