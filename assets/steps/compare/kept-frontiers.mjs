// Kept frontiers: each has a name, and is drawn behind the one that is being edited.
import { setField } from "../../bridge.mjs";
import { button, element } from "../../common/base.js";
import { byId, freeName, onClick } from "../../common/fields.mjs";
import { scenarioColour } from "../../explorer/figure.js";
import { status } from "../../frame/status.mjs";

export const MOST_KEPT = 12;

function refusalToKeep({ pending, view }, name) {
  if (pending.length) return "Your latest entries have no frontier to keep. Change them, or undo.";
  if (view.scenarios.some((kept) => kept.name === name)) {
    return `A frontier is kept as "${name}" already. Choose another name.`;
  }
  return (
    view.scenarios.length === MOST_KEPT &&
    "A study keeps twelve frontiers at most. Remove one first."
  );
}

function item(session, { name, id }, index) {
  const isDrawn = session.explorer.scene.scenarios.some((kept) => kept.index === index);
  const whyHidden = session.isAlike(id)
    ? "Not drawn: another risk measure or period"
    : "Not drawn: other assets";
  const open = () => session.restore(id, `Open ${name}`);
  const remove = () =>
    session.setView({ scenarios: session.view.scenarios.toSpliced(index, 1) }, `Remove ${name}`);
  return element(
    "li",
    {},
    element("i", { style: `background:var(--${scenarioColour(index)})` }),
    element("span", {}, name, !isDrawn && element("small", {}, whyHidden)),
    id !== session.id && button("Open", open, { class: "link", "aria-label": `Open ${name}` }),
    button("×", remove, { class: "link remove", "aria-label": `Remove ${name}`, title: "Remove" }),
  );
}

export function setUpKeptFrontiers(session) {
  const input = byId("scenario-name");
  const suggestion = () =>
    freeName(
      "Frontier",
      session.view.scenarios.map(({ name }) => name),
    );
  const keep = () => {
    const name = input.value.trim() || suggestion();
    const refusal = refusalToKeep(session, name);
    if (refusal) return status.say(refusal);
    setField(input.id, { value: "" });
    return session.setView(
      { scenarios: [...session.view.scenarios, { name, id: session.id }] },
      `Keep ${name}`,
    );
  };
  onClick("keep-scenario", keep);
  input.addEventListener("keydown", ({ key }) => key === "Enter" && keep());
  session.addEventListener("change", () => {
    input.placeholder = suggestion();
    byId("scenarios").replaceChildren(
      ...session.view.scenarios.map((kept, index) => item(session, kept, index)),
    );
  });
}
