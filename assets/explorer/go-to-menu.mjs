// The menu that sends the crosshair to a typed return or risk, or to a notable point.
import { button, element, setText } from "../common/base.js";
import { attachMenu } from "../common/menu.mjs";
import { typedTarget } from "./cursor.mjs";
import { axisNames, landmarks } from "./figure.js";

export class GoToMenu {
  constructor(explorer) {
    this.explorer = explorer;
    this.targets = Object.fromEntries(["y", "x"].map((axis) => [axis, this.#targetField(axis)]));
    this.complaint = element("p", { id: "target-error", class: "complaint", role: "alert" });
    this.jumps = element("div", { class: "menu-section", role: "group", "aria-label": "Points" });
    this.whyNoBest = element("p", { id: "no-best", class: "caption" });
    const fields = element("div", { class: "pair" }, this.targets.y.node, this.targets.x.node);
    const parts = [fields, this.complaint, this.jumps, this.whyNoBest];
    this.menu = element("div", { id: "go-to-menu" }, ...parts);
    const opener = button("Go to", () => {}, { id: "go-to" });
    attachMenu(opener, this.menu);
    this.menu.addEventListener("beforetoggle", () => {
      for (const { input } of Object.values(this.targets)) input.value = "";
      setText(this.complaint, "");
    });
    // On a phone the keyboard would cover the notable points.
    this.targets.x.input.autofocus = matchMedia("(pointer: fine)").matches;
    this.nodes = [opener, this.menu];
  }

  show(scene) {
    const names = axisNames(scene.curve);
    for (const [axis, { label }] of Object.entries(this.targets)) {
      setText(label, `Target ${names[axis].toLowerCase()} %`);
    }
    const jump = ({ key, place, text }) => {
      const go = () => {
        this.menu.hidePopover();
        this.explorer.hold(place);
      };
      const words = key.startsWith("same") ? `${text} as current` : text;
      return button(words, go, { id: `go-${key}`, class: "menu-item" });
    };
    this.jumps.replaceChildren(...landmarks(scene).map(jump));
    setText(this.whyNoBest, scene.marks.whyNoBest ?? "");
  }

  #targetField(axis) {
    const go = () => {
      if (!input.value.trim()) return;
      const { place, anchor, complaint } = typedTarget(
        this.explorer.scene.curve,
        axis,
        input.value,
      );
      if (anchor) this.explorer.hold(place, anchor);
      if (complaint) setText(this.complaint, complaint);
      else this.menu.hidePopover();
    };
    const input = element("input", {
      id: axis === "y" ? "target-return" : "target-risk",
      inputmode: "decimal",
      autocomplete: "off",
      enterkeyhint: "go",
      onchange: go,
      onkeydown(event) {
        if (event.key !== "Enter") return;
        event.preventDefault(); // or it would press the button that gets the focus back
        go();
      },
    });
    const label = element("span");
    return { label, input, node: element("label", { class: "field" }, label, input) };
  }
}
