// Requests to the server. Every answer is an object, and a failure is one with `error` and `kind`.
import { saveFile } from "../common/base.js";

const HEADERS = { "X-Frontier-Page": "1", Prefer: "respond-async" };
const TIMEOUT_MS = 60000;
const RETRIES = 8; // of a job's progress, in case a replica or the store is restarting
const UNREACHABLE = {
  error: "The server did not answer. Your work on this page is kept; try again shortly.",
  kind: "unavailable",
};

export const address = (path) => document.getElementById("page").dataset.prefix + path;

const request = (method, path, body, headers, signal) =>
  // Against the origin, since fetch refuses an address that inherits a user name and password.
  fetch(new URL(address(path), location.origin), {
    method,
    signal,
    headers: { ...HEADERS, ...headers, "Content-Type": "application/json" },
    body: body && JSON.stringify(body),
  });

export const ask = async (method, path, body, headers = {}) => {
  try {
    return await (
      await request(method, path, body, headers, AbortSignal.timeout(TIMEOUT_MS))
    ).json();
  } catch {
    return UNREACHABLE;
  }
};

/** `{ page }` for an answer that is a page, or else the refusal. */
export const askPage = async (path, body) => {
  try {
    const response = await request("POST", path, body);
    const isPage = response.ok && response.headers.get("Content-Type").startsWith("text/html");
    return isPage ? { page: await response.text() } : await response.json();
  } catch {
    return UNREACHABLE;
  }
};

/** Saves the answer as a file, or returns the refusal. */
export const download = async (path, body) => {
  try {
    const response = await request("POST", path, body);
    const name = /filename="(.+)"/.exec(response.headers.get("Content-Disposition"))?.[1];
    if (!name) return await response.json();
    saveFile(name, await response.blob());
    return {};
  } catch {
    return UNREACHABLE;
  }
};

/** One piece of work on the server, from sending it to its answer. */
export class Task {
  cancelled = false;

  /** `onProgress` gets a text, a share done where that is known, and what a search has found. */
  constructor(onProgress) {
    this.onProgress = (...progress) => this.cancelled || onProgress(...progress);
  }

  async post(path, body) {
    return this.#finish(await ask("POST", path, body));
  }

  /** XMLHttpRequest, because fetch does not report an upload's progress. */
  async upload(path, form) {
    const sent = (this.sending = new XMLHttpRequest());
    const answer = await new Promise((resolve) => {
      sent.open("POST", address(path));
      for (const header of Object.entries(HEADERS)) sent.setRequestHeader(...header);
      sent.responseType = "json";
      sent.upload.onprogress = ({ loaded, total }) =>
        this.onProgress("Uploading", loaded / total);
      sent.upload.onload = () => {
        this.sending = null; // from here on there may be a job, which an abort would orphan
        this.onProgress("Reading the files");
      };
      const tooLarge = {
        error: "The files are too large for the server or its proxy. Send less.",
        kind: "too-large",
      };
      sent.onloadend = () =>
        resolve(sent.response ?? (sent.status === 413 ? tooLarge : UNREACHABLE));
      sent.send(form);
    });
    return this.#finish(answer);
  }

  cancel() {
    this.cancelled = true;
    this.sending?.abort();
  }

  async #finish(first) {
    const path = `/api/jobs/${first.job}`;
    let answer = first;
    let retries = RETRIES;
    const leave = () => navigator.sendBeacon(new URL(address(`/page/jobs/${first.job}/leaving`), location.origin));
    if (first.job) addEventListener("pagehide", leave);
    while (answer.job && !this.cancelled) {
      this.onProgress(answer.stage, answer.share, answer.found);
      const next = await ask("GET", path);
      if ((next === UNREACHABLE || next.ask_again) && retries-- > 0)
        await new Promise((done) => setTimeout(done, 1000));
      else [answer, retries] = [next, RETRIES];
    }
    removeEventListener("pagehide", leave);
    if (answer.job) ask("DELETE", path);
    return answer;
  }
}
