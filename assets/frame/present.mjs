// Present: the title, the curve, the weights and the proposals in large type. A link opens so.
import { counted } from "../common/base.js";
import { byId, onClick } from "../common/fields.mjs";
import { attachMenu } from "../common/menu.mjs";
import { messageNodes } from "../common/messages.mjs";
import { isLink } from "../session/ids.mjs";
import { panels } from "./panels.mjs";

/** Gives the function that shows the mode which the history entry and the address call for. */
export function setUpPresent(session, studies) {
  const [root, { tabHistory }] = [document.documentElement, studies];
  const show = () => {
    const isShared = isLink(session.state.address);
    const isPresenting = isShared || !!tabHistory.screen.isPresenting;
    [byId("edit-copy").hidden, byId("stop-presenting").hidden] = [!isShared, isShared];
    if (root.classList.contains("is-presenting") === isPresenting) return;
    root.classList.toggle("is-presenting", isPresenting);
    panels.showScreen();
    if (session.id) session.explorer.refresh();
  };
  const present = (isPresenting) => {
    tabHistory.go({ isPresenting });
    show();
    byId(isPresenting ? "frontier-graph" : "present").focus({ focusVisible: false });
  };
  onClick("present", () => present(true));
  onClick("stop-presenting", () => present(false));
  onClick("edit-copy", () => studies.editCopy());
  // Before the plot hears it, where Escape releases the point.
  const onKey = ({ key }) => {
    const isInMenu = document.querySelector(":popover-open");
    if (key === "Escape" && tabHistory.screen.isPresenting && !isInMenu && !session.view.held)
      present(false);
  };
  addEventListener("keydown", onKey, { capture: true });

  const [opener, menu] = ["presented-warnings", "warnings-menu"].map(byId);
  attachMenu(opener, menu);
  session.addEventListener("change", () => {
    const { title, notes } = session.curve;
    const warnings = notes.filter(({ warning }) => warning);
    byId("presented-title").textContent = title;
    Object.assign(opener, {
      hidden: !warnings.length,
      textContent: counted(warnings.length, "warning"),
    });
    menu.replaceChildren(...warnings.flatMap(({ text }) => messageNodes(text)));
    show();
  });
  return show;
}
