// The walk-forward test. It follows the crosshair, and asks nothing for that.
import { setField } from "../../bridge.mjs";
import { element, percent } from "../../common/base.js";
import { byId } from "../../common/fields.mjs";
import { shape } from "../../common/svg.mjs";
import { bindSettings } from "./settings.mjs";
import { walkCharts } from "./walk-charts.mjs";

const FIGURES = {
  promised: "Promised then",
  return: "Mean return",
  compound: "Compound",
  risk: "Risk",
  worst_drawdown: "Worst drawdown",
  mean_turnover: "Turnover",
};

const nameOf = (position) =>
  ["The least risk", "The top"][position] ?? `${percent(position, 1)} of the way up`;

function figureRow(style) {
  const sample = shape("svg", { class: "drawing", viewBox: "0 0 26 8", "aria-hidden": true });
  sample.append(shape("path", { d: "M0 4h26", class: style }));
  const [title, cells] = [element("span"), Object.keys(FIGURES).map(() => element("td"))];
  const heading = element("th", { scope: "row" }, element("span", { class: "key" }, sample, title));
  const show = (name, run) => {
    title.textContent = name;
    Object.keys(FIGURES).forEach(
      (key, k) => (cells[k].textContent = key in run ? percent(run[key], 1) : "–"),
    );
  };
  return { node: element("tr", {}, heading, ...cells), show };
}

/** Gives a function that shows the run at a position. */
function draw(host, result, period) {
  const [charts, own] = [walkCharts(result), figureRow("run")];
  const rivals = Object.entries(result.others).map(([name, run], k) => {
    const row = figureRow(`rival rival-${k}`);
    row.show(name, run);
    return row.node;
  });
  const headings = [`Figures ${period}`, ...Object.values(FIGURES)];
  const head = element("tr", {}, ...headings.map((text) => element("th", { scope: "col" }, text)));
  const body = element("tbody", {}, own.node, ...rivals);
  const table = element(
    "table",
    { class: "side-by-side", "data-table": "Walk-forward" },
    element("thead", {}, head),
    body,
  );
  host.replaceChildren(
    element("div", { class: "walk-charts" }, ...charts.map(({ node }) => node)),
    element(
      "div",
      { class: "scroller", tabindex: 0, role: "group", "aria-label": "Walk-forward" },
      table,
    ),
    ...result.warnings.map((text) => element("p", { class: "notice is-warning" }, text)),
    element("p", { class: "caption" }, result.notes.join(" ")),
  );
  let shown = null;
  return (position) => {
    const nearest = Math.round(position * (result.runs.length - 1));
    if (nearest === shown) return;
    shown = nearest;
    host.dataset.position = result.positions[nearest];
    own.show(nameOf(result.positions[nearest]), result.runs[nearest]);
    for (const chart of charts) chart.show(result.runs[nearest]);
  };
}

export function setUpWalkForward(session) {
  const [toggle, host, { explorer }] = [byId("walk"), byId("walk-view"), session];
  bindSettings(session, "backtest", { window: 0, every: 0, cost: 4 });
  toggle.addEventListener("click", () => {
    const isOn = !session.view.display.backtest;
    session.setSwitch("backtest", isOn, `${isOn ? "Run" : "Hide"} the walk-forward test`);
  });
  let [drawn, showAt] = [null, null];
  const follow = () => showAt?.(explorer.scene.curve.positionAt(explorer.place));
  const update = () => {
    const { curve, view } = session;
    const result = (view.display.backtest && curve.overlays.backtest) || null;
    const needs = !curve.method.length
      ? "It needs a history: drop in prices or returns."
      : curve.isAveraged && "It needs the exact frontier, and this one is averaged.";
    toggle.ariaChecked = String(!!view.display.backtest && !needs);
    [toggle.disabled, byId("walk-needs").textContent] = [!!needs, needs || ""];
    if (result === drawn) return;
    drawn = result;
    host.replaceChildren();
    showAt = result && draw(host, result, curve.period.words);
    for (const key of result ? ["window", "every"] : []) {
      setField(`backtest-${key}`, { placeholder: String(result[key]) });
    }
    follow();
  };
  for (const event of ["change", "overlay"]) session.addEventListener(event, update);
  explorer.graph.addEventListener("cursor", follow);
}
