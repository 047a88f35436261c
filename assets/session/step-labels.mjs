// The words with which Undo names an edit, where the panel that made it gives none.
import { counted } from "../common/base.js";

const some = (names) => (names.length === 1 ? names[0] : counted(names.length, "asset"));

const LABELS = {
  title: () => "Rename the study",
  cells: (columns) => `Edit ${some([...new Set(Object.values(columns).flatMap(Object.keys))])}`,
  current_shares: () => "Enter the shares held",
  assets: ({ names, field, value }) =>
    `${field !== "included" ? "Edit" : value ? "Include" : "Exclude"} ${some(names)}`,
  add_assets: (assets) => `Add ${some(assets.map(({ name }) => name))}`,
  rename: (names) => `Rename ${some(Object.keys(names))}`,
  remove_assets: (names) => `Remove ${some(names)}`,
  keep_only: (names) => `Keep only ${some(names)}`,
  bring_back: (names) => `Bring back ${some(names)}`,
  correlations: (pairs) => `Edit ${counted(pairs.length, "correlation")}`,
  repair: () => "Repair the correlations",
  method: () => "Change the estimate",
  forecast: () => "Change the forecast",
  views: () => "Edit the views",
  period: () => "State the period",
  yearly: (isWanted) => (isWanted ? "Make the figures yearly" : "Use the figures as given"),
  track_benchmark: (isTracked) => `Measure ${isTracked ? "tracking error" : "total risk"}`,
  short_sales: (areAllowed) => `${areAllowed ? "Allow" : "Forbid"} short sales`,
};

/** The label for a change. Of several edits in it, the first in the list above names it. */
export function labelOf(change) {
  const key = Object.keys(LABELS).find((one) => one in change);
  return key ? LABELS[key](change[key]) : "Edit";
}
