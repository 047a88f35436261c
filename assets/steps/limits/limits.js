// The sidebar's fields: weights, mandates, the risk-free rate and the dots.
import { setField } from "../../bridge.mjs";
import { asTyped, button, typedNumber, typedPercent } from "../../common/base.js";
import { byId } from "../../common/fields.mjs";
import { status, withNumber } from "../../frame/status.mjs";

const USUAL_DOTS = 20;

const asTypedPercent = (fraction) => asTyped(fraction, 2);

/** "0", "90 to 110", or "up to 100" and "from 90" for a range with one end. */
function typedBudget(typed) {
  const parts = typed
    .trim()
    .replace(/^(from|up)\s*/i, "")
    .split(/to|–|\.\.|(?<=[\d%]\s*)-/i);
  if (parts.length === 1 && !/^\s*from/i.test(typed)) return typedPercent(typed);
  if (parts.length > 2) return NaN;
  const ends = [typedPercent(parts[0]), typedPercent(parts[1])];
  return ends.some(Number.isNaN) ? NaN : ends;
}

function asTypedBudget(budget) {
  if (!Array.isArray(budget)) return asTypedPercent(budget ?? 1);
  const [low, high] = budget.map(asTypedPercent);
  return high === "" && low !== "" ? `from ${low}` : `${low || "up"} to ${high}`;
}

// How each form of limit is read from its field, and written into it.
const FORMS = {
  percent: { parse: typedPercent, write: asTypedPercent },
  number: { parse: typedNumber, write: (count) => String(count ?? ""), examples: "10" },
  range: {
    parse: typedBudget,
    write: asTypedBudget,
    examples: '0, or a range: "90 to 110", "up to 100" or "from 50"',
  },
};

export const setUpLimits = (session) => {
  // layouts/limits.py makes one field for each declared limit.
  const fields = [...document.querySelectorAll("[data-limit]")].map((field) => ({
    key: field.dataset.limit,
    id: field.querySelector("input").id,
    isFolded: byId("mandate").contains(field),
    ...FORMS[field.dataset.form],
  }));
  const typing = new Set();
  const onEntry = (id, parse, then, examples) => {
    const input = byId(id);
    const enter = () =>
      typing.delete(id) && withNumber(input.value, parse, then, examples);
    input.addEventListener("input", () => typing.add(id));
    input.addEventListener("blur", enter);
    input.addEventListener("keydown", (event) => {
      if (event.key === "Enter") enter();
      // Once entered, the text is no longer the field's own to undo.
      input.toggleAttribute("data-entered", !typing.has(id));
    });
  };
  const fill = (id, value, props = {}) =>
    typing.has(id) || setField(id, { value, ...props });

  const setLimit = async (key, value) => {
    const varied = session.curve.limits[key] === "varies";
    await session.edit({ [key]: value });
    if (varied && session.curve.limits[key] !== "varies") {
      const undo = button("Undo", () => session.undo());
      status.say(
        "This limit now holds for every asset, in place of their own.",
        "info",
        undo,
      );
    }
  };
  for (const { key, id, parse, examples } of fields) {
    onEntry(id, parse, (value) => setLimit(key, value), examples);
  }
  onEntry("risk-free", typedPercent, async (value) => {
    await session.setMarks({ risk_free: value ?? 0 });
    // Implied returns are excess returns over the same rate.
    if (session.curve.forecast.market !== "present") session.edit({ forecast: { risk_free: value } });
  });
  const setDots = (count) => {
    const spacing = byId("dot-spacing").value;
    session.setMarks({
      dots: spacing && count !== 0 ? { count: count ?? USUAL_DOTS, spacing } : null,
    });
  };
  onEntry("dot-count", typedNumber, (count) => {
    if (count !== null) byId("dot-spacing").value ||= "return";
    setDots(count ?? 0);
  });
  byId("dot-spacing").addEventListener("change", () => setDots(session.view.dots?.count));
  byId("risk-measure").addEventListener("change", ({ target }) => {
    session.edit({ track_benchmark: target.value === "tracking" });
  });

  byId("short-sales").addEventListener("click", ({ currentTarget }) => {
    session.edit({ short_sales: currentTarget.ariaChecked !== "true" });
  });

  let shown;
  session.addEventListener("change", () => {
    const { curve, view, pending } = session;
    const limits = Object.assign({}, curve.limits, ...pending);
    for (const { key, id, write } of fields) {
      const placeholder = limits[key] === "varies" ? "by asset" : "no limit";
      fill(id, write(limits[key]), key === "budget" ? {} : { placeholder });
    }
    byId("short-sales").ariaChecked = String(limits.short_sales);
    fill("risk-free", asTypedPercent(view.risk_free));
    fill("dot-count", String(view.dots?.count ?? ""));
    byId("dot-spacing").value = view.dots?.spacing ?? "";
    byId("risk-measure").value =
      limits.track_benchmark && limits.hasBenchmark ? "tracking" : "total";
    const isKnown = { benchmark: limits.hasBenchmark, current: !!curve.current };
    for (const field of document.querySelectorAll("[data-needs]")) {
      field.hidden = !isKnown[field.dataset.needs];
    }
    byId("mandate-hint").hidden = !!curve.current && limits.hasBenchmark;
    const inForce =
      !!curve.benchmark ||
      fields.some(({ key, isFolded }) => isFolded && limits[key] !== (key === "budget" ? 1 : null));
    if (inForce && !shown) byId("mandate").open = true;
    shown = inForce;
  });
};
