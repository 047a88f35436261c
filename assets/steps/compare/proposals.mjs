// Proposals: portfolios that are saved under a name, and solved again once the limits overtake them.
import { button, element, percent } from "../../common/base.js";
import { byId, freeName, isBeingTyped, onEntry, setChildren } from "../../common/fields.mjs";
import { axisNames } from "../../explorer/figure.js";
import { withStanding } from "../../explorer/scene.mjs";
import { undoButton } from "../../frame/notices.mjs";
import { status } from "../../frame/status.mjs";

const LETTERS = "ABCDEFGHIJKL"; // one for each that a study may have
const LONGEST_NAME = 120;
const SAME_RISK = 5e-5;

const setProposals = (session, pins, label) => session.setView({ pins }, label);

/** `saving` is the step of Undo that has just saved it, which then takes in the name. */
function rename(session, before, typed, saving = null) {
  const [{ pins }, name] = [session.view, typed.trim()];
  const index = pins.findIndex((pin) => pin.name === before);
  if (name === before || index < 0) return true;
  if (!name || pins.some((pin) => pin.name === name)) {
    status.say("Give the proposal a name that no other has.");
    return false;
  }
  const label =
    saving === session.state.past.at(-1) ? `Save ${name}` : `Rename ${before} to ${name}`;
  session.setView({ pins: pins.with(index, { ...pins[index], name }) }, label, saving);
  return true;
}

/** Put the proposal on the present frontier, at its risk or as near to that as the frontier gets. */
function solveAgain(session, pin) {
  const { id, curve, view, pending } = session;
  if (pending.length)
    return status.say("Your latest entries have no frontier. Change them, or undo.");
  // One that holds assets which are gone has only the risk that it had.
  const before = session.curveOf(pin.id);
  const risk = pin.point?.x ?? before.riskAt(pin.place);
  const place = pin.sameRisk ?? curve.placeOfRisk(risk);
  const pins = view.pins.map((one) =>
    one.name === pin.name ? { name: pin.name, id, place } : one,
  );
  setProposals(session, pins, `Solve ${pin.name} again`);
  session.explorer.hold(place);
  session.explorer.graph.focus({ preventScroll: true, focusVisible: false }); // the button is gone
  const [reached, measure] = [curve.riskAt(place), axisNames(curve).x.toLowerCase()];
  const totalRisk = (one, at) => percent((one.total ?? one).riskAt(at));
  const remarks = [
    Math.abs(reached - risk) >= SAME_RISK &&
      `No portfolio on this frontier has a ${measure} of ${percent(risk)}, so "${pin.name}" now has ${percent(reached)}.`,
    curve.benchmark &&
      !before.benchmark &&
      `Risk is now tracking error. Its total risk was ${totalRisk(before, pin.place)}, and is ${totalRisk(curve, place)}.`,
  ].filter(Boolean);
  return remarks.length && status.say(remarks.join(" "), "warning", undoButton(session));
}

const overtakenLine = (session, pin) =>
  element(
    "div",
    { class: "overtaken" },
    element("p", {}, element("em", { class: "badge" }, "Overtaken"), pin.overtaken),
    button("Solve again", () => solveAgain(session, pin), {
      title: "At the same risk",
      "aria-label": `Solve again: ${pin.name}`,
    }),
  );

/** A proposal's row in Compare. Its field outlasts each redraw, so that typing is never cut off. */
function proposalRow(session, name) {
  const input = element("input", {
    maxlength: LONGEST_NAME,
    value: name,
    "aria-label": `Name of ${name}`,
  });
  onEntry(input, (typed) => rename(session, name, typed) || (input.value = name));
  const remove = () => {
    const others = session.view.pins.filter((pin) => pin.name !== name);
    setProposals(session, others, `Remove ${name}`);
  };
  const [figures, standing] = [element("span"), element("div")];
  const remover = button("×", remove, {
    class: "link remove",
    "aria-label": `Remove ${name}`,
    title: "Remove",
  });
  const show = (pin) => {
    const risk = axisNames(session.curve).x.toLowerCase();
    const text = pin.point
      ? `${percent(pin.point.y)} at ${percent(pin.point.x)} ${risk}`
      : "Of other assets";
    const go = () => session.explorer.hold(pin.sameRisk);
    const isOnCurve = pin.point && !pin.overtaken;
    figures.replaceChildren(
      isOnCurve ? button(text, go, { class: "link", title: "Go to it" }) : text,
    );
    standing.replaceChildren(
      pin.overtaken && session.isAlike(pin.id) ? overtakenLine(session, pin) : "",
    );
    if (!isBeingTyped(input)) input.value = name;
  };
  return { node: element("li", {}, input, figures, remover, standing), show };
}

/** It is saved at once under the next free name, which can be typed over there and then. */
function setUpSaving(session) {
  const { explorer } = session;
  const field = element("input", {
    id: "proposal-name",
    maxlength: LONGEST_NAME,
    "aria-label": "Name of the proposal",
  });
  const naming = element(
    "form",
    { class: "naming", hidden: true },
    field,
    element("button", { class: "primary" }, "Done"),
  );
  let [saved, step] = [null, null];
  const save = () => {
    const { pins } = session.view;
    if (pins.length >= LETTERS.length)
      return status.say("A study has twelve proposals at most. Remove one first.");
    const stem = session.curve.isAveraged ? "Averaged" : "Proposal";
    saved = freeName(
      stem,
      pins.map(({ name }) => name),
      LETTERS,
    );
    setProposals(
      session,
      [...pins, { name: saved, id: session.id, place: explorer.place }],
      `Save ${saved}`,
    );
    [naming.hidden, field.value, step] = [false, saved, session.state.past.at(-1)];
    field.setAttribute("data-entered", ""); // until it is typed in, Ctrl+Z takes the proposal back
    return field.select();
  };
  const saver = button("Save proposal", save, { id: "save-proposal", class: "primary" });
  const finish = () => {
    const name = saved;
    [saved, naming.hidden] = [null, true];
    if (name) rename(session, name, field.value, step);
  };
  field.addEventListener("input", () => field.removeAttribute("data-entered"));
  naming.addEventListener(
    "focusout",
    ({ relatedTarget }) => naming.contains(relatedTarget) || finish(),
  );
  naming.addEventListener("submit", (event) => {
    event.preventDefault();
    finish();
    saver.focus();
  });
  field.addEventListener("keydown", ({ key }) => {
    if (key !== "Escape") return;
    field.value = saved;
    naming.requestSubmit();
  });
  session.addEventListener("change", () => {
    saver.disabled = session.pending.length > 0;
    saver.title = saver.disabled ? "Your latest entries have no frontier" : "";
    if (saved && !session.view.pins.some(({ name }) => name === saved)) finish();
  });
  explorer.actions.prepend(saver, naming);
}

export function setUpProposals(session) {
  setUpSaving(session);
  let rows = new Map();
  session.addEventListener("change", () => {
    const { curve, view, state } = session;
    const pins = view.pins.map((pin) => withStanding(pin, curve, state.marks));
    rows = new Map(pins.map(({ name }) => [name, rows.get(name) ?? proposalRow(session, name)]));
    for (const pin of pins) rows.get(pin.name).show(pin);
    setChildren(
      byId("proposals"),
      [...rows.values()].map(({ node }) => node),
    );
    byId("no-proposals").hidden = pins.length > 0;

    // A limit is changed in its own step, so that is where its effect on the proposals is told.
    const overtaken = pins.filter((pin) => pin.overtaken && session.isAlike(pin.id));
    const item = (pin) =>
      element("li", {}, element("strong", {}, pin.name), overtakenLine(session, pin));
    byId("overtaken").replaceChildren(...overtaken.map(item));
    Object.assign(byId("compare-tab").dataset, {
      count: pins.length || "",
      overtaken: overtaken.length || "",
    });
  });
}
