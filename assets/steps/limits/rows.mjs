// The rows of the list of limits. Each has a `node`, can `show` its limit, and takes a `standing`.
import { button, element, setText } from "../../common/base.js";
import { isBeingTyped, onEntry } from "../../common/fields.mjs";
import { undoButton } from "../../frame/notices.mjs";
import { status, withNumber } from "../../frame/status.mjs";
import { formOf, FORMS, uniformBound } from "./forms.mjs";

const SIDES = { lower: "Min", upper: "Max" };

function numberField(attributes, form, enter) {
  const input = element("input", { autocomplete: "off", ...attributes });
  onEntry(input, (typed) => withNumber(typed, form().parse, enter, form().examples));
  return input;
}

function fill(input, text, placeholder) {
  if (!isBeingTyped(input)) input.value = text;
  input.placeholder = placeholder;
}

const entered = (name, form, value) =>
  value === null ? `Clear ${name}` : `${name} ${form.write(value)}${form.unit}`;

class Row {
  /** `session` takes the edits. `row` and `limits` are as the server last gave them. */
  constructor(session, row) {
    Object.assign(this, { session, row });
    this.about = element("p", { class: "caption" });
    this.status = element("p", { class: "limit-standing" });
    this.node = element("li", { "data-row": row.key });
  }

  /** Put the row together, with a button to remove it if there is a way to `remove`. */
  lay(name, label, fields, remove) {
    const about = { class: "link remove", "aria-label": `Remove ${name}`, title: "Remove" };
    const head = element("div", { class: "limit-head" }, label, ...fields);
    head.append(remove ? button("×", () => remove(`Remove ${name}`), about) : element("span"));
    this.node.append(head, this.about, this.status);
  }

  show(row, limits) {
    Object.assign(this, { row, limits });
    this.node.classList.toggle("is-in-conflict", !!row.isInConflict);
    setText(this.about, row.target ?? "");
  }

  set standing({ binds = false, text = "", cost = "" }) {
    setText(this.status, text);
    Object.assign(this.status.dataset, { binds, cost });
  }
}

/** A declared limit, which is one number or one range. `declared` is its menu item's data. */
class SettingRow extends Row {
  constructor(session, row, declared, onDiscard) {
    super(session, row);
    this.form = FORMS[declared.form];
    this.name = declared.name;
    this.input = numberField(
      { id: declared.field },
      () => this.form,
      (value) => this.enter(value),
    );
    const [, words, hint = ""] = /^(.*?)(?: \((.*)\))?$/.exec(declared.label);
    this.hint = hint.replace(/^./, (letter) => letter.toUpperCase());
    const remove = (label) =>
      this.row.isDraft ? onDiscard() : session.edit({ [row.name]: null }, { label });
    const label = element("label", { for: declared.field }, words);
    this.lay(this.name, label, [this.input], !(row.name in SIDES) && remove);
  }

  get isOnAssets() {
    return this.row.name in SIDES || this.row.name === "max_active";
  }

  enter(value) {
    return this.session.edit(
      { [this.row.name]: value },
      { label: entered(this.name, this.form, value) },
    );
  }

  show(row, limits) {
    super.show(row, limits);
    const value = limits[row.name];
    fill(this.input, this.form.write(value), value === "varies" ? "by asset" : "no limit");
    setText(this.about, this.hint);
  }
}

/** The minimum or the maximum weight of every asset. */
class BoundRow extends SettingRow {
  async enter(value) {
    const [side, { session }] = [this.row.name, this];
    const { change, replaced } = uniformBound(this.limits, side, value);
    const before = session.id;
    await session.edit(change, { label: entered(this.name, this.form, value) });
    if (replaced && session.id !== before) {
      status.say("This limit has replaced some assets' own.", "info", undoButton(session));
    }
  }

  show(row, limits) {
    super.show(row, limits);
    const value = limits[row.name];
    if (value === "varies") {
      const table = button("Assets", () => {}, { class: "link", "data-opens": "assets" });
      this.about.replaceChildren("Each has its own, under ", table);
    } else if (row.name === "lower") setText(this.about, value === 0 ? "No short sales" : "");
  }
}

/** The maximum weight, which also has a slider. */
class CapRow extends BoundRow {
  constructor(...parts) {
    super(...parts);
    const about = { id: "max-weight-slider", type: "range", "aria-label": "Cap on each asset" };
    this.slider = element("input", about);
    this.slider.addEventListener("input", () => (this.input.value = this.slider.value));
    this.slider.addEventListener("change", () => this.enter(this.form.parse(this.slider.value)));
    this.about.before(this.slider);
  }

  show(row, limits) {
    super.show(row, limits);
    if (this.slider.matches(":active")) return;
    // From the least cap that lets the assets add up, to where a cap stops mattering.
    const count = this.session.curve.names.length - this.session.curve.excluded.size;
    const step = count > 1000 ? 0.01 : count > 100 ? 0.1 : 1;
    const cap = typeof limits.upper === "number" ? 100 * limits.upper : 100;
    const min = (Math.ceil(100 / count / step - 1e-9) * step).toFixed(2);
    const max = Math.max(count > 100 ? 10 : 100, cap < 100 ? Math.ceil(cap) : 0);
    Object.assign(this.slider, { min, max, step, value: cap });
  }
}

/** A minimum and a maximum: of a group, a score, a factor or a sum, or of one asset. */
class RangeRow extends Row {
  constructor(session, row) {
    super(session, row);
    const field = (side) => {
      const name = `${row.name}: ${SIDES[side].toLowerCase()}`;
      const enter = (value) =>
        session.edit(this.change({ [side]: value }), {
          label: entered(name, formOf(this.row), value),
        });
      return numberField({ "aria-label": name, "data-side": side }, () => formOf(this.row), enter);
    };
    this.inputs = { lower: field("lower"), upper: field("upper") };
    this.label = element("span", { class: "limit-name" });
    const remove = (label) => session.edit(this.removal(), { label });
    const fields = [
      this.inputs.lower,
      element("span", { class: "caption" }, "to"),
      this.inputs.upper,
    ];
    this.lay(row.name, this.label, fields, remove);
  }

  change(sides) {
    return { limit: { name: this.row.name, ...sides } };
  }

  removal() {
    return { remove_limit: this.row.name };
  }

  show(row, limits) {
    super.show(row, limits);
    const form = formOf(row);
    setText(this.label, `${row.name} ${form.unit}`.trim());
    for (const [side, input] of Object.entries(this.inputs)) {
      fill(input, form.write(row[side]), SIDES[side].toLowerCase());
    }
  }
}

/** One asset's own bounds. An empty side is that of every asset. */
class AssetRow extends RangeRow {
  change(sides) {
    const usual = (side) => (this.limits[side] === "varies" ? this.row[side] : this.limits[side]);
    const cell = ([side, value]) => [side, { [this.row.name]: value ?? usual(side) }];
    return { cells: Object.fromEntries(Object.entries(sides).map(cell)) };
  }

  removal() {
    return this.change({ lower: null, upper: null });
  }

  show(row, limits) {
    super.show(row, limits);
    for (const [side, input] of Object.entries(this.inputs)) {
      if (row[side] === limits[side]) fill(input, "", FORMS.percent.write(row[side]));
    }
  }
}

class ExcludedRow extends Row {
  constructor(session, row) {
    super(session, row);
    const include = () =>
      session.edit({ assets: { names: this.row.names, field: "included", value: true } });
    this.lay("the exclusions", element("span", { class: "limit-name" }, "Excluded"), [], include);
  }
}

/** `declared` has the data of each declared limit, and `onDiscard` drops one that has no value yet. */
export function makeRow(session, row, declared, onDiscard) {
  const OfSetting = { upper: CapRow, lower: BoundRow }[row.name] ?? SettingRow;
  const Kind = { setting: OfSetting, linear: RangeRow, asset: AssetRow, excluded: ExcludedRow }[
    row.kind
  ];
  return new Kind(session, row, declared.get(row.name), onDiscard);
}
