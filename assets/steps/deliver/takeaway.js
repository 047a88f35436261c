// Export and Share.
import { button, element, saveFile } from "../../common/base.js";
import { byId } from "../../common/fields.mjs";
import { ask, download } from "../../session/requests.js";
import { status } from "../../frame/status.mjs";

export const LINKS_KEY = "frontier-links";
const LINKS = LINKS_KEY;

/** The browser's own storage, which a private window may refuse. */
export const remembered = {
  get(key) {
    try {
      return JSON.parse(localStorage.getItem(key));
    } catch {
      return this[key];
    }
  },
  set(key, value) {
    try {
      localStorage.setItem(key, JSON.stringify(value));
    } catch {
      this[key] = value;
    }
  },
};

const PATIENCE_MS = 2000;
const WRITING = "The file is being written. It is saved when it is ready, and you can work on.";

export const setUpExport = (session) => {
  const dialog = byId("export-dialog");
  const choices = [...dialog.querySelectorAll("[data-export]")];
  byId("export").addEventListener("click", () => {
    const { dots, pins } = session.view;
    const lacking = { "csv?table=dots": !dots, "csv?table=pins": !pins.length };
    for (const choice of choices) choice.disabled = !!lacking[choice.dataset.export];
    byId("export-stale").hidden = !session.pending.length;
    dialog.showModal();
  });
  const save = async (format) => {
    if (format === "png" || format === "svg") {
      return saveFile(`frontier.${format}`, await session.explorer.plot.image(format));
    }
    const slow = setTimeout(() => {
      dialog.close();
      status.say(WRITING, "info");
    }, PATIENCE_MS);
    const { error } = await download(`/api/frontiers/${session.id}/export.${format}`, {
      view: session.viewToSend,
    });
    clearTimeout(slow);
    if (error) status.say(error);
    else if (byId("message").textContent.includes(WRITING)) status.clear();
  };
  for (const choice of choices) {
    choice.addEventListener("click", async () => {
      choice.ariaBusy = "true";
      await save(choice.dataset.export);
      choice.ariaBusy = "false";
      dialog.close();
    });
  }
};

export const setUpShare = (session) => {
  const [dialog, result, list] = ["share-dialog", "share-result", "own-links"].map(byId);
  const ownLinks = () => remembered.get(LINKS) ?? [];
  const complain = (text) => result.replaceChildren(element("p", { class: "complaint" }, text));

  const remove = async ({ id, key }) => {
    const answer = await ask("DELETE", `/api/links/${id}`, undefined, {
      "X-Delete-Key": key,
    });
    if (answer.error && answer.kind !== "not-found") return complain(answer.error);
    remembered.set(
      LINKS,
      ownLinks().filter((link) => link.id !== id),
    );
    result.replaceChildren(element("p", {}, "The link is deleted."));
    listLinks();
  };

  const listLinks = () => {
    const item = (link) => {
      const made = new Date(link.made).toLocaleString(undefined, {
        dateStyle: "medium",
        timeStyle: "short",
      });
      const confirm = ({ target }) =>
        target.textContent === "Delete"
          ? (target.textContent = "Delete for good?")
          : remove(link);
      const anchor = element(
        "a",
        { href: link.url, target: "_blank", rel: "noopener" },
        link.title,
      );
      return element(
        "li",
        {},
        element("span", {}, anchor),
        element("small", {}, made),
        button("Delete", confirm, { class: "link" }),
      );
    };
    list.replaceChildren(...ownLinks().map(item));
    byId("own-links-section").hidden = !ownLinks().length;
  };

  byId("share").addEventListener("click", () => {
    result.replaceChildren();
    if (session.pending.length)
      complain("Your latest entries have no frontier. A link gets the last good one.");
    listLinks();
    dialog.showModal();
  });
  byId("make-link").addEventListener("click", async ({ currentTarget }) => {
    currentTarget.disabled = true;
    const answer = await ask("POST", `/api/frontiers/${session.id}/links`, {
      view: session.viewToSend,
    });
    currentTarget.disabled = false;
    if (answer.error) return complain(answer.error);
    const url = new URL(answer.url, location.origin).href;
    const link = {
      id: answer.id,
      key: answer.delete_key,
      url,
      title: session.curve.title,
      made: Date.now(),
    };
    remembered.set(LINKS, [link, ...ownLinks()]);
    const field = element("input", {
      id: "share-url",
      readonly: true,
      value: url,
      "aria-label": "The link",
    });
    const copy = button("Copy", async () => {
      field.select();
      // The clipboard interface exists only on HTTPS and localhost.
      const copied = await navigator.clipboard?.writeText(url).then(
        () => true,
        () => false,
      );
      copy.textContent = copied || document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
    });
    result.replaceChildren(field, copy);
    field.select();
    listLinks();
  });
};
