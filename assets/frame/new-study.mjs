// New study: an example, or a small table to type assumptions into. A row has a name, two figures,
// and its correlations with the rows above.
import { setField } from "../bridge.mjs";
import { element } from "../common/base.js";
import { byId } from "../common/fields.mjs";
import { panels } from "./panels.mjs";
import { status } from "./status.mjs";
import { blockOf, EntryError } from "../tables/block.mjs";
import { numberIn, percentIn } from "../tables/figures.mjs";

const HEADINGS = ["Asset", "Return %", "Risk %"];
const FIRST_ROWS = 3;
const MOST_ROWS = 30;
const TOO_MANY = `This table takes ${MOST_ROWS} assets. For more, use Paste cells or a file.`;

function entered(rows) {
  const used = [...rows.keys()].filter((row) => rows[row].some(Boolean));
  const assets = used.map((row) => {
    const [name, ...figures] = rows[row];
    const [mu, volatility] = [0, 1].map((k) => percentIn({ name, text: figures[k] }));
    if (!name || mu === null || volatility === null) {
      throw new EntryError(`Row ${row + 1} needs a name, a return and a risk. Fill or empty it.`);
    }
    return { name, mu, volatility };
  });
  const pair = (row, above) => {
    const [name, text] = [rows[row][0], rows[row][HEADINGS.length + above]];
    return [name, rows[above][0], numberIn({ name, text })];
  };
  const pairs = used.flatMap((row) =>
    used.filter((above) => above < row).map((above) => pair(row, above)),
  );
  return { assets, correlations: pairs.filter(([, , value]) => value !== null) };
}

export function setUpNewStudy(session) {
  const [dialog, host, complaint] = ["new-dialog", "new-table", "new-error"].map(byId);
  let inputs = [];
  let head = null;

  const label = () => {
    const names = inputs.map(([{ value }], row) => value.trim() || `row ${row + 1}`);
    const headings = [...HEADINGS, ...names.slice(0, -1).map((name) => `Correlation with ${name}`)];
    head.replaceChildren(...headings.map((text) => element("th", { scope: "col" }, text)));
    inputs.forEach((own, row) =>
      own.forEach((one, k) => (one.ariaLabel = `Row ${row + 1}: ${headings[k]}`)),
    );
  };

  const addRow = () => {
    const field = (_, k) =>
      element("input", { autocomplete: "off", placeholder: k >= HEADINGS.length && "0" });
    inputs.push(Array.from({ length: HEADINGS.length + inputs.length }, field));
    const cells = inputs.at(-1).map((input) => element("td", {}, input));
    host.querySelector("tbody").append(element("tr", {}, ...cells));
    label();
  };

  const clear = () => {
    [inputs, head] = [[], element("tr")];
    host.replaceChildren(element("table", {}, element("thead", {}, head), element("tbody")));
    while (inputs.length < FIRST_ROWS) addRow();
    setField("new-title", { value: "" });
  };

  const draw = async () => {
    try {
      const table = entered(inputs.map((own) => own.map(({ value }) => value.trim())));
      const about = { title: byId("new-title").value.trim(), period: byId("new-period").value };
      const failure = await session.startOn({ ...table, ...about });
      if (failure) throw new EntryError(failure.error);
      dialog.close();
      clear();
    } catch (error) {
      if (!(error instanceof EntryError)) throw error;
      complaint.textContent = error.message;
    }
  };

  host.addEventListener("input", label);
  host.addEventListener("keydown", ({ key }) => key === "Enter" && draw());
  host.addEventListener("paste", (event) => {
    event.stopPropagation();
    const block = blockOf(event.clipboardData.getData("text/plain"));
    if (block.flat().length < 2) return;
    event.preventDefault();
    const top = inputs.findIndex((own) => own.includes(event.target));
    const left = inputs[top].indexOf(event.target);
    if (block[0].slice(1).some((text) => /\p{L}{2}/u.test(text))) block.shift(); // headings
    complaint.textContent = top + block.length > MOST_ROWS ? TOO_MANY : "";
    if (complaint.textContent) return;
    while (inputs.length < top + block.length) addRow();
    // The diagonal and the upper half of a whole matrix have no fields, and say nothing new.
    block.forEach((cells, row) =>
      inputs[top + row]
        .slice(left, left + cells.length)
        .forEach((one, k) => (one.value = cells[k])),
    );
    label();
  });
  byId("new-row").addEventListener("click", () => {
    if (inputs.length === MOST_ROWS) complaint.textContent = TOO_MANY;
    else addRow();
    inputs.at(-1)[0].focus();
  });
  byId("new-draw").addEventListener("click", draw);
  byId("new-empty").addEventListener("click", async () => {
    dialog.close();
    if (await session.openExample()) return;
    panels.open("files");
    status.say("Drop your files to begin. Until then the plot shows an example.", "info");
  });
  for (const example of dialog.querySelectorAll("[data-example]")) {
    example.addEventListener("click", () => {
      dialog.close();
      session.openExample(example.dataset.example, `Open ${example.textContent}`);
    });
  }
  byId("new").addEventListener("click", () => {
    if (!head) clear();
    complaint.textContent = "";
    dialog.showModal();
  });
}
