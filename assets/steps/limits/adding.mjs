// "Add a limit": the menu of every kind, and the form for those that apply to something chosen.
import { setField } from "../../bridge.mjs";
import { byId, freeName, onClick, setOptions } from "../../common/fields.mjs";
import { attachMenu } from "../../common/menu.mjs";
import { status } from "../../frame/status.mjs";
import { formOf, typedTerms } from "./forms.mjs";

const TYPED = ["limit-name", "limit-lower", "limit-upper"];
// Why a kind of limit cannot be had, by what it needs.
const LACKING = {
  current: "Needs current weights, from a file or under Data › Assets.",
  benchmark: "Needs benchmark weights, from a file or under Data › Assets.",
  group: "Needs a column of groups, from a file or under Data › Assets.",
  factor: "Needs a factor model.",
  score: "Needs a column of scores in your files.",
};

// For each subject, what a limit may apply to, as pairs of a target and its words.
const TARGETS = {
  asset: ({ names }) => names.map((asset) => [{ asset, isShare: true }, asset]),
  group: ({ groups }) =>
    [...groups].flatMap(([column, members]) =>
      [...new Set(members)]
        .filter(Boolean)
        .map((group) => [{ column, group, isShare: true }, `${column}: ${group}`]),
    ),
  factor: ({ limits }) => limits.factors.map(([factor, isShare]) => [{ factor, isShare }, factor]),
  score: ({ limits }) => limits.scores.map(([column, isShare]) => [{ column, isShare }, column]),
};

/** The form's edit as { change, name }, or else the `problem` with what was typed. */
function typedLimit({ isShare, wrong, asset, ...target }, limits) {
  const [lower, upper] = ["limit-lower", "limit-upper"].map((id) =>
    formOf({ isShare }).parse(byId(id).value),
  );
  if (wrong) {
    return {
      problem: `"${wrong}" is no term, or repeats one. Write a name, a colon and a number: Gold: 1.5`,
    };
  }
  if (Number.isNaN(lower) || Number.isNaN(upper) || (lower ?? upper) === null) {
    return { problem: "Give the limit a minimum, a maximum or both, as numbers." };
  }
  if (asset !== undefined) {
    const given = Object.entries({ lower, upper }).filter(([, value]) => value !== null);
    const cells = Object.fromEntries(given.map(([side, value]) => [side, { [asset]: value }]));
    return { change: { cells }, name: asset };
  }
  const taken = limits.rows.filter(({ kind }) => kind === "linear").map(({ name }) => name);
  const active = limits.hasBenchmark && byId("limit-basis").value === "active";
  const usual = target.group ?? target.column ?? target.factor ?? freeName("Sum", taken);
  const name = byId("limit-name").value.trim() || (active ? `Active ${usual}` : usual);
  if (taken.includes(name)) {
    return { problem: `"${name}" is a limit already. Change it in the list, or use another name.` };
  }
  return { change: { limit: { name, lower, upper, ...target, ...(active && { active }) } }, name };
}

/** Gives the function that opens the form for a subject. */
function setUpForm(session, list) {
  const [form, choice, terms, opener] = [
    "limit-form",
    "limit-target",
    "limit-terms",
    "add-a-limit",
  ].map(byId);
  const setShown = (id, isShown) => (byId(id).closest("label").hidden = !isShown);
  const target = () => (choice.options.length ? JSON.parse(choice.value) : typedTerms(terms.value));
  const showUnits = () => {
    for (const unit of form.querySelectorAll(".unit")) unit.hidden = !target().isShare;
  };
  const close = () => {
    [form.hidden, opener.hidden] = [true, false];
    for (const id of TYPED) setField(id, { value: "" });
    opener.focus();
  };
  const add = async () => {
    const { problem, change, name } = typedLimit(target(), list.limits);
    if (problem) return status.say(problem);
    const before = session.state.past.at(-1);
    await session.edit(change, { label: `Limit ${name}` });
    return session.state.past.at(-1) !== before && close(); // a refused entry leaves no step
  };
  form.addEventListener("input", showUnits);
  form.addEventListener("keydown", (event) => {
    if (event.key === "Escape") close();
    if (event.key === "Enter" && event.target.matches("input")) add();
  });
  onClick("add-limit", add);
  onClick("cancel-limit", close);

  return (subject) => {
    const targets = TARGETS[subject]?.(session.curve) ?? [];
    setOptions(
      choice,
      targets.map(([value, text]) => [JSON.stringify(value), text]),
    );
    setShown("limit-target", targets.length);
    setShown("limit-terms", !targets.length);
    setShown("limit-basis", subject !== "asset" && list.limits.hasBenchmark);
    setShown("limit-name", subject !== "asset");
    [form.hidden, opener.hidden] = [false, true];
    showUnits();
    (targets.length ? choice : terms).focus();
    form.scrollIntoView({ block: "nearest" });
  };
}

export function setUpAdding(session, list) {
  const [menu, openForm] = [byId("limit-menu"), setUpForm(session, list)];
  const hints = new Map(
    [...menu.querySelectorAll("small")].map((node) => [node, node.textContent]),
  );
  attachMenu(byId("add-a-limit"), menu);

  menu.addEventListener("beforetoggle", () => {
    const [{ curve }, { limits }] = [session, list];
    const has = { current: curve.current, benchmark: limits.hasBenchmark };
    for (const [node, hint] of hints) {
      const item = node.parentElement;
      const { limit, subject, needs = subject } = item.dataset;
      item.disabled = needs in LACKING && !(has[needs] ?? TARGETS[needs]?.(curve).length);
      item.hidden = limits.rows.some(({ key }) => key === `setting:${limit}`);
      node.textContent = item.disabled ? LACKING[needs] : hint;
    }
    byId("short-sales").hidden = limits.short_sales;
    byId("no-short-sales").hidden = !limits.short_sales;
  });
  menu.addEventListener("click", ({ target }) => {
    const item = target.closest("button:enabled");
    if (!item) return;
    menu.hidePopover();
    if (item.dataset.limit) list.offer(item.dataset.limit);
    else if (item.dataset.subject) openForm(item.dataset.subject);
    else session.edit({ short_sales: item.id === "short-sales" });
  });
}
