// A sheet's cells as a table, in the colours of what they were taken for, to drag over.
import { button, element } from "../../common/base.js";
import { between, holds, letters } from "./ranges.mjs";

const EDGE_PIXELS = 24; // from which a drag scrolls the sheet
const MORE = 40; // rows or columns past a gap's start, to ask for when it is opened

/** Each number, with a null wherever some are left out. */
const withGaps = (numbers) =>
  numbers.flatMap((number, k) => (k && number > numbers[k - 1] + 1 ? [null, number] : [number]));

/** Long decimals are cut for the eye only. */
const brief = (text) =>
  /^-?\d*\.\d{7,}(e-?\d+)?$/.test(text) ? String(Number(Number(text).toPrecision(6))) : text;

export class Sheet {
  #cells = [];
  #anchor = null;
  #pointer = null;

  /** `onSelect` gets a range, and `onMore` the "rows" or "columns" and a number to show. */
  constructor(root, { onSelect, onMore }) {
    Object.assign(this, { root, onSelect, onMore });
    root.addEventListener("pointerdown", (event) => this.#start(event));
    addEventListener("pointermove", (event) => {
      if (this.#pointer) this.#extend(event);
    });
    for (const end of ["pointerup", "pointercancel"])
      addEventListener(end, () => (this.#pointer = null));
  }

  /** Returns the roles that it shows. */
  draw({ rows, columns, texts, regions, marks, fault }) {
    const layers = [...regions, ...marks.filter(({ role }) => role === "ignore")];
    const roles = new Set();
    const shownColumns = withGaps(columns);
    this.#cells = [];
    const cell = (tag, row, column, text, attributes) => {
      const node = element(tag, attributes, text);
      node.place = { row, column };
      if (row && column) this.#cells.push(node);
      return node;
    };
    const gap = (axis, before) =>
      element(
        "th",
        {},
        button("…", () => this.onMore(axis, before + (axis === "rows" ? MORE : MORE / 4)), {
          class: "link",
          "aria-label": `Show more ${axis}`,
        }),
      );
    const line = (row, k, all) => {
      if (row === null) return element("tr", {}, gap("rows", all[k - 1]));
      const own = texts[rows.indexOf(row)];
      const over = layers.filter((layer) => holds(layer, row, layer.left));
      const item = (column) => {
        if (column === null) return element("td");
        const text = own[columns.indexOf(column)];
        const role = text ? over.findLast((layer) => holds(layer, row, column))?.role : undefined;
        const isFault = fault?.row === row && fault?.column === column;
        if (role) roles.add(role);
        return cell("td", row, column, brief(text), {
          "data-cell": letters(column) + row,
          "data-role": role,
          class: isFault && "is-fault",
          title: text.length > 12 && text,
        });
      };
      return element(
        "tr",
        {},
        cell("th", row, null, row, { scope: "row" }),
        ...shownColumns.map(item),
      );
    };
    const heading = (column, k) =>
      column === null
        ? gap("columns", shownColumns[k - 1])
        : cell("th", null, column, letters(column), { scope: "col" });
    const head = element(
      "thead",
      {},
      element("tr", {}, element("td"), ...shownColumns.map(heading)),
    );
    this.root.replaceChildren(
      element("table", {}, head, element("tbody", {}, ...withGaps(rows).map(line))),
    );
    return roles;
  }

  select(range) {
    for (const node of this.#cells) {
      node.classList.toggle(
        "is-selected",
        !!range && holds(range, node.place.row, node.place.column),
      );
    }
  }

  /** Scrolls the sheet alone, and not the page. */
  reveal(selector) {
    const node = this.root.querySelector(selector);
    const { clientWidth, clientHeight } = this.root;
    this.root.scrollTo(
      node ? node.offsetLeft - clientWidth / 2 : 0,
      node ? node.offsetTop - clientHeight / 2 : 0,
    );
  }

  #start(event) {
    const { place } = event.target;
    if (!place || event.button) return;
    if (!(event.shiftKey && this.#anchor)) this.#anchor = place;
    this.#extend(event);
    requestAnimationFrame(() => this.#scroll());
  }

  #extend({ clientX, clientY }) {
    this.#pointer = { clientX, clientY };
    const { left, top } = this.root.getBoundingClientRect();
    const within = (value, low, size) => Math.min(Math.max(value, low + 2), low + size - 2);
    const bottom = Math.min(this.root.clientHeight, innerHeight - top);
    const { place } =
      document.elementFromPoint(
        within(clientX, left, this.root.clientWidth),
        within(clientY, top, bottom),
      ) ?? {};
    const { row, column } = this.#anchor;
    // A drag from a heading takes whole lines, and one from a cell passes under the headings.
    if (!place || (row && !place.row) || (column && !place.column)) return;
    this.onSelect(between(this.#anchor, { row: row && place.row, column: column && place.column }));
  }

  #scroll() {
    if (!this.#pointer) return;
    const { clientX, clientY } = this.#pointer;
    const box = this.root.getBoundingClientRect();
    const beyond = (at, low, high) =>
      Math.max(at - high + EDGE_PIXELS / 2, 0) - Math.max(low - at, 0);
    const by = [
      beyond(clientX, box.left, box.right),
      beyond(clientY, box.top, Math.min(box.bottom, innerHeight)),
    ];
    if (by.some(Boolean)) {
      this.root.scrollBy(...by);
      this.#extend(this.#pointer);
    }
    requestAnimationFrame(() => this.#scroll());
  }
}
