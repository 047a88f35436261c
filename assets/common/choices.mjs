// A field for something that the server decided, or must be told.
import { element } from "./base.js";

/** With no `options` it is free text. `answer` gets the key and the new value. */
export function choiceField({ key, label, value, options }, answer) {
  const input = options.length
    ? element("select")
    : element("input", { value, autocomplete: "off" });
  if (options.length) {
    if (value === null) input.append(new Option("Choose…", ""));
    input.append(...options.map(([one, text]) => new Option(text, one, false, one === value)));
  }
  input.dataset.choice = key;
  input.addEventListener("input", () => input.toggleAttribute("data-typing", !options.length));
  input.addEventListener("change", () => {
    input.removeAttribute("data-typing");
    answer(key, input.value);
  });
  return element("label", { class: "field" }, element("span", {}, label), input);
}

/** Draw a panel of such fields again, and keep the focus and what is being typed. */
export function keepingFocus(panel, draw) {
  const focused = panel.contains(document.activeElement) ? document.activeElement : null;
  const [key, isTyping] = [focused?.dataset.choice, focused?.hasAttribute("data-typing")];
  // Taking a field out of the page would enter its half-typed text.
  if (isTyping) return focused.addEventListener("blur", () => setTimeout(draw), { once: true });
  draw();
  [...panel.querySelectorAll("[data-choice]")]
    .find(({ dataset }) => dataset.choice === key)
    ?.focus();
}
