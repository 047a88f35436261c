// A button for what Undo cannot bring back. It asks first, in its own place.
import { button } from "./base.js";

export function deleteButton(name, remove) {
  const ask = ({ target }) =>
    target.textContent === "Delete" ? (target.textContent = "Delete for good?") : remove();
  return button("Delete", ask, { class: "link", title: `Delete ${name}` });
}
