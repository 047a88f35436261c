// The Orders tab: the trades to the held point or to a pin, for a portfolio's value.
import {
  byId,
  callbacks,
  download,
  refreshTab,
  setField,
  setOptions,
  status,
  tabSources,
} from "../globals.mjs";
import { enterCells, takePastedCells } from "./cell-entry.mjs";
import { typedSum } from "./figures.mjs";

export function setUpOrdersTab(session) {
  const [tab, choice, field] = ["orders-tab", "order-portfolio", "order-value"].map(byId);

  const chosen = () => {
    const { pins, held } = session.viewToSend;
    const point = held && { name: "Held point", id: session.id, place: held.place };
    return pins.find(({ name }) => name === choice.value) ?? point;
  };
  tabSources.orders = () => ({
    view: { pins: [chosen()].filter(Boolean), value: session.view.value },
  });

  session.addEventListener("orders", () => {
    session.explorer.hold();
    [tab.hidden, choice.value] = [false, ""];
    tab.click();
    if (!session.view.value) field.focus();
  });
  choice.addEventListener("change", refreshTab);
  field.addEventListener("change", () => {
    const value = typedSum(field.value);
    if (value === null || value > 0) session.setView({ value });
    else status.say(`"${field.value}" is not a value. Type an amount such as 250,000.`);
  });
  byId("order-csv").addEventListener("click", async () => {
    const [pin, { value }] = [chosen(), session.view];
    if (!pin || !value) return status.say("Orders need a portfolio and its value. Give both.");
    const path = `/api/frontiers/${session.id}/orders.csv?value=${encodeURIComponent(value)}`;
    const { error } = await download(path, { pin });
    return error && status.say(error);
  });

  takePastedCells(session, "orders-grid");
  callbacks.ordersEdited = (events) => {
    for (const { rowId, colId, value } of events ?? []) enterCells(session, [rowId], colId, value);
  };

  let shown = null;
  session.addEventListener("change", () => {
    const { pins, value = null } = session.viewToSend;
    setOptions(choice, [["", "The held point"], ...pins.map(({ name }) => [name, name])]);
    if (value) tab.hidden = false;
    if (value !== shown)
      setField("order-value", {
        value: value?.toLocaleString("en", { maximumFractionDigits: 2 }) ?? "",
      });
    shown = value;
  });
}
