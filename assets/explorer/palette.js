// One colour for each leading asset, shared by the plot, the map and the bars.
import { cssColour } from "../common/base.js";

const SERIES = 10;

export class Palette {
  /** Rank the held assets by their mean size along the curve, and colour the leaders. */
  assign({ curve, view }) {
    this.ranking = curve.weights.ranking();
    const leaders = this.ranking.slice(0, SERIES).map((column) => curve.held[column]);
    // The view remembers which asset has each colour, through edits, reloads and exports.
    const before = String(view.display.colours ?? "")
      .split(",")
      .map((text) => parseInt(text));
    const newcomers = leaders.filter((asset) => !before.includes(asset));
    const owners = Array.from({ length: SERIES }, (_, slot) =>
      leaders.includes(before[slot]) ? before[slot] : newcomers.shift(),
    );
    view.display.colours = owners.join(",");
    this.slots = new Map(owners.map((asset, slot) => [asset, slot]));
  }

  /** Take the theme's colours. While the map shows groups, every asset has its group's. */
  refresh({ curve, view }) {
    this.series = Array.from({ length: SERIES }, (_, slot) =>
      cssColour(`series-${slot + 1}`),
    );
    this.greys = ["other", "other-alternate"].map(cssColour);
    this.members = curve.groups.get(view.display.mapBy);
    this.groups = new Map([...new Set(this.members)].map((group, slot) => [group, slot]));
  }

  leads(asset) {
    return this.slots.has(asset);
  }

  ofAsset(asset) {
    const slot = this.members ? this.groups.get(this.members[asset]) : this.slots.get(asset);
    return this.series[slot] ?? this.greys[0];
  }
}
