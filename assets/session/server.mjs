// What the session asks of the server. One task runs at a time, and a newer one drops the older.
import { Curve } from "../explorer/curve.js";
import { ask, Task } from "./requests.js";
import { idsIn } from "./state.mjs";

const job = (doing, send) => ({ doing, send });

export class Server {
  #task = null;

  /** `status` shows a task's progress: it can `begin`, tell of `progress`, and `end`. */
  constructor(status) {
    this.status = status;
  }

  existing = (id) => job("Opening", async () => ({ id }));

  example = (name) => job("Making the example", (task) => task.post(`/api/examples/${name}`));

  typed = (table) => job("Solving", (task) => task.post("/page/tables", table));

  edit = (id, changes) =>
    job("Solving", (task) => task.post(`/api/frontiers/${id}/edits`, { changes }));

  /** The files join those of the last reading, under the study on screen and its entries. */
  read({ id, reading, pending }, { files = [], options = {}, remove = [] }) {
    const form = new FormData();
    for (const file of files) form.append("files", file);
    for (const name of remove) form.append("remove", name);
    form.append("options", JSON.stringify(options));
    form.append("entries", JSON.stringify({ changes: pending }));
    if (id) form.append("onto", id);
    if (reading) form.append("after", reading.upload);
    return job("Reading the files", (task) => task.upload("/api/frontiers", form));
  }

  /**
   * Run a job, and fetch its frontier as seen in `view`, or with none in a link's own.
   * Gives a failure, the frontier with the `curves` that are not yet `known`, or null if dropped.
   */
  async run({ doing, send }, view, known) {
    this.#task?.cancel();
    const task = (this.#task = new Task((...progress) => this.status.progress(...progress)));
    this.status.begin(doing);
    const made = await send(task);
    const result = task.cancelled || made.error ? made : await fetched(made.id, view, known);
    if (task.cancelled) return null;
    this.stop();
    if (made.url && result.curves) result.curves.get(made.id).isNew = true;
    return result;
  }

  stop() {
    this.#task?.cancel();
    this.#task = null;
    this.status.end();
  }

  get isBusy() {
    return !!this.#task;
  }

  /** As `run` does for one that exists, but quietly and beside any task. */
  fetch = fetched;

  marks = (id, view) => ask("POST", `/page/frontiers/${id}/marks`, { view });

  study = (id) => ask("GET", `/page/studies/${id}`);
  saveStudy = (id, study) => ask("PUT", `/page/studies/${id}`, study);
  deleteStudy = (id) => ask("DELETE", `/page/studies/${id}`);
  weights = ({ id }, place) => ask("POST", `/page/frontiers/${id}/weights`, { place });
}

const askCurve = (id, view) => ask("POST", `/page/frontiers/${id}/curve`, { view });

const curveIn = ({ curve }, id) => Object.assign(new Curve(curve), { id });

async function fetched(id, wanted, known) {
  const answer = await askCurve(id, wanted);
  if (answer.error) return answer;
  const { view, marks, reading } = answer;
  const curves = new Map([[id, curveIn(answer, id)]]);
  const gone = [];
  const load = async (other) => {
    const found = await askCurve(other, {});
    if (found.curve) curves.set(other, curveIn(found, other));
    else if (found.kind === "not-found") gone.push(other);
  };
  const others = [...new Set(idsIn(view))].filter((other) => other !== id && !known.has(other));
  await Promise.all(others.map(load));
  return { frontier: { id, marks, reading }, view, curves, gone };
}
