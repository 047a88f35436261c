// Finding and filling the fields of the layout.

export const byId = (id) => document.getElementById(id);

/** `options` are pairs of a value and its text. A list that stays the same can stay open. */
export function setOptions(select, options) {
  const [text, chosen] = [JSON.stringify(options), select.value];
  if (select.dataset.options === text) return;
  select.dataset.options = text;
  select.replaceChildren(
    ...options.map(([value, label]) => new Option(label, value, false, value === chosen)),
  );
}
