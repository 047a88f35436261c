// What the user is told of the session's work, with the way out beside each message.
import { button, counted } from "../common/base.js";
import { choiceField } from "../common/choices.mjs";
import { panels } from "./panels.mjs";
import { status } from "./status.mjs";

const PASSING = ["busy", "unavailable", "stopped"];

/** Undo for the step that a notice is about. It goes once that is no longer the last. */
export function undoButton(session) {
  const node = button("Undo", () => session.undo());
  // A notice may be written just before its step is made.
  queueMicrotask(() => {
    const [step, watch] = [session.state.past.at(-1), new AbortController()];
    const check = () => {
      if (session.state.past.at(-1) !== step) node.remove();
      if (!node.isConnected) watch.abort();
    };
    session.addEventListener("change", check, { signal: watch.signal });
  });
  return node;
}

const showCellsButton = () =>
  button("Show the cells", () => panels.open("cells"), { class: "link" });

/** A button that settles what its message is about. */
const answerButton = (text, act) =>
  button(text, () => {
    status.clear();
    act();
  });

function failed({ error, kind }, retry) {
  const controls = retry && PASSING.includes(kind) ? [button("Try again", retry)] : [];
  status.say(error, "error", ...controls);
}

/** A correlation that does not fit the others. */
function misfit({ error, pair, valid }, session) {
  const use = (value) =>
    button(`Use ${value}`, () => session.edit({ correlations: [[...pair, value]] }));
  const repair = button("Repair the matrix", () => session.edit({ repair: true }), {
    id: "repair",
  });
  status.say(error, "error", ...(valid ?? []).map(use), repair, undoButton(session));
}

export const notices = {
  clear: status.retire,
  failed,
  cancelled: () => status.say("Cancelled. The frontier is as it was.", "info"),
  expired: () =>
    status.say("Some proposals or kept frontiers have expired, and are left out.", "warning"),
  caughtUp(session) {
    const text = "This study was changed in another tab or browser, and is now up to date here.";
    status.say(text, "info", undoButton(session));
  },
  swapped: () =>
    status.say(
      "Yours is now the study. The other version is a copy, under the study's name.",
      "info",
    ),

  /** `remedies` are null if the other version is gone. */
  savedAsCopy({ error }, remedies) {
    const controls = remedies && [
      answerButton("Open the other version", remedies.openOther),
      answerButton("Make mine the study", remedies.replaceOther),
    ];
    const text = `${error} Nothing was overwritten: your version is saved as a copy, at a new address.`;
    status.insist(text, ...(controls ?? []));
  },

  /** Entries that gave no frontier. */
  unsolved(failure, session, retry) {
    if (failure.kind === "infeasible") status.say(failure.error, "error", undoButton(session));
    else if (failure.kind === "indefinite") misfit(failure, session);
    else failed(failure, retry);
  },

  /** Files that gave no frontier. `answer` sets an option of their reading. */
  unread({ error, kind, question, reading }, answer) {
    const asked = reading?.choices.find(({ key }) => key === question?.key);
    if (asked) status.say(question.text, "info", choiceField({ ...asked, value: null }, answer));
    else if (kind === "indefinite") {
      const repair = () => answer("repair", "yes");
      status.say(
        error,
        "error",
        button("Repair the matrix", repair, { id: "repair", class: "primary" }),
      );
    } else if (kind === "infeasible" && reading?.follows) {
      status.say(`${error} Change a limit, and the new files are tried again.`);
    } else {
      status.say(
        error,
        kind === "incomplete" ? "info" : "error",
        ...(reading ? [showCellsButton()] : []),
      );
    }
  },

  /**
   * New files or entries have their frontier. A warning that they bring must be seen, though the Data step is
   * folded. `isNewStudy` says that they have taken the place of the `session`'s study.
   */
  loaded({ notes }, session, isNewStudy) {
    const earlier = session.curve?.notes ?? [];
    const isNew = ({ text, warning }) => warning && !earlier.some((note) => note.text === text);
    const warnings = panels.isOpen("files") ? [] : notes.filter(isNew);
    const review = () => panels.open("files");
    const texts = [
      isNewStudy &&
        `These are other assets, so they start a new study. "${session.curve.title}" stays as it was.`,
      warnings[0]?.text,
    ].filter(Boolean);
    const controls = [
      warnings.length && answerButton(`Review ${counted(warnings.length, "warning")}`, review),
      isNewStudy && undoButton(session),
    ].filter(Boolean);
    if (texts.length)
      status.say(texts.join(" "), warnings.length ? "warning" : "info", ...controls);
  },
};
