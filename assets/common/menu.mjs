// A menu that drops from a button. The browser closes it on Escape, or on a click elsewhere.
import { clamp } from "./base.js";

const GAP = 6;

/** Under the button if it fits there, and in any case within the window. */
function place(menu, opener) {
  const { left, right, bottom } = opener.getBoundingClientRect();
  const { offsetWidth: width, offsetHeight: height } = menu;
  const across = left + right > innerWidth ? right - width : left;
  menu.style.left = `${clamp(across, GAP, innerWidth - width - GAP)}px`;
  menu.style.top = `${clamp(bottom + GAP, GAP, innerHeight - height - GAP)}px`;
}

/** The up and down arrows go from button to button. */
function moveFocus(menu, event) {
  const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!move || !event.target.matches("button") || !menu.matches(":popover-open")) return;
  const items = [...menu.querySelectorAll("button:enabled")].filter((one) => one.checkVisibility());
  event.preventDefault();
  items.at((items.indexOf(event.target) + move) % items.length)?.focus();
}

export function attachMenu(opener, menu) {
  menu.popover = "auto";
  menu.hidden = false;
  menu.classList.add("menu");
  opener.classList.add("opens-menu");
  opener.popoverTargetElement = menu;
  for (const node of [opener, menu])
    node.addEventListener("keydown", (event) => moveFocus(menu, event));
  menu.addEventListener("beforetoggle", ({ newState }) => {
    if (newState === "open") requestAnimationFrame(() => place(menu, opener));
  });
}
