// The notice area: one message at a time, and the progress of the work under way.
import { button, element } from "../common/base.js";
import { byId } from "../common/fields.mjs";
import { messageNodes } from "../common/messages.mjs";

const PROGRESS_DELAY_MS = 350; // quick work shows no bar at all

let timer = null;
let isLasting = false;

export const status = {
  /** `tone` is "error", "warning" or "info". `controls` are ways out, shown under the text. */
  say(text, tone = "error", ...controls) {
    const close = button("Dismiss", status.clear, { class: "link" });
    const notice = byId("message");
    isLasting = false;
    notice.className = `notice is-${tone}`;
    notice.replaceChildren(
      ...messageNodes(text),
      element("div", { class: "row" }, ...controls, close),
    );
  },

  /** A warning that later work does not clear, since the user must have seen it. */
  insist(text, ...controls) {
    status.say(text, "warning", ...controls);
    isLasting = true;
  },

  clear() {
    isLasting = false;
    byId("message").replaceChildren();
  },

  /** Clear a message that the work has moved on from: any, or only one of this `tone`. */
  retire(tone = null) {
    if (!isLasting && (!tone || byId("message").matches(`.is-${tone}`))) status.clear();
  },

  /** Clear the message if it is still this one. */
  withdraw(text) {
    if (byId("message").textContent.includes(text)) status.clear();
  },

  begin(text) {
    status.progress(text);
    byId("page").ariaBusy = "true";
    timer ??= setTimeout(() => (byId("progress").hidden = false), PROGRESS_DELAY_MS);
  },

  /** `share` is how much is done, from 0 to 1, where that is known. */
  progress(text, share) {
    const bar = byId("progress-bar");
    if (share === undefined) bar.removeAttribute("value");
    else bar.value = share;
    byId("progress-text").textContent =
      share === undefined ? text : `${text} ${Math.round(100 * share)}%`;
  },

  end() {
    clearTimeout(timer);
    timer = null;
    byId("progress").hidden = true;
    byId("page").ariaBusy = "false";
  },
};

/** Call back with the number typed, or null for nothing. Anything else is refused, and false. */
export function withNumber(typed, parse, then, examples = "5 or 12.5") {
  const value = parse(typed);
  if (Number.isNaN(value)) status.say(`"${typed}" is not a number. Type one such as ${examples}.`);
  else then(value);
  return !Number.isNaN(value);
}
