// Files to take away: the server's exports, the plot as a picture, and the crosshair's weights.
import { counted, saveFile } from "../../common/base.js";
import { byId, onClick } from "../../common/fields.mjs";
import { status } from "../../frame/status.mjs";
import { download } from "../../session/requests.js";

const PATIENCE_MS = 2000;
const WRITING = "The file is being written. It is saved when it is ready, and you can work on.";

async function save(session, format) {
  if (format === "png" || format === "svg") {
    return saveFile(`frontier.${format}`, await session.explorer.plot.image(format));
  }
  const slow = setTimeout(() => status.say(WRITING, "info"), PATIENCE_MS);
  const path = `/api/frontiers/${session.id}/export.${format}`;
  const { error } = await download(path, { view: session.viewToSend });
  clearTimeout(slow);
  return error ? status.say(error) : status.withdraw(WRITING);
}

/** What the user should know before anything is sent. */
function doubtsOf({ pending, explorer }) {
  if (pending.length) {
    return "Your latest entries have no frontier. A report, a link or a file has the limits from before them.";
  }
  const count = explorer.scene.pins.filter(({ overtaken }) => overtaken).length;
  return count
    ? `The limits have overtaken ${counted(count, "proposal")}. See Compare before you send this.`
    : "";
}

export function setUpExport(session) {
  const choices = [...document.querySelectorAll("[data-export]")];
  for (const choice of choices) {
    choice.addEventListener("click", async () => {
      choice.ariaBusy = "true";
      await save(session, choice.dataset.export);
      choice.ariaBusy = "false";
    });
  }
  onClick("download-portfolio", () => session.explorer.downloadWeights());
  session.addEventListener("change", () => {
    const { dots, pins } = session.view;
    const lacking = { "csv?table=dots": !dots, "csv?table=pins": !pins.length };
    for (const choice of choices) choice.hidden = !!lacking[choice.dataset.export];
    const doubts = doubtsOf(session);
    Object.assign(byId("deliver-doubts"), { textContent: doubts, hidden: !doubts });
  });
}
