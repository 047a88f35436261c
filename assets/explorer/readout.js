// The panel beside the plot: the point's figures, its allocation, and ways to move and keep it.
import { button, counted, element, fixed, percent, setText } from "../common/base.js";
import { axisNames, currentPoint, landmarks, scenarioColour } from "./figure.js";
import { Holdings } from "./holdings.js";

function gainOnCurrent(curve, { x, y }) {
  const now = currentPoint(curve);
  const risk = curve.benchmark ? "tracking error" : "risk";
  const gains = `${percent(y - now.y, 2, true)} return, ${percent(x - now.x, 2, true)} ${risk}`;
  return `${gains}\non current, which has ${percent(now.y)} at ${percent(now.x)}`;
}

function costInWords({ inReturn, inRisk }) {
  const [earned, risk] = [inReturn, inRisk].map((cost) => `${fixed(1e4 * cost, 1)} bp`);
  return `The limits on holdings cost\n${earned} of return, or ${risk} of risk`;
}

export class Readout {
  /** `actions` has hold, release, target, setMode, download, complete and, on the live page, pin and orders. */
  constructor(actions) {
    this.actions = actions;
    this.figures = Object.fromEntries(
      ["y", "x", "ratio"].map((key) => [key, { term: element("dt"), value: element("dd") }]),
    );
    this.hindsight = element("p", { id: "hindsight", class: "caption" });
    this.where = element("p", { id: "segment", class: "caption" });
    this.totals = element("p", { id: "totals", class: "caption" });
    this.split = element("p", { id: "risk-split", class: "caption", title: "The risk from the factors, and the assets' own. Their squares add up." });
    this.trust = element("p", { id: "trust", class: "caption" });
    this.cost = element("p", { id: "cost", class: "caption" });
    this.gain = element("p", { id: "gain", class: "caption" });
    this.scenarios = element("table", { id: "scenario-readout" });
    const figures = Object.values(this.figures).map(({ term, value }) =>
      element("div", {}, term, value),
    );
    this.summary = element(
      "div",
      { id: "readout" },
      element("dl", {}, ...figures),
      this.hindsight,
      this.split,
      this.totals,
      this.where,
      this.cost,
      this.gain,
      this.trust,
      this.scenarios,
    );

    this.holdings = new Holdings(() => actions.hold());
    this.modes = element("div", {
      class: "segmented",
      role: "group",
      "aria-label": "Show the allocation as",
    });
    this.count = element("span", { class: "caption" });
    this.holdButton = button("Hold", () => (this.isHeld ? actions.release() : actions.hold()), {
      id: "hold",
    });
    this.jumps = element("div", { class: "jumps", role: "group", "aria-label": "Go to" });
    this.whyNoBest = element("p", { id: "no-best", class: "caption" });
    this.complaint = element("p", { id: "target-error", class: "complaint", role: "alert" });
    this.targets = Object.fromEntries(["y", "x"].map((axis) => [axis, this.#targetField(axis)]));

    this.node = element(
      "aside",
      { class: "readout card", "aria-label": "The portfolio under the crosshair" },
      this.summary,
      element("div", { class: "holdings-head" }, this.modes, this.count),
      element("div", { class: "holdings" }, this.holdings.list, this.holdings.tail),
      element(
        "div",
        { class: "readout-tools" },
        element(
          "div",
          { class: "row" },
          this.holdButton,
          actions.pin &&
            button("Pin", actions.pin, {
              id: "pin",
              title: "Keep this portfolio, to compare it",
            }),
          actions.orders &&
            button("Orders", actions.orders, { id: "orders", title: "The trades, in money and in shares" }),
          button("CSV", actions.download, {
            id: "download-portfolio",
            title: "Download these weights",
          }),
        ),
        element("div", { class: "pair" }, this.targets.y.node, this.targets.x.node),
        this.complaint,
        this.jumps,
        this.whyNoBest,
      ),
    );
  }

  /** What changes with the frontier, and not with the pointer. */
  prepare(scene) {
    const { curve, marks, scenarios, view } = scene;
    const names = axisNames(curve);
    this.listed = null;
    for (const [key, { term }] of Object.entries(this.figures)) setText(term, names[key]);
    for (const [axis, { label }] of Object.entries(this.targets)) {
      setText(label, `Target ${names[axis].toLowerCase()} %`);
    }
    const bases = { weights: null, active: curve.benchmark, trades: curve.current };
    const modes = Object.keys(bases).filter((mode) => mode === "weights" || bases[mode]);
    this.mode = [view.display.mode, "active", "weights"].find((mode) => modes.includes(mode));
    this.base = bases[this.mode]?.weights;
    const focused = this.modes.contains(document.activeElement);
    this.modes.replaceChildren(
      ...modes.map((mode) =>
        button(mode[0].toUpperCase() + mode.slice(1), () => this.actions.setMode(mode), {
          "aria-pressed": String(mode === this.mode),
          "data-mode": mode,
        }),
      ),
    );
    if (focused) this.modes.querySelector('[aria-pressed="true"]').focus();
    this.jumps.replaceChildren(
      ...landmarks(scene).map(({ key, place, text }) =>
        button(
          key.startsWith("same") ? `${text} as current` : text,
          () => this.actions.hold(place),
          {
            id: `go-${key}`,
            class: "link",
          },
        ),
      ),
    );
    setText(this.whyNoBest, marks.whyNoBest ?? "");
    this.complain("");
    this.scenarios.replaceChildren(
      ...(scenarios.length
        ? [element("caption", {}, "At the same risk, against this frontier")]
        : []),
      ...scenarios.map(({ name, index }) => {
        const swatch = element("i", {
          style: `background:var(--${scenarioColour(index)})`,
        });
        return element(
          "tr",
          {},
          element("th", { scope: "row", title: name }, swatch, name),
          element("td"),
          element("td"),
        );
      }),
    );
  }

  /** `others` has each scenario's point at this risk, or null where it has none. */
  show({ curve, view }, place, { isHeld, digits, others, palette, ranges, shortfall, realised }) {
    const point = curve.pointAt(place);
    const ratio = curve.ratioAt(place, view.risk_free);
    const allocation = curve.weights.at(place, this.mode, this.base);
    this.isHeld = isHeld;
    this.summary.classList.toggle("has-long-figures", digits.x + digits.y > 7);
    Object.assign(this.summary.dataset, {
      return: curve.returnAt(place),
      risk: point.x,
      ratio: ratio ?? "",
      held: isHeld,
    });
    setText(this.figures.y.value, percent(point.y, digits.y));
    setText(this.figures.x.value, percent(point.x, digits.x));
    setText(
      this.figures.ratio.value,
      ratio === null ? "–" : fixed(ratio, Math.abs(ratio) < 0.1 ? 3 : 2),
    );
    const error = curve.hindsight ? curve.standardErrorAt(place) : null;
    this.hindsight.dataset.error = error ?? "";
    setText(this.hindsight, error === null ? "" : `± ${percent(error)} standard error: not a forecast\nThis is ${curve.hindsight.words}`);
    setText(this.where, curve.describe(place) + (isHeld ? " · held" : ""));
    const totals = [
      curve.total &&
        `Return ${percent(curve.returnAt(place))} · total risk ${percent(curve.total.riskAt(place))}`,
      curve.limits.budget !== 1 && `Net exposure ${percent(curve.netAt(place), 1)}`,
    ];
    setText(this.totals, totals.filter(Boolean).join(" · "));
    const split = curve.specific && curve.splitAt(place);
    Object.assign(this.split.dataset, split);
    setText(this.split, split ? `Factors ${percent(split.factors)} · specific ${percent(split.specific)}` : "");
    const cost = curve.unlimited && curve.costAt(place);
    Object.assign(this.cost.dataset, cost);
    setText(this.cost, cost ? costInWords(cost) : "");
    setText(this.gain, curve.current ? gainOnCurrent(curve, point) : "");
    const trust = [
      shortfall && `Band: ${shortfall.map((gap) => percent(gap)).join(" to ")} below the curve`,
      realised && `${realised.label}: ${percent(realised.y)} at ${percent(realised.x)}`,
    ];
    setText(this.trust, trust.filter(Boolean).join("\n"));
    setText(this.holdButton, isHeld ? "Release" : "Hold");
    setText(this.count, this.#tally(allocation));
    others.forEach((other, k) => {
      const [, level, difference] = this.scenarios.rows[k].cells;
      const basisPoints = other && 1e4 * (other.y - point.y);
      difference.dataset.basisPoints = basisPoints ?? "";
      setText(level, other ? percent(other.y, digits.y) + other.remark : "");
      setText(difference, other ? `${fixed(basisPoints, 1, true)} bp` : "out of reach");
    });
    // A held list may have thousands of rows, and stays as it is while the pointer moves.
    const listed = `${place} ${isHeld} ${allocation.isWhole}`;
    if (listed !== this.listed)
      this.holdings.show({ curve, allocation, base: this.base, whole: isHeld, palette, ranges });
    this.listed = listed;
    if (isHeld && !allocation.isWhole) this.actions.complete();
  }

  complain(text) {
    setText(this.complaint, text);
  }

  /** A typed target is cleared once the point is no longer there. */
  clearTargets(except) {
    for (const [axis, { input }] of Object.entries(this.targets))
      if (axis !== except) input.value = "";
  }

  #tally({ held, short, traded }) {
    if (this.mode === "trades") return `${percent(traded, 1)} one-way`;
    return counted(held, "holding") + (short ? `, ${short} short` : "");
  }

  #targetField(axis) {
    const go = () => input.value.trim() && this.actions.target(axis, input.value);
    const input = element("input", {
      id: axis === "y" ? "target-return" : "target-risk",
      inputmode: "decimal",
      autocomplete: "off",
      onchange: go,
      onkeydown: (event) => event.key === "Enter" && go(),
    });
    const label = element("span");
    return { label, input, node: element("label", { class: "field" }, label, input) };
  }
}
