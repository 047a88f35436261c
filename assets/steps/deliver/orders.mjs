// Orders: the trades to the held point or to a proposal, for a portfolio's value.
import { callbacks, gridFunctions, setField } from "../../bridge.mjs";
import { byId, setOptions } from "../../common/fields.mjs";
import { download } from "../../session/requests.js";
import { status } from "../../frame/status.mjs";
import { panels } from "../../frame/panels.mjs";
import { enterCells, takePastedCells } from "../../tables/cell-entry.mjs";
import { typedSum } from "../../tables/figures.mjs";

gridFunctions.shareCount = (count, isSigned) =>
  count
    ?.toLocaleString("en", {
      maximumFractionDigits: 8,
      signDisplay: isSigned ? "exceptZero" : "auto",
    })
    .replace("-", "−") ?? "";

export function setUpOrders(session) {
  const [choice, field] = ["order-portfolio", "order-value"].map(byId);

  const fractions = byId("order-fractions");
  const hasFractions = () => !!session.view.display.fractionalShares;
  /** The typed value, or else that of the shares held. */
  const portfolioValue = () => session.view.value ?? session.curve.currentValue;

  const chosen = () => {
    const { pins, held } = session.viewToSend;
    const point = held && { name: "Held point", id: session.id, place: held.place };
    return pins.find(({ name }) => name === choice.value) ?? point;
  };
  panels.feedGrid("orders", () => ({
    view: {
      pins: [chosen()].filter(Boolean),
      value: session.view.value,
      display: { fractionalShares: hasFractions() },
    },
  }));

  // Orders must not change as the pointer passes over the plot.
  panels.onShow("orders", () => chosen() || session.explorer.hold());
  choice.addEventListener("change", () => {
    // The readout goes to the same portfolio, if that is on the curve.
    const pin = session.explorer.scene.pins.find(({ name }) => name === choice.value);
    if (!pin?.overtaken) session.explorer.hold(pin?.sameRisk);
    panels.refresh();
  });
  fractions.addEventListener("click", () => {
    const label = hasFractions() ? "Whole lots" : "Fractional shares";
    session.setSwitch("fractionalShares", !hasFractions(), label);
  });
  let shown = null;
  field.addEventListener("change", () => {
    const value = typedSum(field.value);
    shown = undefined; // an emptied field shows the value of the shares again
    if (value === null || value > 0) session.setView({ value }, "Enter the portfolio's value");
    else status.say(`"${field.value}" is not a value. Type an amount such as 250,000.`);
  });
  byId("order-csv").addEventListener("click", async () => {
    const [pin, value] = [chosen(), portfolioValue()];
    if (!pin || !value) return status.say("Orders need a portfolio and its value. Give both.");
    const path = `/api/frontiers/${session.id}/orders.csv?value=${encodeURIComponent(value)}`;
    const { error } = await download(path, { pin, ...(hasFractions() && { lots: 0 }) });
    return error && status.say(error);
  });

  takePastedCells(session, "orders-grid");
  callbacks.ordersEdited = (events) => {
    for (const { rowId, colId, value } of events ?? []) enterCells(session, [rowId], colId, value);
  };

  session.addEventListener("change", () => {
    const [{ pins }, value] = [session.viewToSend, portfolioValue()];
    fractions.ariaChecked = String(hasFractions());
    setOptions(choice, [["", "The held point"], ...pins.map(({ name }) => [name, name])]);
    if (value !== shown)
      setField("order-value", {
        value: value?.toLocaleString("en", { maximumFractionDigits: 2 }) ?? "",
      });
    shown = value;
  });
}
