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

/** Call back with the text when something typed is entered: by Enter, or by leaving the field. */
export function onEntry(input, enter) {
  // Once entered, the text is no longer the field's own to undo, and the page may replace it.
  input.setAttribute("data-entered", "");
  const finish = () => {
    if (!isBeingTyped(input)) return;
    input.setAttribute("data-entered", "");
    enter(input.value);
  };
  input.addEventListener("input", () => input.removeAttribute("data-entered"));
  input.addEventListener("blur", finish);
  input.addEventListener("keydown", ({ key }) => key === "Enter" && finish());
}

export const isBeingTyped = (input) => !input.hasAttribute("data-entered");

export const onClick = (id, act) => byId(id).addEventListener("click", act);

/** The first of `stem` 1, 2, 3… or of the `endings` after it, that is not `taken`. */
export function freeName(stem, taken, endings = null) {
  const names = Array.from(
    { length: taken.length + 1 },
    (_, k) => `${stem} ${endings?.[k] ?? k + 1}`,
  );
  return names.find((name) => !taken.includes(name));
}

/** Make these the children of a list. Those that stay are not moved, and so keep the focus. */
export function setChildren(list, nodes) {
  for (const child of [...list.children]) if (!nodes.includes(child)) child.remove();
  nodes.forEach(
    (node, k) => list.children[k] === node || list.insertBefore(node, list.children[k] ?? null),
  );
}
