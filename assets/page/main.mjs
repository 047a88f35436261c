// Wires the page together, once Dash has drawn its layout.
import { callbacks, startDash } from "../bridge.mjs";
import { setUpConstraints } from "./edit-constraints.js";
import { setUpFiles } from "./files.js";
import { setUpLimits } from "./limits.js";
import { setUpScenarios } from "./scenarios.js";
import { status } from "./status.mjs";
import { setUpTabs } from "./tabs.js";
import { setUpExport, setUpShare } from "./takeaway.js";
import { setUpAssetsTab } from "./tables/assets-tab.mjs";
import { setUpCompareTab } from "./tables/compare-tab.mjs";
import { setUpCorrelationsTab } from "./tables/correlations-tab.mjs";
import { setUpNewTable } from "./tables/new-table.mjs";
import { setUpOrdersTab } from "./tables/orders-tab.mjs";
import { setUpUncertainty } from "./trust/uncertainty.mjs";
import { setUpViewsTab } from "./trust/views-tab.mjs";
import { setUpWalkForward } from "./trust/walk-forward.mjs";
import { setUpOverlays } from "./overlays.mjs";
import { setUpRecentWork } from "./recent.mjs";
import { setUpReport } from "./report.mjs";
import { setUpSearch } from "./search.mjs";
import { setUpCellsTab } from "./cells/tab.mjs";
import { setUpDataPanel } from "./data-panel.mjs";
import { byId } from "./fields.mjs";
import { setUpHistoryTab } from "./history-tab.mjs";
import { setUpMasthead, setUpTheme } from "./masthead.mjs";
import { notices } from "./session/notices.mjs";
import { Server } from "./session/server.mjs";
import { Session } from "./session/session.mjs";
import { Stage } from "./session/stage.mjs";
import { TabStorage } from "./session/storage.mjs";

function start() {
  setUpTheme();
  const storage = new TabStorage(history);
  addEventListener("beforeunload", () => storage.flush());
  const makeStage = (handlers) => new Stage(byId("explorer"), handlers);
  const session = new Session({ server: new Server(), notices, storage, makeStage });
  window.testHook = { session, explorer: session.explorer };
  for (const setUp of [
    setUpMasthead,
    setUpDataPanel,
    setUpFiles,
    setUpLimits,
    setUpScenarios,
    setUpTabs,
    setUpConstraints,
    setUpExport,
    setUpShare,
    setUpCellsTab,
    setUpHistoryTab,
    setUpAssetsTab,
    setUpCorrelationsTab,
    setUpCompareTab,
    setUpOrdersTab,
    setUpNewTable,
    setUpViewsTab,
    setUpSearch,
    setUpOverlays,
    setUpUncertainty,
    setUpWalkForward,
    setUpReport,
    setUpRecentWork,
  ])
    setUp(session);

  byId("cancel").addEventListener("click", () => session.abandon());
  for (const dialog of document.querySelectorAll("dialog")) {
    dialog.addEventListener("click", ({ target }) => {
      if (target === dialog || target.matches("[data-close]")) dialog.close();
    });
  }
  const named = /\/f\/([^/]+)\/?$/.exec(location.pathname)?.[1];
  session.start(named ?? byId("page").dataset.first, location.pathname);
}

callbacks.showError = (text) => status.say(text);
await startDash();
start();
