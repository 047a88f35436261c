// What modules use of the plain scripts, which have all run by now and share `window.Frontier`.
const { Frontier } = window;

export const { address, ask, askPage, download, saveFile, Task } = Frontier;
export const { button, byId, callbacks, counted, element, remembered, status } = Frontier;
export const { LINKS_KEY, MOST_SCENARIOS } = Frontier;
export const { asTyped, percent, setField, setOptions, typedNumber } = Frontier;
export const { gridFunctions, tabSources } = Frontier;
export const refreshTab = () => Frontier.refreshTab();
export const { Curve, Explorer, scene, setTheme, showSummary } = Frontier;

/** The panels that are plain scripts. Each takes the session. */
export const plainPanels = [
  Frontier.setUpFiles,
  Frontier.setUpLimits,
  Frontier.setUpScenarios,
  Frontier.setUpTabs,
  Frontier.setUpConstraints,
  Frontier.setUpExport,
  Frontier.setUpShare,
];

/** For the tests and the benchmarks, which work the page from outside. */
export const expose = (parts) => Object.assign(Frontier, parts);
