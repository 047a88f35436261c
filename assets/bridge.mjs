// The one bridge to Dash. Dash draws the layout and fills the grids, and finds its clientside code
// under names on `window`. No other module knows those names.

/** The clientside callbacks that layouts/ names. */
export const callbacks = {};
/** The functions, and the cell renderers, that the grids' column definitions name. */
export const [gridFunctions, cellRenderers] = [{}, {}];

/** Set the properties of a component that Dash owns, such as a field's `value`. */
export const setField = (id, properties) => window.dash_clientside.set_props(id, properties);

export const reactElement = (...parts) => window.React.createElement(...parts);

let gridLibrary = null;
let gridLoading = null;

export const gridApi = (id) => gridLibrary.getApi(id);

/** For what can be done beside a grid that is still on its way. */
export async function gridApiSoon(id) {
  await loadGrids();
  return gridLibrary.getApiAsync(id);
}

/** The grids' script is as large as all the others together, so it waits until one is on show. */
function loadGrids() {
  gridLoading ??= new Promise((resolve, reject) => {
    const [script, standIn] = [document.createElement("script"), window.dash_ag_grid];
    script.src = document.querySelector('meta[name="grid-script"]').content;
    script.onload = () => {
      gridLibrary = window.dash_ag_grid;
      window.dash_ag_grid = standIn; // or Dash would take each grid for a new one
      resolve();
    };
    script.onerror = () => {
      gridLoading = null;
      reject(new Error("The tables could not be loaded. Open this one again, or reload."));
    };
    document.head.append(script);
  });
  return gridLoading;
}

/** Stands in for dash-ag-grid's component, and becomes it when it is first given room. */
function LazyGrid(properties) {
  const { useEffect, useRef, useState } = window.React;
  const [isWanted, setWanted] = useState(false);
  const place = useRef(null);
  useEffect(() => {
    if (isWanted) return undefined;
    const watcher = new ResizeObserver(([{ contentRect }]) => {
      if (!contentRect.width) return;
      loadGrids().then(
        () => setWanted(true),
        ({ message }) => callbacks.showError(message),
      );
    });
    watcher.observe(place.current);
    return () => watcher.disconnect();
  }, [isWanted]);
  return isWanted
    ? reactElement(gridLibrary.AgGrid, properties)
    : reactElement("div", { ref: place, className: properties.className });
}

/** Start Dash's renderer, and resolve once it has drawn the whole layout. */
export function startDash() {
  (window.dash_clientside ??= {}).frontier = callbacks;
  window.dashAgGridFunctions = gridFunctions;
  window.dashAgGridComponentFunctions = cellRenderers;
  window.dash_ag_grid = { AgGrid: LazyGrid };
  new window.DashRenderer();
  return new Promise((resolve) => {
    // Dash draws its components one by one, and the fields' code comes late.
    const watcher = new MutationObserver(() => {
      const labels = [...document.querySelectorAll("label[for]")];
      if (!document.getElementById("page") || !labels.every((label) => label.control)) return;
      watcher.disconnect();
      resolve();
    });
    watcher.observe(document.body, { childList: true, subtree: true });
  });
}
