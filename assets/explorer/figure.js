// A scene → Plotly's traces and layout. Plotly's axes are in percent.
import { cssColour, percent } from "../common/base.js";
import { outline } from "./geometry.js";
import { placeLabels } from "./labels.mjs";
import { overlayMarks, overlayLines, overlayNames } from "./overlays.mjs";

const MOST_LABELLED = 70;
const MOST_DRAWN = 5000;
const DOT_PIXELS = 4;
const SIXTHS = Array.from({ length: 6 }, (_, k) => (k * Math.PI) / 3);
const LONGEST_LABEL = 30;
const SCENARIO_DASHES = ["dash", "dot", "dashdot", "longdash"];
const KEY = { row: 20, sample: 48, letter: 6.5 }; // pixels, in Plotly's legend
const [MARKET_LINE, THIS_FRONTIER] = ["Capital market line", "This frontier"];
const UNLIMITED = "Any number and size of holdings";

/** Plotly reads tags and entities in every label. */
const asText = (text) =>
  text
    .replaceAll("&", "&amp;")
    .replaceAll("<", "&lt;")
    .replaceAll(">", "&gt;")
    // An image is made from XML, which has no way to write these.
    .replaceAll(/[\0-\x1f\p{Cs}\ufffe\uffff]/gu, " ");
const shortened = (text, most = LONGEST_LABEL) =>
  text.length > most ? `${text.slice(0, most - 1)}…` : text;

const trace = (uid, points, style) => ({
  uid,
  type: "scatter",
  x: points.map(({ x }) => 100 * x),
  y: points.map(({ y }) => 100 * y),
  hoverinfo: "skip",
  showlegend: false,
  ...style,
});

/** In pixels. It is larger while the page is presented. */
export const plotTypeSize = () => parseFloat(cssColour("plot-type"));

export const scenarioColour = (index) => `series-${[2, 3, 4, 6, 5][index % 5]}`;

export const axisNames = (curve) =>
  curve.benchmark
    ? { x: "Tracking error", y: "Active return", ratio: "Information ratio" }
    : { x: "Risk", y: "Return", ratio: "Sharpe ratio" };

export const assetPoints = (curve) =>
  curve.names
    .map((text, asset) => ({
      asset,
      text,
      x: curve.assetRisks[asset],
      y: curve.assetReturns[asset] - curve.offset,
    }))
    .filter(({ asset }) => !curve.excluded.has(asset));

/** The places worth a mark, and a jump. Those beside the current portfolio may not exist. */
export const landmarks = ({ curve, marks }) => {
  const found = [
    {
      key: "least",
      place: curve.bottom,
      text: curve.benchmark ? "Min tracking error" : "Min variance",
    },
  ];
  if (marks.best !== null) {
    found.push({
      key: "best",
      place: marks.best,
      text: curve.benchmark ? "Max information ratio" : "Max Sharpe",
    });
  }
  if (curve.current) {
    const { risk, return: expected } = curve.current;
    const [sameRisk, sameReturn] = [curve.placeOfRisk(risk), curve.placeOfReturn(expected)];
    if (Math.abs(curve.riskAt(sameRisk) - risk) <= 1e-9 * risk) {
      found.push({ key: "same-risk", place: sameRisk, text: "Same risk" });
    }
    if (Math.abs(curve.returnAt(sameReturn) - expected) <= 1e-9 * Math.abs(expected)) {
      found.push({ key: "same-return", place: sameReturn, text: "Same return" });
    }
  }
  return found;
};

export const currentPoint = ({ current, offset }) =>
  current && { x: current.risk, y: current.return - offset };

/** Where the capital market line starts, if it is drawn. */
export const riskFreePoint = ({ curve, marks, view }) =>
  view.display.marketLine && marks.best !== null && !curve.benchmark
    ? { x: 0, y: view.risk_free * curve.netAt(marks.best) }
    : null;

function markedPoints(scene) {
  const { curve, pins, view } = scene;
  const symbols = { least: "square", best: "star" };
  const marked = landmarks(scene).map(({ key, place, text }) => ({
    ...curve.pointAt(place),
    text,
    symbol: symbols[key] ?? "diamond-open",
    size: key === "best" ? 14 : 8,
    always: true,
    isMinor: !(key in symbols),
  }));
  if (curve.current) {
    marked.splice(2, 0, {
      ...currentPoint(curve),
      text: "Current",
      symbol: "diamond",
      size: 10,
      always: true,
    });
  }
  const riskFree = riskFreePoint(scene);
  if (riskFree) {
    const text = `Risk-free ${percent(view.risk_free)}`;
    marked.push({ ...riskFree, text, symbol: "circle-open", size: 8, always: true });
  }
  for (const { name, point, overtaken } of pins) {
    marked.push({
      ...point,
      text: overtaken ? `${shortened(name, 18)} (overtaken)` : name,
      symbol: overtaken ? "triangle-down-open" : "triangle-down",
      colour: cssColour(overtaken ? "alert" : "accent"),
      size: 12,
      always: true,
      isPin: true,
    });
  }
  marked.push(...overlayMarks(scene));
  return marked.toSorted((a, b) => !!b.isPin - !!a.isPin || !!a.isMinor - !!b.isMinor);
}

/** Of the dots that would cover each other, one. */
function distinct(points, scale, palette) {
  const spotOf = (point) => {
    const { x, y } = scale.toPixels(point);
    const spot = `${Math.round(x / DOT_PIXELS)} ${Math.round(y / DOT_PIXELS)}`;
    return palette.leads(point.asset) ? point.asset : spot;
  };
  return [...new Map(points.map((point) => [spotOf(point), point])).values()];
}

/** Small hexagons in one path. Thousands of markers would each cost time in every frame. */
function crowd(uid, points, fillcolor, scale) {
  const radius = 0.55 * DOT_PIXELS;
  const corners = points.map(scale.toPixels).flatMap(({ x, y }) => [
    ...SIXTHS.map((turn) =>
      scale.toData({ x: x + radius * Math.cos(turn), y: y + radius * Math.sin(turn) }),
    ),
    { x: NaN, y: NaN },
  ]);
  return trace(uid, corners, { mode: "none", fill: "toself", fillcolor, opacity: 0.55 });
}

/** The pieces that are one portfolio, which a line does not show. */
function lonePoints(curve) {
  const ends = [-1, ...curve.breaks, curve.bottom];
  const lone = ends.filter((end, k) => curve.breaks.size && end - ends[k - 1] === 1);
  return lone.map((corner) => curve.pointAt(corner));
}

/** Pixels at short intervals along a line, for labels to keep clear of. */
function along(points, scale) {
  const pixels = points.map(scale.toPixels);
  return pixels.slice(1).flatMap((to, k) => {
    const from = pixels[k];
    const count = Math.min(Math.ceil(Math.hypot(to.x - from.x, to.y - from.y) / 5), 400);
    return Array.from({ length: count }, (_, i) => ({
      x: from.x + ((to.x - from.x) * i) / count,
      y: from.y + ((to.y - from.y) * i) / count,
    }));
  });
}

function guides({ curve, marks, view }, scale, colour) {
  const lines = [];
  if (curve.unlimited) {
    const style = { mode: "lines", name: UNLIMITED, showlegend: true, opacity: 0.5 };
    const line = { color: colour, width: 1.2, simplify: false };
    lines.push(trace("unlimited", outline(curve.unlimited, scale), { ...style, line }));
  }
  const start = riskFreePoint({ curve, marks, view });
  if (start) {
    const [slope, far] = [curve.ratioAt(marks.best, view.risk_free), 3 * scale.ranges[1]];
    const ends = [0, far].map((x) => ({ x, y: start.y + slope * x }));
    const line = { color: colour, width: 1.2, dash: "dash" };
    lines.push(
      trace("market-line", ends, {
        mode: "lines",
        line,
        name: MARKET_LINE,
        showlegend: true,
      }),
    );
  }
  for (const { key, place } of landmarks({ curve, marks })) {
    if (!key.startsWith("same")) continue;
    const ends = [currentPoint(curve), curve.pointAt(place)];
    lines.push(
      trace(key, ends, { mode: "lines", line: { color: colour, width: 1, dash: "dot" } }),
    );
  }
  return lines;
}

/** The legend stands above the plot, where it hides nothing. This is the room that it needs. */
export const legendHeight = (scene, width) => {
  const { scenarios } = scene;
  const names = [
    ...overlayNames(scene),
    ...(scene.curve.unlimited ? [UNLIMITED] : []),
    ...(riskFreePoint(scene) ? [MARKET_LINE] : []),
    ...scenarios.map(({ name }) => shortened(name)),
    ...(scenarios.length ? [THIS_FRONTIER] : []),
  ];
  const [row, letter] = [KEY.row, KEY.letter].map((size) => (size * plotTypeSize()) / 11.5);
  const widths = names.map((name) => KEY.sample + letter * name.length);
  if (widths.reduce((a, b) => a + b, 0) < width) return names.length ? row : 0;
  return row * Math.ceil(names.length / Math.max(Math.floor(width / Math.max(...widths)), 1));
};

export const figure = (scene, scale, palette) => {
  const { curve, scenarios, marks, view } = scene;
  const [ink, muted, accent, surface, rule] = ["ink", "muted", "accent", "surface", "rule"].map(
    cssColour,
  );
  const typeSize = plotTypeSize();
  const family = getComputedStyle(document.body).fontFamily;
  const outlines = [curve, ...scenarios.map((one) => one.curve)].map((one) =>
    outline(one, scale),
  );
  const assets = view.display.hideAssets ? [] : assetPoints(curve);
  const visible = assets.filter((point) => scale.holds(scale.toPixels(point)));
  const isCrowd = visible.length > MOST_LABELLED;
  const marked = markedPoints(scene);

  const held = new Set(curve.held);
  const mustName = ({ asset }) => (isCrowd ? palette.leads(asset) : held.has(asset));
  const named = visible
    .filter(mustName)
    .toSorted((a, b) => palette.leads(b.asset) - palette.leads(a.asset))
    .map((point) => ({ ...point, always: true }));
  const others = isCrowd ? [] : visible.filter((point) => !mustName(point));
  const wanted = [...marked, ...named, ...others].map((one) => ({
    ...one,
    text: shortened(one.text),
  }));
  const overlays = overlayLines(scene).map(([uid, points, style]) =>
    trace(uid, points, { mode: "lines", showlegend: true, ...style }),
  );
  const lines = [...overlays, ...guides(scene, scale, muted)];
  const drawn = lines
    .filter(({ fill }) => !fill)
    .map(({ x, y }) => x.map((risk, k) => ({ x: risk / 100, y: y[k] / 100 })));
  const obstacles = [
    ...[...outlines, ...drawn].flatMap((one) => along(one, scale)),
    ...wanted.map(scale.toPixels),
    ...marks.dots.map((place) => scale.toPixels(curve.pointAt(place))),
  ];
  const labels = placeLabels(wanted, obstacles, scale, `${typeSize}px ${family}`, typeSize);
  const leaders = labels.flatMap(({ leader }) => (leader ? [...leader, { x: NaN, y: NaN }] : []));
  const onCurve = (places) => places.map((place) => curve.pointAt(place));
  const corners = view.display.corners ? [...curve.returns.keys()].slice(curve.firstCorner) : [];
  const batches = Map.groupBy(
    // Of many, those off the plot would take most of the time to draw. A pan shows them at its end.
    assets.length > MOST_DRAWN ? distinct(visible, scale, palette) : assets.length > MOST_LABELLED ? visible : assets,
    ({ asset }) => `${palette.leads(asset) ? 1 : 0}${palette.ofAsset(asset)}`,
  );

  const data = [
    // One trace a colour: Plotly styles a trace far quicker than it does each point.
    ...[...batches.keys()].sort().map((key, k) => {
      const [points, color] = [batches.get(key), key.slice(1)];
      if (isCrowd && key[0] === "0") return crowd(`crowd-${k}`, points, color, scale);
      return trace(`assets-${k}`, points, { mode: "markers", marker: { color, size: 8 } });
    }),
    ...lines,
    trace("leaders", leaders, { mode: "lines", line: { color: muted, width: 0.6 } }),
    ...scenarios.map(({ name, index }, k) =>
      trace(`scenario-${k}`, outlines[k + 1], {
        mode: outlines[k + 1].length > 1 ? "lines" : "markers",
        name: asText(shortened(name)),
        showlegend: true,
        line: {
          color: cssColour(scenarioColour(index)),
          width: 2,
          dash: SCENARIO_DASHES[index % SCENARIO_DASHES.length],
          simplify: false,
        },
      }),
    ),
    trace("frontier", outlines[0], {
      mode: "lines",
      name: curve.isAveraged ? "Averaged" : THIS_FRONTIER,
      showlegend: scenarios.length > 0,
      opacity: marks.dots.length ? 0.25 : 1,
      line: { color: accent, width: typeSize / 4.4, simplify: false },
    }),
    ...[curve, ...scenarios.map((one) => one.curve)].map((one, k) =>
      trace(`lone-${k}`, lonePoints(one), {
        mode: "markers",
        marker: { color: k ? cssColour(scenarioColour(scenarios[k - 1].index)) : accent, size: 13, symbol: "circle-open" },
      }),
    ).filter(({ x }) => x.length),
    trace("corners", onCurve(corners), {
      mode: "markers",
      marker: {
        color: surface,
        size: corners.length > 80 ? 4 : 7,
        line: { color: accent, width: 1.2 },
      },
    }),
    trace("dots", onCurve(marks.dots), { mode: "markers", marker: { color: accent, size: 7 } }),
    trace("marks", marked, {
      mode: "markers",
      marker: {
        color: marked.map((one) => one.colour ?? ink),
        symbol: marked.map((one) => one.symbol),
        size: marked.map((one) => one.size),
        opacity: 1,
      },
    }),
    trace("labels", labels, {
      mode: "markers+text",
      marker: { size: 12, color: "rgba(0,0,0,0)", line: { width: 0 } },
      text: labels.map(({ text }) => asText(text)),
      textposition: labels.map(({ position }) => position),
      textfont: {
        size: typeSize,
        color: labels.map(({ symbol, colour }) => colour ?? (symbol ? ink : muted)),
        shadow: Array(4).fill(`0 0 3px ${surface}`).join(), // hides the lines behind it
      },
    }),
  ];

  const axis = (text, range, standoff) => ({
    title: { text, standoff, font: { size: typeSize + 0.5 } },
    range: range.map((edge) => 100 * edge),
    autorange: false,
    automargin: false,
    ticksuffix: "%",
    exponentformat: "none",
    ticklabelstandoff: 5,
    nticks: 9,
    gridcolor: rule,
    zerolinecolor: rule,
  });
  const names = axisNames(curve);
  const titled = (active, total) => `${curve.benchmark ? active : total}, ${curve.period.words}`;
  const layout = {
    font: { family, size: typeSize, color: muted },
    paper_bgcolor: surface,
    plot_bgcolor: surface,
    xaxis: axis(titled(names.x, "Risk (standard deviation)"), scale.ranges.slice(0, 2), 8),
    yaxis: axis(titled(names.y, "Expected return"), scale.ranges.slice(2), 2.6 * typeSize),
    hovermode: false,
    dragmode: "zoom",
    showlegend: data.some((one) => one.showlegend),
    legend: {
      orientation: "h",
      x: 0,
      y: 1,
      yanchor: "bottom",
      bgcolor: "rgba(0,0,0,0)",
      itemclick: false,
      itemdoubleclick: false,
      font: { color: ink },
    },
  };
  return {
    data,
    layout,
    hiddenAssets: assets.length - visible.length,
    title: asText(curve.title),
    cautions: [...curve.cautions, curve.search?.caution].filter(Boolean).map(asText),
  };
};
