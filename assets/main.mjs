// Wires the page together, once Dash has drawn its layout.
import { callbacks, startDash } from "./bridge.mjs";
import { byId, onClick } from "./common/fields.mjs";
import { remembered } from "./common/remembered.mjs";
import { setUpCurveTables } from "./frame/curve-tables.mjs";
import { setUpDots } from "./frame/dots.mjs";
import { setUpMasthead, setUpTheme } from "./frame/masthead.mjs";
import { setUpNewStudy } from "./frame/new-study.mjs";
import { notices } from "./frame/notices.mjs";
import { panels } from "./frame/panels.mjs";
import { setUpPresent } from "./frame/present.mjs";
import { status } from "./frame/status.mjs";
import { setUpStudyDialog } from "./frame/study-dialog.mjs";
import { KnownStudies, STUDIES_KEY } from "./session/known-studies.mjs";
import { address } from "./session/requests.js";
import { Server } from "./session/server.mjs";
import { Session } from "./session/session.mjs";
import { Stage } from "./session/stage.mjs";
import { Studies } from "./session/studies.mjs";
import { TabHistory } from "./session/tab-history.mjs";
import { setUpComparison } from "./steps/compare/comparison.mjs";
import { setUpKeptFrontiers } from "./steps/compare/kept-frontiers.mjs";
import { setUpProposals } from "./steps/compare/proposals.mjs";
import { setUpAssets } from "./steps/data/assets.mjs";
import { setUpCells } from "./steps/data/cells.mjs";
import { setUpCorrelations } from "./steps/data/correlations.mjs";
import { setUpFiles } from "./steps/data/files.js";
import { setUpHistory } from "./steps/data/history.mjs";
import { setUpReading } from "./steps/data/reading.mjs";
import { setUpRiskSettings } from "./steps/data/risk.mjs";
import { setUpExport } from "./steps/deliver/export.mjs";
import { setUpOrders } from "./steps/deliver/orders.mjs";
import { setUpReport } from "./steps/deliver/report.mjs";
import { setUpShare } from "./steps/deliver/share.mjs";
import { setUpLimits } from "./steps/limits/list.mjs";
import { setUpSearch } from "./steps/limits/search.mjs";
import { setUpOverlays } from "./steps/trust/overlays.mjs";
import { setUpUncertainty } from "./steps/trust/uncertainty.mjs";
import { setUpViews } from "./steps/trust/views.mjs";
import { setUpWalkForward } from "./steps/trust/walk-forward.mjs";

// Each takes the session, and the studies.
const PARTS = [
  ...[setUpMasthead, setUpStudyDialog, setUpNewStudy, setUpCurveTables, setUpDots],
  ...[setUpFiles, setUpReading, setUpRiskSettings, setUpAssets, setUpCorrelations],
  ...[setUpHistory, setUpCells],
  ...[setUpLimits, setUpSearch],
  ...[setUpOverlays, setUpUncertainty, setUpViews, setUpWalkForward],
  ...[setUpProposals, setUpKeptFrontiers, setUpComparison],
  ...[setUpReport, setUpShare, setUpExport, setUpOrders],
];

callbacks.showError = (text) => status.say(text);
await startDash();
setUpTheme();

const server = new Server(status);
const tabHistory = new TabHistory(history, (id) => address(id ? `/f/${id}` : "/"));
const makeStage = (handlers) => new Stage(byId("explorer"), handlers);
const session = new Session({ server, notices, makeStage });
const known = new KnownStudies(remembered);
const studies = new Studies({ session, server, notices, tabHistory, known });
window.testHook = { session, explorer: session.explorer };

panels.setUp(session, tabHistory);
const showMode = setUpPresent(session, studies);
for (const setUp of PARTS) setUp(session, studies);
onClick("cancel", () => session.abandon());
for (const dialog of document.querySelectorAll("dialog")) {
  dialog.addEventListener("click", ({ target }) => {
    if (target === dialog || target.matches("[data-close]")) dialog.close();
  });
}

function arrive() {
  const id = /\/f\/([^/]+)\/?$/.exec(location.pathname)?.[1] ?? null;
  studies.arrive(id, byId("page").dataset.first || null);
  panels.showScreen();
  showMode();
}
const catchUp = () => document.hidden || studies.catchUp();
addEventListener("popstate", arrive);
addEventListener("beforeunload", () => tabHistory.flush());
addEventListener("focus", catchUp);
addEventListener("storage", ({ key }) => key === STUDIES_KEY && catchUp());
document.addEventListener("visibilitychange", catchUp);
arrive();
