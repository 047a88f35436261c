// Fetches what the plot's switches ask for, beside the session's own work and never ahead of it.
import { status, Task } from "./globals.mjs";

const NAMES = ["references", "lowerHalf"];

export function setUpOverlays(session) {
  const running = new Map();

  async function bring(name) {
    const { id, curve, view, explorer } = session;
    const isWanted = view.display[name] && !(name in curve.overlays);
    if (isWanted && running.get(name)?.curve === curve) return;
    running.get(name)?.task.cancel();
    running.delete(name);
    if (!isWanted) return;
    const task = new Task(() => {});
    running.set(name, { task, curve });
    const { overlay, error } = await task.post(`/page/frontiers/${id}/overlays/${name}`);
    if (task.cancelled) return;
    running.delete(name);
    if (error) {
      explorer.setDisplay(name, false);
      return status.say(error);
    }
    curve.overlays[name] = overlay;
    explorer.refresh();
  }

  for (const event of ["change", "hold"])
    session.addEventListener(event, () => NAMES.forEach(bring));
}
