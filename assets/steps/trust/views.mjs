// The fields of the views: the start, and a row for each view, with an empty one for the next.
import { setField } from "../../bridge.mjs";
import { asTyped, button, element, percent } from "../../common/base.js";
import { byId, setOptions } from "../../common/fields.mjs";
import { panels } from "../../frame/panels.mjs";
import { EntryError } from "../../tables/block.mjs";
import { numberIn, percentIn } from "../../tables/figures.mjs";
import { attemptEdit } from "../../tables/grids.mjs";

const HEADINGS = ["Asset or group", "Beats (optional)", "Return, or lead, %", "Confidence %"];
const PLACEHOLDERS = ["Asset", "Beats", "Return", "50"];
const RESULTS = ["Before the views", "Resulting", "Action"];
const NUMBERS = ["risk_aversion", "tau"];

function viewIn([subject, versus, value, confidence]) {
  if (!subject || !value) throw new EntryError("A view needs an asset or a group, and a return.");
  const [figure, trust] = [value, confidence].map((text) => percentIn({ name: subject, text }));
  return { subject, versus: versus || null, value: figure, confidence: trust };
}

/** A group goes by its own name, unless that is an asset's too, or another column's. */
function subjects({ names, groups }) {
  const pairs = [...groups].flatMap(([title, own]) =>
    [...new Set(own)].filter(Boolean).map((name) => [title, name]),
  );
  const counts = Map.groupBy([...names, ...pairs.map(([, name]) => name)], (name) =>
    name.toLowerCase(),
  );
  const spelt = ([title, name]) =>
    counts.get(name.toLowerCase()).length > 1 ? `${title}: ${name}` : name;
  return [...pairs.map(spelt), ...names];
}

export function setUpViews(session) {
  const [host, market, widen] = ["views", "forecast-market", "forecast-update_cov"].map(byId);
  const [body, list] = [element("tbody"), element("datalist", { id: "view-subjects" })];
  const head = [...HEADINGS, ...RESULTS].map((text) => element("th", { scope: "col" }, text));
  host.append(element("table", {}, element("thead", {}, element("tr", {}, ...head)), body), list);
  panels.feedGrid("views", () => ({}));
  const rows = [];

  const entered = () =>
    session.pending.findLast((change) => change.views)?.views ?? session.curve.forecast.views;

  function addRow() {
    const index = rows.length;
    const inputs = HEADINGS.map((text, k) =>
      element("input", {
        "aria-label": `View ${index + 1}: ${text}`,
        autocomplete: "off",
        list: k < 2 && list.id,
        placeholder: PLACEHOLDERS[k],
      }),
    );
    const texts = () => inputs.map(({ value }) => value.trim());
    const send = async () => {
      const count = entered().length;
      await attemptEdit(session, () => ({ views: entered().toSpliced(index, 1, viewIn(texts())) }));
      if (index < count) fill(index); // a refused entry leaves its field
    };
    const remove = () => session.edit({ views: entered().toSpliced(index, 1) });
    const isNew = () => index === entered().length;
    const action = button("", () => (isNew() ? send() : remove()), { class: "link" });
    const results = [element("td"), element("td")];
    const node = element(
      "tr",
      {},
      ...inputs.map((one) => element("td", {}, one)),
      ...results,
      element("td", {}, action),
    );
    node.addEventListener("change", () => isNew() || send());
    node.addEventListener(
      "keydown",
      ({ key, target }) => key === "Enter" && target !== action && isNew() && send(),
    );
    rows.push({ node: body.appendChild(node), inputs, results, action, isNew: true });
  }

  function fill(index) {
    const [row, view] = [rows[index], entered()[index]];
    const texts = view
      ? [
          view.subject,
          view.versus ?? "",
          asTyped(view.value, 2),
          asTyped(view.confidence ?? 0.5, 2),
        ]
      : [];
    // What is being typed stays: in the empty row, and in the field after the one just entered.
    row.inputs.forEach((input, k) => {
      const isTyping = input === document.activeElement && input.hasAttribute("data-typing");
      if (view ? row.isNew || !isTyping : !row.isNew) input.value = texts[k] ?? "";
    });
    const figures = [view?.start, view?.resulting];
    row.results.forEach(
      (cell, k) => (cell.textContent = typeof figures[k] === "number" ? percent(figures[k]) : ""),
    );
    if (view?.start === null) row.results[0].textContent = "does not apply";
    [row.action.textContent, row.isNew] = [view ? "Remove" : "Add", !view];
  }

  host.addEventListener("input", ({ target }) => target.setAttribute("data-typing", ""));
  host.addEventListener("change", ({ target }) => target.removeAttribute("data-typing"), true);
  host.addEventListener("focusin", () =>
    setOptions(
      list,
      subjects(session.curve).map((name) => [name, name]),
    ),
  );
  market.addEventListener("change", () =>
    session.edit({ forecast: { market: market.value, risk_free: session.view.risk_free } }),
  );
  widen.addEventListener("click", () =>
    session.edit({ forecast: { update_cov: widen.ariaChecked !== "true" } }),
  );
  for (const key of NUMBERS) {
    byId(`forecast-${key}`).addEventListener("change", ({ target }) =>
      attemptEdit(session, () => ({ forecast: { [key]: numberIn({ text: target.value }) } })),
    );
  }

  session.addEventListener("change", () => {
    const own = Object.assign(
      {},
      session.curve.forecast,
      ...session.pending.map((change) => change.forecast),
    );
    const implied = own.markets.map(([field, title]) => [field, `Implied by ${title}`]);
    setOptions(market, [["present", "The present ones"], ...implied]);
    market.value = own.market;
    widen.ariaChecked = String(own.update_cov);
    for (const key of NUMBERS) setField(`forecast-${key}`, { value: String(own[key] ?? "") });
    byId("forecast-risk_aversion").closest("label").hidden = own.market === "present";
    byId("forecast-tau").closest("label").hidden = !own.update_cov;
    byId("trust-tab").dataset.count = own.views.length || "";
    while (rows.length <= entered().length) addRow();
    for (const { node } of rows.splice(entered().length + 1)) node.remove();
    rows.forEach((_, index) => fill(index));
  });
}
