// Wires the page together, once Dash has drawn its layout.
import { callbacks, startDash } from "./bridge.mjs";
import { setUpConstraints } from "./steps/limits/edit-constraints.js";
import { setUpFiles } from "./steps/data/files.js";
import { setUpLimits } from "./steps/limits/limits.js";
import { setUpScenarios } from "./steps/compare/scenarios.js";
import { status } from "./frame/status.mjs";
import { setUpTabs } from "./frame/tabs.js";
import { setUpExport, setUpShare } from "./steps/deliver/takeaway.js";
import { setUpAssetsTab } from "./steps/data/assets.mjs";
import { setUpCompareTab } from "./steps/compare/comparison.mjs";
import { setUpCorrelationsTab } from "./steps/data/correlations.mjs";
import { setUpNewTable } from "./frame/new-table.mjs";
import { setUpOrdersTab } from "./steps/deliver/orders.mjs";
import { setUpUncertainty } from "./steps/trust/uncertainty.mjs";
import { setUpViewsTab } from "./steps/trust/views.mjs";
import { setUpWalkForward } from "./steps/trust/walk-forward.mjs";
import { setUpOverlays } from "./steps/trust/overlays.mjs";
import { setUpRecentWork } from "./frame/studies.mjs";
import { setUpReport } from "./steps/deliver/report.mjs";
import { setUpSearch } from "./steps/limits/search.mjs";
import { setUpCellsTab } from "./steps/data/cells.mjs";
import { setUpDataPanel } from "./steps/data/reading.mjs";
import { byId } from "./common/fields.mjs";
import { setUpHistoryTab } from "./steps/data/history.mjs";
import { setUpMasthead, setUpTheme } from "./frame/masthead.mjs";
import { notices } from "./frame/notices.mjs";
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
