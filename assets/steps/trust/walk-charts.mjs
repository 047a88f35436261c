// Growth, drawdown and turnover of one run against its rivals. The scales are those of all runs,
// so that the lines are seen to move with the crosshair.
import { element, percent } from "../../common/base.js";
import { shape } from "../../common/svg.mjs";

const LEAST_SHOWN = 0.01; // of the first wealth, on a logarithmic scale

function extent(runs, key) {
  const values = runs.flatMap((run) => run[key]);
  return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
}

const polyline = (values, height) =>
  `M${values.map((value, k) => `${k / (values.length - 1)} ${height(value)}`).join("L")}`;

function chart(title, result, { ends, label, path, rivals = [] }) {
  const own = shape("path", { class: "run" });
  const others = rivals.map((run, k) => shape("path", { class: `rival rival-${k}`, d: path(run) }));
  const frame = {
    class: "drawing",
    viewBox: "0 0 1 1",
    preserveAspectRatio: "none",
    "aria-hidden": true,
  };
  const marks = (name, texts) =>
    element("div", { class: name }, ...texts.map((text) => element("span", {}, text)));
  const node = element(
    "figure",
    {},
    element("figcaption", {}, title),
    marks("levels", ends.toReversed().map(label)),
    shape("svg", frame, ...others, own),
    marks("dates", [result.dates[0], result.dates.at(-1)]),
  );
  return { node, show: (run) => own.setAttribute("d", path(run)) };
}

/** Each has a `node`, and can `show` a run. */
export function walkCharts(result) {
  const rivals = Object.values(result.others);
  const all = [...result.runs, ...rivals];
  const heights = (ends, scaled = (value) => value) => {
    const [low, high] = ends.map(scaled);
    return (value) => (high - scaled(value)) / (high - low || 1);
  };
  const wealth = extent(all, "growth").map((value) => Math.max(value, LEAST_SHOWN));
  const [falls, trades] = [extent(all, "drawdown"), extent(result.runs, "turnover")];
  const ofWealth = heights(wealth, (value) => Math.log(Math.max(value, LEAST_SHOWN)));
  const [ofFall, ofTrade] = [heights(falls), heights(trades)];
  const whole = (value) => percent(value, 0);
  return [
    chart("What 100 became (log scale)", result, {
      ends: wealth,
      label: (value) => (100 * value).toLocaleString("en", { notation: "compact" }),
      path: (run) => polyline(run.growth, ofWealth),
      rivals,
    }),
    chart("Drawdown", result, {
      ends: falls,
      label: whole,
      path: (run) => polyline(run.drawdown, ofFall),
      rivals,
    }),
    chart("Turnover at each trade, one-way", result, {
      ends: trades,
      label: whole,
      path: (run) =>
        run.turnover.map((value, k) => `M${result.trades[k]} 1V${ofTrade(value)}`).join(""),
    }),
  ];
}
