// The transition map: the allocation along the frontier as stacked areas, under the plot's risk axis.
import { clamp, counted, cssColour, element, percent, setText } from "../common/base.js";
import { plotTypeSize } from "./figure.js";
import { MOST_BANDS, notable } from "./palette.mjs";
import { topPlace } from "./geometry.js";

const PIXELS_A_STEP = 3;
const PAD = 8;
const LONE_PIXELS = 6; // the width of a top that is one portfolio

export class TransitionMap {
  constructor(onGrouping) {
    this.canvas = element("canvas", {
      role: "img",
      "aria-label": "Allocation along the frontier",
    });
    this.cursor = element("div", { class: "map-cursor" });
    this.area = element(
      "div",
      { id: "transition-map", class: "map-area" },
      this.canvas,
      this.cursor,
    );
    this.grouping = element("select", {
      id: "map-grouping",
      "aria-label": "Show the allocation by",
      onchange: () => onGrouping(this.grouping.value),
    });
    this.pointed = element("span", { class: "map-pointed" });
    this.legend = element("ul", { class: "legend" });
    const heading = element("h2", {}, "Allocation along the frontier");
    const head = element("div", { class: "map-head" }, heading, this.grouping, this.pointed);
    this.node = element("section", { class: "map" }, head, this.area, this.legend);
  }

  draw({ curve, view }, scale, palette) {
    const column = curve.groups.has(view.display.mapBy) ? view.display.mapBy : "";
    this.grouping.hidden = curve.groups.size === 0;
    this.grouping.replaceChildren(
      new Option("by asset", ""),
      ...[...curve.groups.keys()].map((name) => new Option(`by ${name}`, name)),
    );
    this.grouping.value = column;
    Object.assign(this, { curve, title: column });
    Object.assign(this, column ? groupBands(curve, palette) : assetBands(curve, palette));

    const stacks = this.#samples(scale).map((sample) => ({ ...sample, ...this.#stack(sample.place) }));
    this.#listBands(stacks);
    const [width, height, density] = [
      this.area.clientWidth,
      this.area.clientHeight,
      devicePixelRatio,
    ];
    Object.assign(this.canvas, { width: width * density, height: height * density });
    const pen = this.canvas.getContext("2d");
    pen.scale(density, density);
    const highest = Math.max(1, ...stacks.map(({ long }) => long.at(-1)));
    const lowest = Math.min(0, ...stacks.map(({ short }) => short.at(-1)));
    const perWeight = (height - 2 * PAD) / (highest - lowest);
    const heightOf = (weight) => PAD + (highest - weight) * perWeight;
    this.weightAtHeight = (y) => highest - (y - PAD) / perWeight;

    // From the outermost band inward, each filled down to zero, so that no seams show.
    for (const side of lowest < 0 ? ["long", "short"] : ["long"]) {
      for (let band = this.bands.length - 1; band >= 0 && stacks.length; band--) {
        pen.beginPath();
        pen.moveTo(stacks[0].x, heightOf(0));
        for (const stack of stacks) pen.lineTo(stack.x, heightOf(stack[side][band]));
        pen.lineTo(stacks.at(-1).x, heightOf(0));
        pen.fillStyle = this.bands[band].colour;
        pen.fill();
      }
    }
    // A gap has no portfolio. It shows, veiled, the best one of less risk.
    pen.fillStyle = `${cssColour("surface")}a0`;
    stacks.forEach(({ x, endsGap }, k) => {
      if (endsGap && k) pen.fillRect(stacks[k - 1].x, 0, x - stacks[k - 1].x, height);
    });
    pen.font = `${plotTypeSize()}px ${getComputedStyle(document.body).fontFamily}`;
    Object.assign(pen, {
      textAlign: "right",
      textBaseline: "middle",
      fillStyle: cssColour("muted"),
    });
    for (const level of new Set([highest, 0, lowest])) {
      if (level === 0 || Math.abs(level) * perWeight > 12) {
        pen.fillText(percent(level, 0), scale.left - 6, heightOf(level));
      }
    }
    pen.fillRect(scale.left, heightOf(0), scale.width, lowest < 0 ? 1.5 : 0.5);
  }

  moveCursor(x) {
    this.cursor.hidden = x === null;
    this.cursor.style.transform = `translateX(${x ?? 0}px)`;
  }

  /** Name the band under the pointer, or nothing when `y` is null. */
  point(place, y) {
    let text = "";
    if (y !== null) {
      const level = this.weightAtHeight(y);
      const edges = this.#stack(place)[level < 0 ? "short" : "long"];
      const band = edges.findIndex((edge) => Math.abs(edge) >= Math.abs(level));
      if (band >= 0)
        text = `${this.bands[band].name}  ${percent(edges[band] - (edges[band - 1] ?? 0), 1)}`;
    }
    setText(this.pointed, text);
  }

  #samples(scale) {
    const { curve } = this;
    const xOf = (place) => scale.toPixels(curve.pointAt(place)).x;
    const [start, end] = [xOf(curve.bottom), xOf(topPlace(curve, scale))];
    if (end - start < 1)
      return [-12, 12].map((half) => ({ x: start + half, place: curve.bottom }));
    const [from, to] = [Math.max(start, scale.left), Math.min(end, scale.left + scale.width)];
    const xs = [];
    for (let x = from; x < to + PIXELS_A_STEP && from < to; x += PIXELS_A_STEP)
      xs.push(Math.min(x, to));
    const places = xs.map((x) => curve.placeOfRisk(scale.toData({ x, y: 0 }).x));
    const ends = [...curve.breaks].flatMap((h) => [h, h + 1]);
    const corners = curve.bottom < xs.length ? [...curve.returns.keys()] : ends;
    places.push(...corners.filter((corner) => xOf(corner) >= from && xOf(corner) <= to));
    const samples = [...new Set(places)].sort((a, b) => b - a).flatMap((place) => {
      const x = clamp(xOf(place), from, to);
      return [...(curve.breaks.has(place) ? [{ x, place: place + 1, endsGap: true }] : []), { x, place }];
    });
    const last = samples.at(-1);
    if (last && curve.breaks.has(last.place - 1)) samples.push({ x: to, place: last.place, endsGap: true });
    if (last?.place === 0 && curve.breaks.has(0)) samples.push({ x: to + LONE_PIXELS, place: 0 });
    return samples;
  }

  /** The outer edge of each band, above zero and below it. */
  #stack(place) {
    const { long, short } = this.curve.weights.bandsAt(place, this);
    for (let band = 1; band < long.length; band++) {
      long[band] += long[band - 1];
      short[band] += short[band - 1];
    }
    return { long, short };
  }

  #listBands(stacks) {
    const size = (edges, band) => Math.abs(edges[band] - (edges[band - 1] ?? 0));
    const peaks = this.bands.slice(0, MOST_BANDS).map((_, band) =>
      Math.max(0, ...stacks.map(({ long, short }) => size(long, band) + size(short, band))),
    );
    const named = notable(peaks).map((band) => this.bands[band]);
    if (this.bands.length > MOST_BANDS || named.length < peaks.filter(Boolean).length)
      named.push({ name: "Others", colour: "var(--other)" });
    this.legend.classList.toggle("is-long", named.length > 14);
    this.legend.replaceChildren(
      ...named.map(({ name, colour }) =>
        element("li", { title: name }, element("i", { style: `background:${colour}` }), name),
      ),
    );
  }
}

function assetBands(curve, palette) {
  const bandOf = new Int32Array(curve.held.length).fill(MOST_BANDS);
  const bands = palette.ranking.slice(0, MOST_BANDS).map((column, band) => {
    const asset = curve.held[column];
    bandOf[column] = band;
    return {
      name: curve.names[asset],
      colour: palette.hasColour(asset) ? palette.ofAsset(asset) : palette.greys[(band + 1) % 2],
    };
  });
  const rest = curve.held.length - MOST_BANDS;
  if (rest > 0)
    bands.push({ name: counted(rest, "smaller holding"), colour: palette.greys[1] });
  return { bands, bandOf };
}

function groupBands(curve, { groups, members, series, greys }) {
  const bands = [...groups].map(([name, band]) => ({
    name: name || "No group",
    colour: series[band] ?? greys[band % 2],
  }));
  if (bands.length > MOST_BANDS + 1) {
    const name = counted(bands.length - MOST_BANDS, "other group");
    bands.splice(MOST_BANDS, Infinity, { name, colour: greys[0] });
  }
  const bandOf = curve.held.map((asset) => Math.min(groups.get(members[asset]), MOST_BANDS));
  return { bands, bandOf };
}
