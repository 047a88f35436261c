// The cells of the files: the user points at a range of a sheet, and says what it is.
import { setField } from "../../bridge.mjs";
import { button, element } from "../../common/base.js";
import { byId, setOptions } from "../../common/fields.mjs";
import { Task } from "../../session/requests.js";
import { status } from "../../frame/status.mjs";
import { panels } from "../../frame/panels.mjs";
import { optionsFor, parsed, written } from "./ranges.mjs";
import { Sheet } from "./sheet.mjs";

const OTHER_ROLES = {
  history: "A history",
  exposures: "Factor exposures",
  specific: "Specific risks",
  score: "Scores",
  limits: "Constraints",
  views: "Views",
};
const HINT =
  "Drag over the figures, or click a column's letter. Names and dates beside them are found.";
// The refusals that the cells can explain.
const ABOUT_CELLS = ["input", "question"];

function roleName(role) {
  const option = [...byId("cells-role").options].find(({ value }) => value === role);
  return option?.text ?? OTHER_ROLES[role] ?? role;
}

function drawKey(session, roles) {
  const colour = (role) => element("span", { "data-role": role }, roleName(role));
  const mark = ([reference, meaning]) => {
    const text = `${reference.replace(/^\[.*\]/, "")}: ${meaning}`;
    const remove = () => session.read({ options: { [`cells@${reference}`]: "" } });
    return element(
      "span",
      { class: "mark" },
      text,
      button("×", remove, { class: "link", "aria-label": `Remove ${text}` }),
    );
  };
  const marks = Object.entries(session.reading.cells ?? {}).map(mark);
  const hint = element("span", { class: "caption" }, HINT);
  byId("cells-key").replaceChildren(...[...roles].map(colour), ...(marks.length ? marks : [hint]));
}

export function setUpCells(session) {
  const [file, sheetChoice, field] = ["file", "sheet", "range"].map((id) => byId(`cells-${id}`));
  let wanted = {};
  let view = null;
  let range = null;
  let task = null;

  const select = (chosen) => {
    range = chosen;
    sheet.select(range);
    setField("cells-range", { value: range ? written(range) : "" });
  };
  const onMore = (axis, number) => load({ ...wanted, [axis]: [...(wanted[axis] ?? []), number] });
  const sheet = new Sheet(byId("cells-sheet-view"), { onSelect: select, onMore });

  async function load(asked) {
    const { upload, files } = session.reading;
    task?.cancel();
    const own = (task = new Task(() => {}));
    sheet.root.ariaBusy = "true";
    const answer = await own.post(`/page/uploads/${upload}/cells`, asked);
    if (own.cancelled || session.reading?.upload !== upload) return;
    sheet.root.ariaBusy = "false";
    const isSameSheet = view?.prefix === answer.prefix;
    const isNews = view?.upload !== upload;
    view = { ...answer, upload };
    wanted = { ...asked, file: answer.file, sheet: answer.sheet };
    setOptions(
      file,
      files.map((name) => [name, name]),
    );
    setOptions(
      sheetChoice,
      (answer.sheets ?? []).map((name, k) => [String(k), name]),
    );
    [file.value, sheetChoice.value] = [answer.file ?? asked.file, answer.sheet];
    file.closest("label").hidden = files.length < 2;
    sheetChoice.closest("label").hidden = !(answer.sheets?.length > 1);
    if (answer.error) sheet.root.replaceChildren(element("p", { class: "caption" }, answer.error));
    drawKey(session, answer.error ? [] : sheet.draw(answer));
    select(isSameSheet ? range : null);
    if (!isSameSheet || (isNews && answer.fault)) sheet.reveal(".is-fault");
  }

  panels.onShow("cells", () => {
    const { upload, has_fault: hasFault } = session.reading;
    if (upload !== view?.upload) load(hasFault ? {} : wanted);
  });

  const apply = () => {
    if (!range || !view?.prefix)
      return status.say("Drag over some cells first, or type a range such as B2:D61.");
    const options = optionsFor(view, range, byId("cells-role").value, byId("cells-units").value);
    select(null);
    byId("cells-units").value = "";
    session.read({ options });
  };
  byId("cells-apply").addEventListener("click", apply);
  field.addEventListener("keydown", ({ key }) => key === "Enter" && apply());
  field.addEventListener("input", () => sheet.select((range = parsed(field.value))));
  file.addEventListener("change", () => load({ file: file.value }));
  sheetChoice.addEventListener("change", () =>
    load({ file: view.file, sheet: Number(sheetChoice.value) }),
  );

  let seen = null;
  session.addEventListener("change", () => {
    const { reading } = session;
    const isNew = seen && reading && reading.upload !== seen.upload;
    if (isNew && String(reading.files) !== String(seen.files)) wanted = {};
    seen = reading ?? {};
    panels.setAvailable("cells", !!reading?.files.length);
    const needsLook = isNew && (ABOUT_CELLS.includes(reading.failed) || reading.is_doubtful);
    if (needsLook && reading.files.length) panels.open("cells");
  });
}
