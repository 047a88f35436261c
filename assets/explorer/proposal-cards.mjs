// The proposals as cards under the plot, for an audience: each with its figures and its mix.
import { button, element, percent } from "../common/base.js";
import { axisNames } from "./figure.js";

const MOST_NAMED = 3;
const MOST_STRIPES = 12;

/** A proposal's long positions, the largest first, in the colours that its assets have now. */
function largestHoldings(pin, curve, palette) {
  const { assets, weights } = pin.curve.weights.at(pin.place, "weights");
  const holdings = assets.map((asset, k) => ({ name: pin.curve.names[asset], weight: weights[k] }));
  return holdings
    .filter(({ weight }) => weight > 0)
    .sort((a, b) => b.weight - a.weight)
    .slice(0, MOST_STRIPES)
    .map((one) => ({ ...one, colour: palette.ofAsset(curve.names.indexOf(one.name)) }));
}

/** A card holds the crosshair at its proposal, unless that is no longer on the frontier. */
export function proposalCards({ curve, pins }, palette, hold) {
  const risk = axisNames(curve).x.toLowerCase();
  return pins.map((pin) => {
    const holdings = largestHoldings(pin, curve, palette);
    const stripe = ({ weight, colour }) =>
      element("i", { style: `width:${100 * weight}%;background:${colour}` });
    const named = holdings
      .slice(0, MOST_NAMED)
      .map(({ name, weight }) => `${name} ${percent(weight, 0)}`);
    const card = pin.overtaken
      ? element("div", { class: "is-overtaken", title: pin.overtaken })
      : button("", () => hold(pin.sameRisk));
    card.append(
      element(
        "strong",
        {},
        pin.name,
        pin.overtaken && element("em", { class: "badge" }, "Overtaken"),
      ),
      element("span", {}, `${percent(pin.point.y)} at ${percent(pin.point.x)} ${risk}`),
      element("span", { class: "stripes" }, ...holdings.map(stripe)),
      element("small", {}, named.join(" · ")),
      element("small", { class: "reason" }, pin.overtaken),
    );
    return element("li", {}, card);
  });
}
