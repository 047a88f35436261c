// The explorer, and the curves that it may show. It moves the cursor in a copy of the view.
import { Explorer } from "../explorer/explorer.mjs";
import { sceneOf } from "../explorer/scene.mjs";

export class Stage {
  constructor(root, { onMove, ...actions }) {
    this.explorer = new Explorer(root, { onChange: () => onMove(this.cursor), ...actions });
  }

  /** The parts of the view that the explorer sets. */
  get cursor() {
    const { held, zoom, display } = this.explorer.scene.view;
    return structuredClone({ held, zoom, display });
  }

  /** With `continues`, the axes and the cursor's risk stay. */
  show(curve, { marks, view }, curveOf, continues) {
    this.explorer.show(sceneOf(curve, marks, structuredClone(view), curveOf), continues);
  }
}
