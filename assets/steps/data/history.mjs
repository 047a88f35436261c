// The history: each asset's coverage in time, and its growth.
import { button, counted, element, percent } from "../../common/base.js";
import { byId } from "../../common/fields.mjs";
import { ask } from "../../session/requests.js";
import { panels } from "../../frame/panels.mjs";
import { shape } from "../../common/svg.mjs";

const TYPING_MS = 200;

/** Growth on the asset's own logarithmic scale, over the band of the dates that are used. */
function timeline({ line }, [from, to]) {
  const known = line.filter((value) => value !== null);
  const [low, high] = [Math.min(...known), Math.max(...known)];
  const point = (value, k) =>
    `${(k + 0.5) / line.length} ${0.9 - (0.8 * (value - low)) / (high - low || 1)}`;
  const step = (value, k) =>
    value === null
      ? ""
      : (line[k - 1] ?? null) === null
        ? `M${point(value, k)}h0`
        : `L${point(value, k)}`;
  return shape(
    "svg",
    { viewBox: "0 0 1 1", preserveAspectRatio: "none", "aria-hidden": true },
    shape("rect", { x: from, width: to - from, height: 1 }),
    shape("path", { d: line.map(step).join("") }),
  );
}

function table(session, { assets, span, used, drop }) {
  const row = (asset) => {
    const { name, first, last, count, growth, isUsed } = asset;
    const isDropped = drop.includes(name);
    const others = isDropped ? drop.filter((one) => one !== name) : [...drop, name];
    const text = isDropped ? "Use" : "Leave out";
    const toggle = button(text, () => session.edit({ method: { drop: others } }), {
      class: "link",
      "aria-label": `${text} ${name}`,
    });
    const cells = [
      timeline(asset, used),
      first,
      last,
      count.toLocaleString("en"),
      growth === null ? "" : percent(growth, 0, true),
      toggle,
    ];
    return element(
      "tr",
      { class: !isUsed && "is-unused", "data-name": name },
      element("th", { scope: "row", title: name }, name),
      ...cells.map((cell) => element("td", {}, cell)),
    );
  };
  const axis = element("div", {}, ...span.map((label) => element("span", {}, label)));
  const headings = ["Asset", axis, "From", "To", "Periods", "Growth", "Estimate"];
  const head = element("tr", {}, ...headings.map((text) => element("th", { scope: "col" }, text)));
  return element("table", {}, element("thead", {}, head), element("tbody", {}, ...assets.map(row)));
}

export function setUpHistory(session) {
  const search = byId("history-search");
  let shown = null;
  let timer = null;

  async function fill() {
    const asked = JSON.stringify([session.id, search.value]);
    if (asked === shown) return;
    shown = asked;
    const answer = await ask("POST", `/page/frontiers/${session.id}/history`, {
      search: search.value,
    });
    if (asked !== shown) return;
    const { error, assets, matching } = answer;
    const some =
      assets?.length < matching
        ? ` The ${assets.length} shortest of ${counted(matching, "asset")} are shown.`
        : "";
    byId("history-hint").textContent =
      error ?? `Each line is an asset's growth. The shaded dates are those used.${some}`;
    byId("history-view").replaceChildren(error ? "" : table(session, answer));
  }

  panels.onShow("history", fill);
  session.addEventListener("change", () =>
    panels.setAvailable("history", session.curve.method.length > 0),
  );
  search.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(fill, TYPING_MS);
  });
}
