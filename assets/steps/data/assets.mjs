// The asset table: entries in place and in bulk, and which assets there are.
import {
  callbacks,
  cellRenderers,
  gridApi,
  gridApiSoon,
  reactElement,
  gridFunctions,
  setField,
} from "../../bridge.mjs";
import { counted } from "../../common/base.js";
import { byId, onClick, setOptions } from "../../common/fields.mjs";
import { panels } from "../../frame/panels.mjs";
import { status } from "../../frame/status.mjs";
import { EntryError, quoted } from "../../tables/block.mjs";
import { enterCells, takePastedCells } from "../../tables/cell-entry.mjs";
import { percentIn } from "../../tables/figures.mjs";
import { enter, onSearch, searchTerms } from "../../tables/grids.mjs";
import { nameFinder } from "../../tables/names.mjs";

const GRID = "assets-grid";
const FIELDS = {
  upper: "Max %",
  lower: "Min %",
  mu: "Return %",
  volatility: "Risk %",
  current: "Current %",
  benchmark: "Benchmark %",
};
const ADDED = ["add-name", "add-return", "add-risk"];

/** Ticks outlast a search, so that assets can be gathered over several. */
function chosenNames() {
  const nodes = gridApi(GRID).getSelectedNodes();
  if (!nodes.length) gridApi(GRID).forEachNodeAfterFilter((node) => nodes.push(node));
  return nodes.map(({ data }) => data.name);
}

/** In a list, a term that is an asset's whole name finds that asset alone. */
function sought(text, names) {
  const [terms, ownName] = [searchTerms(text), nameFinder(names.map((name) => [name, name]))];
  const whole = new Set(terms.map(ownName));
  const isWhole = (term) => terms.length > 1 && ownName(term) !== undefined;
  const parts = terms.filter((term) => !isWhole(term)).map((term) => term.split(/\s+/));
  return (data) => {
    const groups = Object.keys(data).filter((field) => field.startsWith("group:"));
    const words = [data.name, ...groups.map((field) => data[field])].join(" ").toLowerCase();
    const has = (part) => part.every((word) => words.includes(word));
    return !terms.length || whole.has(data.name) || parts.some(has);
  };
}

function newAsset() {
  const [name, ...figures] = ADDED.map((id) => byId(id).value.trim());
  const [mu, volatility] = figures.map((text) => percentIn({ name, text }));
  if (!name || mu === null || volatility === null) {
    throw new EntryError("A new asset needs a name, a return and a risk. Type all three.");
  }
  return { add_assets: [{ name, mu, volatility }] };
}

export function setUpAssets(session) {
  panels.feedGrid("assets");
  // The grid may have its rows before it has its listeners. A failure to load it is told elsewhere.
  panels.onShow("assets", () => gridApiSoon(GRID).then(gridFunctions.countChosen, () => {}));
  const onEnter = (id, act) =>
    byId(id).addEventListener("keydown", ({ key }) => key === "Enter" && act());
  const include = (names, value) => session.edit({ assets: { names, field: "included", value } });

  let isSought = () => true;
  let [address, gridOrNone] = [null, null]; // ticks must not outlast their study
  const search = async (text) => {
    isSought = sought(text, session.curve.names);
    (await gridApiSoon(GRID)).onFilterChanged();
  };
  onSearch("asset-search", search);
  takePastedCells(session, GRID);

  const apply = () => {
    const typed = byId("bulk-value").value.trim();
    if (!typed) return status.say('Type the value to set, or "none" to empty these cells.');
    const text = typed.toLowerCase() === "none" ? "" : typed;
    return enterCells(session, chosenNames(), byId("bulk-field").value, text);
  };
  const narrow = async (kind) => {
    if (!(await enter(session, () => ({ [kind]: chosenNames() })))) return;
    gridApi(GRID).deselectAll();
    setField("asset-search", { value: "" });
    search("");
  };
  const add = async () => {
    if (await enter(session, newAsset)) for (const id of ADDED) setField(id, { value: "" });
  };
  onClick("bulk-apply", apply);
  onEnter("bulk-value", apply);
  for (const [id, value] of Object.entries({ "bulk-include": true, "bulk-exclude": false })) {
    onClick(id, () => {
      include(chosenNames(), value);
      gridApi(GRID).deselectAll();
    });
  }
  onClick("bulk-keep", () => narrow("keep_only"));
  onClick("bulk-remove", () => narrow("remove_assets"));
  onClick("add-asset", add);
  byId("bring-back").addEventListener("change", ({ target }) =>
    session.edit({ bring_back: [target.value] }),
  );
  for (const id of ADDED) onEnter(id, add);

  Object.assign(gridFunctions, {
    isSought: ({ data }) => isSought(data),
    countChosen() {
      gridOrNone = gridApi(GRID);
      const [isTicked, names] = [gridApi(GRID).getSelectedNodes().length > 0, chosenNames()];
      // A tick may be out of sight, behind a search.
      const chosen = isTicked ? `Ticked ${quoted(names)}` : counted(names.length, "asset");
      byId("bulk-count").textContent = `${chosen}:`;
    },
    includeOnKey({ event, data }) {
      if (![" ", "Enter"].includes(event.key)) return false;
      event.preventDefault();
      if (event.type === "keydown") include([data.name], !data.included);
      return true;
    },
  });
  cellRenderers.Included = ({ data }) =>
    reactElement("button", {
      role: "switch",
      tabIndex: -1,
      "aria-checked": data.included,
      "aria-label": `Include ${data.name}`,
      onClick: () => include([data.name], !data.included),
    });
  callbacks.assetsEdited = (events) => {
    for (const { rowId, colId, value } of events ?? []) {
      if (colId === "name") enter(session, () => ({ rename: { [rowId]: value ?? "" } }));
      else enterCells(session, [rowId], colId, value);
    }
  };
  session.addEventListener("change", () => {
    if (session.state.address !== address && gridOrNone) gridOrNone.deselectAll();
    address = session.state.address;
    const { groups, limits, setAside } = session.curve;
    setOptions(byId("bring-back"), [["", "Choose…"], ...setAside.map((name) => [name, name])]);
    byId("bring-back").closest("label").hidden = !setAside.length;
    setOptions(byId("bulk-field"), [
      ...Object.entries(FIELDS),
      ...(groups.size ? [...groups.keys()] : ["Group"]).map((name) => [`group:${name}`, name]),
      ...limits.scores.map(([name]) => [`score:${name}`, name]),
    ]);
  });
}
