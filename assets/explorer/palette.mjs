// One colour for each asset that matters, shared by the plot, the map and the bars. An asset keeps
// its colour through edits, since the view remembers the owner of each.
import { cssColour } from "../common/base.js";

export const MOST_BANDS = 60; // of the map; the rest share one
const SERIES = 10; // the colours that the style sheet has
const MOST_COLOURS = 40;
const LARGE = 0.05; // a band that reaches this weight anywhere is coloured and named
const SAMPLES = 60;

/** Of the bands with these largest weights, those to name: the large ones, and at least ten. */
export function notable(peaks, large = LARGE) {
  const bands = [...peaks.keys()].filter((band) => peaks[band] > 0);
  const tenth = bands.map((band) => peaks[band]).sort((a, b) => b - a)[SERIES - 1] ?? 0;
  const isLarge = (band) => peaks[band] >= large - 1e-9;
  // Under a cap, many have the same peak. The earlier bands are then the larger on average.
  const leaders = bands.filter((band) => peaks[band] >= tenth - 1e-9).slice(0, SERIES);
  return bands.filter((band) => isLarge(band) || leaders.includes(band));
}

/** Each colour's owner, once all of `wanted` have one. An owner loses it only if none is free. */
export function withOwners(before, wanted) {
  const owners = Array.from({ length: MOST_COLOURS }, (_, slot) => before[slot] ?? "");
  for (const key of wanted.filter((one) => !owners.includes(one))) {
    const free = owners.indexOf("");
    const slot = free < 0 ? owners.findIndex((owner) => !wanted.includes(owner)) : free;
    if (slot >= 0) owners[slot] = key;
  }
  return owners;
}

/** A short key for each asset, from the name that its data gave it. */
function assetKeys({ names, renamed }) {
  const original = new Map(Object.entries(renamed).map(([given, name]) => [name, given]));
  return (asset) => {
    const letters = [...(original.get(names[asset]) ?? names[asset])];
    const mix = (hash, letter) => Math.imul(hash ^ letter.codePointAt(0), 16777619);
    return (letters.reduce(mix, 2166136261) >>> 0).toString(36); // FNV-1a
  };
}

/** The largest weight along the curve of each of the held assets at these columns. */
function peaksOf(curve, columns) {
  const bandOf = new Int32Array(curve.held.length).fill(MOST_BANDS);
  columns.forEach((column, band) => (bandOf[column] = band));
  const [low, high] = [curve.riskAt(curve.bottom), curve.riskAt(curve.farPlace)];
  const [peaks, bands] = [columns.map(() => 0), Array(MOST_BANDS + 1).fill()];
  for (let k = 0; k <= SAMPLES; k++) {
    const place = curve.placeOfRisk(low + ((high - low) * k) / SAMPLES);
    const { long, short } = curve.weights.bandsAt(place, { bands, bandOf, title: "" });
    peaks.forEach((peak, band) => (peaks[band] = Math.max(peak, long[band], -short[band])));
  }
  return peaks;
}

/** Beyond the style sheet's colours, each turns by the golden angle, in three shades. */
const spareColour = (slot) =>
  `hsl(${Math.round(137.5 * slot + 55) % 360}, 42%, ${[44, 72, 58][slot % 3]}%)`;

export class Palette {
  /** Rank the held assets by their mean size along the curve, and colour the notable ones. */
  assign({ curve, view }) {
    this.ranking = curve.weights.ranking();
    const [keyOf, columns] = [assetKeys(curve), this.ranking.slice(0, MOST_BANDS)];
    // The samples may miss a band's very top, so a little less counts as large here.
    const bands = notable(peaksOf(curve, columns), 0.9 * LARGE);
    this.leaders = new Set(bands.map((band) => curve.held[columns[band]]));
    // Earlier releases remembered the assets' numbers.
    const { palette, colours = "" } = view.display;
    const earlier = () => `${colours}`.split(",").map((at) => (curve.names[at] ? keyOf(at) : ""));
    const owners = withOwners(palette?.split(",") ?? earlier(), [...this.leaders].map(keyOf));
    view.display.palette = owners.join(",").replace(/,+$/, "");
    const slotOf = new Map(owners.map((key, slot) => [key, slot]));
    this.slots = curve.names.map((_, asset) => slotOf.get(keyOf(asset)));
  }

  /** Take the theme's colours. While the map shows groups, every asset has its group's. */
  refresh({ curve, view }) {
    this.series = Array.from({ length: MOST_BANDS }, (_, slot) =>
      slot < SERIES ? cssColour(`series-${slot + 1}`) : spareColour(slot),
    );
    this.greys = ["other", "other-alternate"].map(cssColour);
    this.members = curve.groups.get(view.display.mapBy);
    this.groups = new Map([...new Set(this.members)].map((group, slot) => [group, slot]));
  }

  /** Whether an asset is notable on this frontier. */
  leads(asset) {
    return this.leaders.has(asset);
  }

  hasColour(asset) {
    return this.slots[asset] !== undefined;
  }

  ofAsset(asset) {
    const slot = this.members ? this.groups.get(this.members[asset]) : this.slots[asset];
    return this.series[slot] ?? this.greys[0];
  }
}
