// A menu that drops from a button. The browser closes it on Escape, or on a click elsewhere.

const GAP = 6;

export function attachMenu(opener, menu) {
  menu.popover = "auto";
  menu.hidden = false;
  menu.classList.add("menu");
  opener.classList.add("opens-menu");
  opener.popoverTargetElement = menu;
  menu.addEventListener("beforetoggle", ({ newState }) => {
    if (newState !== "open") return;
    // It opens towards the middle of the window, where there is most room.
    const { left, right, top, bottom } = opener.getBoundingClientRect();
    const [isRight, isLow] = [left + right > innerWidth, top > 0.6 * innerHeight];
    const pixels = (isUsed, length) => (isUsed ? `${Math.max(length, GAP)}px` : "auto");
    Object.assign(menu.style, {
      left: pixels(!isRight, left),
      right: pixels(isRight, innerWidth - right),
      top: pixels(!isLow, bottom + GAP),
      bottom: pixels(isLow, innerHeight - top + GAP),
      maxHeight: `${(isLow ? top : innerHeight - bottom) - 2 * GAP}px`,
      maxWidth: `${(isRight ? right : innerWidth - left) - GAP}px`,
    });
  });
}
