// A tab that is there only where it applies, and is filled only while it is open.
import { byId } from "../common/fields.mjs";

export function optionalTab(name, fill) {
  const [tab, panel] = [byId(`${name}-tab`), byId(`${name}-panel`)];
  new MutationObserver(() => panel.hidden || fill()).observe(panel, {
    attributeFilter: ["hidden"],
  });
  return {
    open: () => panel.hidden && !tab.hidden && tab.click(),
    update(applies) {
      if (!applies && !panel.hidden) byId("close-tab").click();
      tab.hidden = !applies;
      if (!panel.hidden) fill();
    },
  };
}
