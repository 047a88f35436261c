// Adding, changing and removing group limits and linear rows.
// A limit whose coefficients are at most 1 is a share of the portfolio, and is typed in percent.
import { callbacks, cellRenderers, reactElement, gridFunctions, setField } from "../../bridge.mjs";
import { typedNumber, typedPercent } from "../../common/base.js";
import { byId, setOptions } from "../../common/fields.mjs";
import { status, withNumber } from "../../frame/status.mjs";
import { refreshTab } from "../../frame/tabs.js";

/** "Gold: 1; Bonds: -0.5", or one term on each line, as pasted from two columns. */
function parseTerms(text) {
  const terms = new Map();
  for (const term of text.split(/[;\n]/).filter((part) => part.trim())) {
    const [, name, number] = /^\s*(.+?)\s*[:=\t]\s*([^:=\t]+)$/.exec(term) ?? [];
    const value = typedNumber(number) ?? NaN;
    if (Number.isNaN(value) || terms.has(name)) return { wrong: term.trim() };
    terms.set(name, value);
  }
  const isShare = [...terms.values()].every((value) => Math.abs(value) <= 1);
  return { coefficients: Object.fromEntries(terms), isShare };
}

/** What the form's limit applies to: a group, a score or a factor, or else its own terms. */
function subject() {
  const chosen = JSON.parse(byId("limit-target").value);
  return (chosen.column ?? chosen.factor) ? chosen : parseTerms(byId("limit-terms").value);
}

function showForm() {
  const { column, factor, isShare } = subject();
  byId("limit-terms-field").hidden = !!(column ?? factor);
  byId("limit-target").labels[0].firstChild.textContent = `Limit the ${factor ? "exposure to" : "weight in"}`;
  for (const unit of document.querySelectorAll("#limit-form .unit")) unit.hidden = !isShare;
}

async function addLimit(session) {
  const { isShare, wrong, ...target } = subject();
  const taken = [
    ...session.curve.limits.names,
    ...session.pending.map((change) => change.limit?.name),
  ];
  const active = session.curve.limits.hasBenchmark && byId("limit-basis").value === "active";
  const usual = target.group ?? target.column ?? target.factor;
  let name = byId("limit-name").value.trim() || (usual && active ? `Active ${usual}` : usual);
  for (let number = 1; !name; number++)
    if (!taken.includes(`Row ${number}`)) name = `Row ${number}`;
  const parse = isShare ? typedPercent : typedNumber;
  const [lower, upper] = ["limit-lower", "limit-upper"].map((id) => parse(byId(id).value));
  if (wrong)
    return status.say(
      `"${wrong}" is no term, or repeats one. Write a name, a colon and a number: Gold: 1.5`,
    );
  if (Number.isNaN(lower) || Number.isNaN(upper) || (lower ?? upper) === null) {
    return status.say("Give the limit a minimum, a maximum or both, as numbers.");
  }
  if (taken.includes(name))
    return status.say(
      `"${name}" is a limit already. Change it in the table, or use another name.`,
    );
  await session.edit({ limit: { name, lower, upper, ...target, ...(active && { active }) } });
  if (session.curve.limits.names.includes(name) || session.pending.length) {
    for (const id of ["limit-name", "limit-lower", "limit-upper"])
      setField(id, { value: "" });
  }
}

export const setUpConstraints = (session) => {
  byId("limit-target").addEventListener("change", showForm);
  byId("limit-terms").addEventListener("input", showForm);
  byId("add-limit").addEventListener("click", () => addLimit(session));

  const remove = (name) => session.edit({ remove_limit: name });
  cellRenderers.RemoveLimit = ({ data }) => {
    const props = {
      className: "link",
      "aria-label": `Remove ${data.name}`,
      onClick: () => remove(data.name),
    };
    return reactElement("button", props, "Remove");
  };
  gridFunctions.removeOnEnter = ({ event, data }) => {
    if (event.key === "Enter" && event.type === "keydown") remove(data.name);
    return event.key === "Enter";
  };
  callbacks.limitsEdited = (events) => {
    for (const { data, colId, value } of events ?? []) {
      const send = (number) => session.edit({ limit: { name: data.name, [colId]: number } });
      if (!withNumber(value ?? "", data.unit === "%" ? typedPercent : typedNumber, send))
        refreshTab();
    }
  };
  session.addEventListener("change", () => {
    const { groups, limits } = session.curve;
    const option = (value, text) => [JSON.stringify(value), text];
    const ofColumn = ([column, members]) =>
      [...new Set(members)]
        .filter(Boolean)
        .map((group) => option({ column, group, isShare: true }, `${column}: ${group}`));
    setOptions(byId("limit-target"), [
      ...limits.factors.map(([factor, isShare]) => option({ factor, isShare }, `Factor: ${factor}`)),
      ...[...groups].flatMap(ofColumn),
      ...limits.scores.map(([column, isShare]) =>
        option({ column, isShare }, `Weighted ${column}`),
      ),
      option({}, "A new linear row"),
    ]);
    byId("limit-basis").labels[0].hidden = !limits.hasBenchmark;
    showForm();
  });
};
