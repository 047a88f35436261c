// Share: a link to a snapshot of the study. This browser keeps the key that deletes each.
import { button, element } from "../../common/base.js";
import { deleteButton } from "../../common/confirm.mjs";
import { byId, onClick } from "../../common/fields.mjs";
import { remembered } from "../../common/remembered.mjs";
import { panels } from "../../frame/panels.mjs";
import { ask } from "../../session/requests.js";

const LINKS_KEY = "frontier-links";

const links = () => remembered.get(LINKS_KEY) ?? [];
const tell = (...nodes) => byId("share-result").replaceChildren(...nodes);
const complain = (text) => tell(element("p", { class: "complaint" }, text));

async function remove({ id, key }) {
  const answer = await ask("DELETE", `/api/links/${id}`, undefined, { "X-Delete-Key": key });
  if (answer.error && answer.kind !== "not-found") return complain(answer.error);
  remembered.set(
    LINKS_KEY,
    links().filter((link) => link.id !== id),
  );
  tell(element("p", {}, "The link is deleted."));
  return listLinks();
}

function listLinks() {
  const item = (link) => {
    const made = new Date(link.made).toLocaleString(undefined, {
      dateStyle: "medium",
      timeStyle: "short",
    });
    const anchor = element("a", { href: link.url, target: "_blank", rel: "noopener" }, link.title);
    const about = element("span", {}, anchor, element("small", {}, made));
    return element(
      "li",
      {},
      about,
      deleteButton(link.title, () => remove(link)),
    );
  };
  byId("links").replaceChildren(...links().map(item));
}

function offerToCopy(url) {
  const field = element("input", {
    id: "share-url",
    readonly: true,
    value: url,
    "aria-label": "The link",
  });
  const copy = button("Copy", async () => {
    field.select();
    // The clipboard interface exists only on HTTPS and localhost.
    const isCopied = await navigator.clipboard?.writeText(url).then(
      () => true,
      () => false,
    );
    copy.textContent = isCopied || document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
  });
  tell(field, copy);
  field.select();
}

export function setUpShare(session) {
  onClick("make-link", async ({ currentTarget }) => {
    const { id, viewToSend: view, curve } = session;
    tell();
    currentTarget.disabled = true;
    const answer = await ask("POST", `/api/frontiers/${id}/links`, { view });
    currentTarget.disabled = false;
    if (answer.error) return complain(answer.error);
    const url = new URL(answer.url, location.origin).href;
    const link = {
      id: answer.id,
      key: answer.delete_key,
      url,
      title: curve.title,
      made: Date.now(),
    };
    remembered.set(LINKS_KEY, [link, ...links()]);
    offerToCopy(url);
    return listLinks();
  });
  // A snapshot does not follow a change, so its address must not stay on offer as if it did.
  session.addEventListener("change", () => tell());
  panels.onShow("send", listLinks);
}
