// Scenarios: frontiers kept under a name, and drawn behind the one being edited.
import { setField } from "../../bridge.mjs";
import { button, element } from "../../common/base.js";
import { scenarioColour } from "../../explorer/figure.js";
import { status } from "../../frame/status.mjs";

export const MOST_SCENARIOS = 12;
const MOST = MOST_SCENARIOS;

export const setUpScenarios = (session) => {
  const [input, keep, list] = ["scenario-name", "keep-scenario", "scenarios"].map((id) =>
    document.getElementById(id),
  );

  const keepScenario = () => {
    if (session.pending.length)
      return status.say("Your latest entries have no frontier to keep. Change them, or undo.");
    const { scenarios } = session.view;
    const names = scenarios.map(({ name }) => name);
    let name = input.value.trim();
    for (let number = 1; !name; number++)
      if (!names.includes(`Scenario ${number}`)) name = `Scenario ${number}`;
    if (names.includes(name))
      return status.say(`There is a scenario named "${name}" already. Choose another name.`);
    if (names.length === MOST)
      return status.say("Twelve scenarios are kept, which is the most. Remove one first.");
    setField("scenario-name", { value: "" });
    session.setItems("scenarios", [...scenarios, { name, id: session.id }]);
  };
  keep.addEventListener("click", keepScenario);
  input.addEventListener("keydown", (event) => event.key === "Enter" && keepScenario());

  session.addEventListener("change", () => {
    const { scenarios } = session.view;
    const drawn = session.explorer.scene.scenarios.map(({ index }) => index);
    const item = ({ name, id }, index) => {
      const whyHidden = session.isAlike(id) ? "other risk measure or period" : "other assets";
      const remove = () => session.setItems("scenarios", scenarios.toSpliced(index, 1));
      return element(
        "li",
        {},
        element("i", { style: `background:var(--${scenarioColour(index)})` }),
        element(
          "span",
          { title: name },
          name,
          !drawn.includes(index) && element("small", {}, ` (${whyHidden})`),
        ),
        id !== session.id &&
          button("Open", () => session.restore(id), {
            class: "link",
            "aria-label": `Open ${name}`,
          }),
        button("×", remove, { class: "link", "aria-label": `Remove ${name}`, title: "Remove" }),
      );
    };
    list.replaceChildren(...scenarios.map(item));
  });
};
