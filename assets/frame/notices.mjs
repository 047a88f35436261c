// What the user is told of the session's work, with the way out beside each message.
import { showCellsButton } from "../steps/data/cells.mjs";
import { choiceField } from "../common/choices.mjs";
import { button } from "../common/base.js";
import { byId } from "../common/fields.mjs";
import { status } from "./status.mjs";

const PASSING = ["busy", "unavailable", "stopped"];

export const notices = {
  clear: () => status.clear(),

  refuse: (text) => status.say(text),

  cancelled: () => status.say("Cancelled. The frontier is as it was.", "info"),

  afresh: (text, undo) => status.say(text, "info", button("Undo", undo)),

  failed({ error, kind }, retry) {
    const controls = retry && PASSING.includes(kind) ? [button("Try again", retry)] : [];
    status.say(error, "error", ...controls);
  },

  infeasible({ error }, undo) {
    status.say(`${error} The last good frontier is shown.`, "error", button("Undo", undo));
  },

  /** A correlation that does not fit the others. */
  misfit({ error, pair, valid }, edit, undo) {
    const use = (value) => button(`Use ${value}`, () => edit({ correlations: [[...pair, value]] }));
    const repair = button("Repair the matrix", () => edit({ repair: true }), { id: "repair" });
    status.say(error, "error", ...(valid ?? []).map(use), repair, button("Undo", undo));
  },

  unread({ error, kind, question, reading }, answer) {
    const asked = reading?.choices.find(({ key }) => key === question?.key);
    if (asked) status.say(question.text, "info", choiceField({ ...asked, value: null }, answer));
    else if (kind === "indefinite") {
      const repair = () => answer("repair", "yes");
      const control = button("Repair the matrix", repair, { id: "repair", class: "primary" });
      status.say(error, "error", control);
    } else if (kind === "infeasible" && reading?.follows) {
      status.say(`${error} Change a limit, and the new files are tried again.`);
    } else
      status.say(
        error,
        kind === "incomplete" ? "info" : "error",
        ...(reading ? [showCellsButton()] : []),
      );
  },

  /** The notes say it too, but on a narrow screen they are far below the plot. */
  warnOf(notes) {
    const warnings = notes.filter(({ warning }) => warning).map(({ text }) => text);
    if (warnings.length && byId("upload").offsetTop > innerHeight) {
      status.say(warnings.join(" "), "warning");
    }
  },

  expired: () => status.say("Some scenarios or pins have expired, and are left out.", "warning"),
};
