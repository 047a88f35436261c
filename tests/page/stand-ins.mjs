// A session with stand-ins for the server, the notices and the explorer.
import { Session } from "../../assets/session/session.mjs";
import { freshView } from "../../assets/session/state.mjs";

/** `shown` gathers, for each scene, whether it continues the last. */
export const standInStage = (shown = []) => ({
  show(curve, { view: { held, zoom, display } }, curveOf, continues) {
    this.cursor = { held, zoom, display };
    shown.push(continues);
  },
});

/** The server gives `answers` in turn, after the example "a0". An id's first letter is its asset. */
export async function started(answers) {
  const [jobs, shown, queue] = [[], [], [{ id: "a0" }, ...answers]];
  const server = {
    existing: (id) => ({ id }),
    example: (name) => ({ name }),
    edit: (id, changes) => ({ changes }),
    read: ({ pending }, request) => ({ pending, request }),
    stop() {},
    marks: async () => ({}),
    async run(job, view) {
      jobs.push(job);
      const { id, reading = null, ...failure } = job.id ? job : queue.shift();
      if (!id) return { ...failure, reading };
      const curves = new Map([[id, { names: [id[0]], notes: [] }]]);
      return {
        frontier: { id, reading, marks: {} },
        view: { ...freshView(), ...view },
        curves,
        gone: [],
      };
    },
  };
  const notices = new Proxy({}, { get: () => () => {} });
  const stage = standInStage(shown);
  const makeStage = (handlers) => Object.assign(stage, handlers);
  const session = new Session({ server, notices, makeStage });
  await session.resume({});
  return { session, jobs, shown, hold: (place) => stage.onMove({ held: { place } }) };
}
