// The report, shown as it will print.
import { element, saveFile } from "../../common/base.js";
import { byId } from "../../common/fields.mjs";
import { askPage } from "../../session/requests.js";

const STALE = "Your latest entries have no frontier. The report is of the last good one.";

const NO_PERIOD = "The figures' period is not stated. If they are yearly, say so under Data.";

const doubts = ({ pending, curve }) =>
  [pending.length && STALE, !curve.period.inYear && NO_PERIOD].filter(Boolean).join(" ");

export function setUpReport(session) {
  const [dialog, view, said] = ["report-dialog", "report-view", "report-status"].map(byId);
  const tools = ["print-report", "save-report"].map(byId);
  const print = () => view.firstChild?.contentWindow.print();
  let round = 0;

  byId("report").addEventListener("click", async () => {
    const own = ++round;
    view.replaceChildren();
    said.textContent = "Writing the report…";
    for (const tool of tools) tool.disabled = true;
    dialog.showModal();
    const wanted = { ...session.viewToSend, held: { place: session.explorer.place } };
    const { page, error } = await askPage(`/api/frontiers/${session.id}/report`, { view: wanted });
    if (own !== round) return;
    said.textContent = error ?? doubts(session);
    if (error) return;
    view.append(element("iframe", { title: "The report", srcdoc: page }));
    for (const tool of tools) tool.disabled = false;
  });
  tools[0].addEventListener("click", print);
  tools[1].addEventListener("click", () => {
    const file = new Blob([view.firstChild.srcdoc], { type: "text/html" });
    saveFile(`${session.curve.title} report.html`, file);
  });
  dialog.addEventListener("keydown", (event) => {
    if (!((event.ctrlKey || event.metaKey) && event.key === "p")) return;
    event.preventDefault();
    print();
  });
}
