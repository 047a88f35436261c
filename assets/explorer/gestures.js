// Pointer, touch and keyboard → the explorer's actions.
import { clamp } from "../common/base.js";
import { glide } from "./geometry.js";

const CLICK_PIXELS = 5;
const GLIDE_PIXELS = 6;
const KEY_ZOOM = 0.6;
const DIRECTIONS = { ArrowUp: 1, ArrowRight: 1, ArrowDown: -1, ArrowLeft: -1 };

function pointerIn(node, event) {
  const { left, top } = node.getBoundingClientRect();
  return { x: event.clientX - left, y: event.clientY - top };
}

/** `surface` tells the explorer whether the pointer is on the plot or on the map. */
function followPointer(explorer, node, surface) {
  const locate = (event) => ({ ...pointerIn(node, event), surface, time: event.timeStamp });
  let pressed = null;
  node.addEventListener("pointermove", (event) => explorer.point(locate(event)));
  node.addEventListener("pointerleave", ({ timeStamp, pointerType }) =>
    explorer.leave({ time: timeStamp, isTouch: pointerType === "touch" }),
  );
  node.addEventListener("pointerdown", (event) => {
    if (event.button !== 0 || !event.isPrimary) return;
    pressed = locate(event);
    explorer.point(pressed);
  });
  // On the window, because Plotly covers the page while a button is down.
  window.addEventListener("pointerup", (event) => {
    const [from, to] = [pressed, pressed && locate(event)];
    pressed = null;
    if (from && Math.hypot(to.x - from.x, to.y - from.y) < CLICK_PIXELS) explorer.click(from);
  });
  // A finger that slides means the crosshair, held or not; Plotly would take it for a zoom.
  node.addEventListener("touchstart", (event) => event.stopPropagation(), {
    capture: true,
    passive: true,
  });
  node.addEventListener("touchend", (event) => event.cancelable && event.preventDefault());
  node.addEventListener("pointermove", (event) => {
    const far =
      pressed &&
      Math.hypot(locate(event).x - pressed.x, locate(event).y - pressed.y) >= CLICK_PIXELS;
    if (far && event.pointerType === "touch" && explorer.scene?.view.held) explorer.release();
  });
}

function onKey(explorer, event) {
  if (event.ctrlKey || event.metaKey || event.altKey || !explorer.scene) return;
  const toggle = () => (explorer.scene.view.held ? explorer.release() : explorer.hold());
  const actions = {
    Enter: toggle,
    " ": toggle,
    Escape: () => explorer.release(),
    Home: () => explorer.moveTo(explorer.scene.curve.bottom),
    End: () => explorer.moveTo(explorer.scene.curve.farPlace),
    "+": () => explorer.zoomBy(KEY_ZOOM),
    "=": () => explorer.zoomBy(KEY_ZOOM),
    "-": () => explorer.zoomBy(1 / KEY_ZOOM),
    0: () => explorer.setZoom(null),
  };
  if (event.key in DIRECTIONS) step(explorer, DIRECTIONS[event.key], event.shiftKey);
  else if (Object.hasOwn(actions, event.key)) actions[event.key]();
  else return;
  event.preventDefault();
}

/** Places fall as the curve rises, so "up" is the next smaller stop. */
function step(explorer, direction, byCorner) {
  const { curve, marks } = explorer.scene;
  const stops = byCorner ? [...curve.returns.keys()].slice(curve.firstCorner) : marks.dots;
  const from = explorer.place;
  if (!stops.length)
    explorer.moveTo(glide(curve, explorer.plot.scale, from, direction * GLIDE_PIXELS));
  else if (direction > 0) explorer.moveTo(stops.findLast((place) => place < from) ?? from);
  else explorer.moveTo(stops.find((place) => place > from) ?? from);
}

export const listenTo = (explorer) => {
  const { graph } = explorer;
  followPointer(explorer, graph, "plot");
  followPointer(explorer, explorer.map.area, "map");
  graph.addEventListener("pointerdown", () =>
    graph.focus({ preventScroll: true, focusVisible: false }),
  );
  graph.addEventListener("keydown", (event) => onKey(explorer, event));
  document.addEventListener("keydown", (event) => {
    if (event.target === document.body && explorer.pointer) onKey(explorer, event);
  });
  // A plain wheel scrolls the page. A pinch on a touchpad arrives with Ctrl.
  const onWheel = (event) => {
    if (!(event.ctrlKey || event.metaKey) || !explorer.scene) return;
    event.preventDefault();
    const factor = Math.exp(clamp(event.deltaY, -40, 40) / 120);
    explorer.plot.zoomAround(explorer.plot.scale.toData(pointerIn(graph, event)), factor);
  };
  graph.addEventListener("wheel", onWheel, { passive: false });
};
