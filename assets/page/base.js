// What the page's scripts share: notices, progress and fields. Dash loads this first, by its name.
(function (Frontier) {
  "use strict";

  const byId = (Frontier.byId = (id) => document.getElementById(id));
  const PROGRESS_DELAY_MS = 350; // quick work shows no bar at all

  /** Calls back with the number typed, or null for an empty field. Anything else is refused. */
  Frontier.withNumber = (typed, parse, then, examples = "5 or 12.5") => {
    const value = parse(typed);
    if (Number.isNaN(value))
      Frontier.status.say(`"${typed}" is not a number. Type one such as ${examples}.`);
    else then(value);
    return !Number.isNaN(value);
  };

  /** Dash owns the field, so it is set through Dash. */
  Frontier.setField = (id, props) => window.dash_clientside.set_props(id, props);

  /** Leaves the list alone while it is the same, so that it can stay open. */
  Frontier.setOptions = (select, options) => {
    const [text, chosen] = [JSON.stringify(options), select.value];
    if (select.dataset.options === text) return;
    select.dataset.options = text;
    select.replaceChildren(
      ...options.map(([value, label]) => new Option(label, value, false, value === chosen)),
    );
  };

  /** The clientside callbacks that layouts/ names. */
  Frontier.callbacks = { showError: (text) => Frontier.status.say(text) };
  (window.dash_clientside ??= {}).frontier = Frontier.callbacks;

  /** The functions that the grids' column definitions name. */
  Frontier.gridFunctions = window.dashAgGridFunctions = {
    figure: (value, digits, signed) =>
      typeof value === "number"
        ? Frontier.fixed(value, digits, signed).replace(/(?<!\.\d*)\B(?=(\d{3})+(?!\d))/g, ",")
        : (value ?? ""),
    // Tab leaves a grid of 3,000 rows; the arrow keys move within it.
    leaveGrid: (params) => (params.editing ? params.nextCellPosition : false),
  };
  // A grid looks its cell renderers up when it is first drawn, which may be before the page starts.
  window.dashAgGridComponentFunctions = {
    RemoveLimit: (props) => Frontier.removeButton(props),
    Included: (props) => Frontier.gridFunctions.includedSwitch(props),
  };

  Frontier.status = {
    /** `tone` is "error", "warning" or "info". `controls` are ways out, shown beside the text. */
    say(text, tone = "error", ...controls) {
      const close = Frontier.button("Dismiss", () => this.clear(), { class: "link" });
      const notice = byId("message");
      notice.className = `notice is-${tone}`;
      notice.replaceChildren(Frontier.element("p", {}, text), ...controls, close);
    },

    clear() {
      byId("message").replaceChildren();
    },

    begin(text) {
      this.progress(text);
      byId("page").ariaBusy = "true";
      this.timer ??= setTimeout(() => (byId("progress").hidden = false), PROGRESS_DELAY_MS);
    },

    progress(text, share) {
      const bar = byId("progress-bar");
      if (share === undefined) bar.removeAttribute("value");
      else bar.value = share;
      byId("progress-text").textContent =
        share === undefined ? text : `${text} ${Math.round(100 * share)}%`;
    },

    end() {
      clearTimeout(this.timer);
      this.timer = null;
      byId("progress").hidden = true;
      byId("page").ariaBusy = "false";
    },
  };
})((window.Frontier ??= {}));
