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

export function attachMenu(opener, menu) {
  menu.popover = "auto";
  menu.hidden = false;
  menu.classList.add("menu");
  opener.classList.add("opens-menu");
  opener.popoverTargetElement = menu;
  menu.addEventListener("beforetoggle", ({ newState }) => {
    if (newState === "open") requestAnimationFrame(() => place(menu, opener));
  });
}
