// The start of the offline page, whose data are in the file itself.
import { button, element, setTheme } from "../common/base.js";
import { attachMenu } from "../common/menu.mjs";
import { messageNodes } from "../common/messages.mjs";
import { Curve } from "./curve.js";
import { Explorer } from "./explorer.mjs";
import { proofOf } from "./proof.mjs";
import { sceneOf } from "./scene.mjs";

const saved = JSON.parse(document.getElementById("frontier-data").textContent);
const curves = saved.curves.map((payload, id) => Object.assign(new Curve(payload), { id }));
const [curve, root] = [curves[0], document.getElementById("explorer")];
curve.overlays = saved.overlays;
setTheme(null);

const proof = element("div", { id: "proof", class: "stack", role: "note" }, ...proofOf(curve));
const ask = button("What is proven?", () => {}, { id: "certificate", class: "quiet" });
attachMenu(ask, proof);
document.querySelector(".masthead").append(ask, proof);

for (const { text } of curve.notes.filter(({ warning }) => warning)) {
  root.append(element("div", { class: "notice is-warning" }, ...messageNodes(text)));
}
const explorer = new Explorer(root);
const download = () => explorer.downloadWeights();
explorer.actions.prepend(button("Download CSV", download, { id: "download-portfolio" }));
explorer.show(sceneOf(curve, saved.marks, saved.view, (id) => curves[id]));
explorer.caution(curve.cautions);
