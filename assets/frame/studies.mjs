// The study's name, and this browser's recent work. The server lists nothing.
import { setField } from "../bridge.mjs";
import { button, counted, element } from "../common/base.js";
import { byId } from "../common/fields.mjs";
import { LINKS_KEY, remembered } from "../steps/deliver/takeaway.js";
import { stored, unexpired, withWork } from "../session/works.mjs";

const WORKS = "frontier-recent";
const MOST_OFFERED = 2;
const HOLD_DELAY_MS = 500;

const day = (seconds) =>
  new Date(1000 * seconds).toLocaleDateString(undefined, { dateStyle: "medium" });
const works = () => unexpired(remembered.get(WORKS), Date.now() / 1000);
const keep = (list) => remembered.set(WORKS, stored(list));

function described({ assets, view, expires }) {
  const parts = [
    counted(assets, "asset"),
    view.pins.length && counted(view.pins.length, "pin"),
    view.scenarios.length && counted(view.scenarios.length, "scenario"),
    expires ? `expires ${day(expires)}` : "kept until its link is deleted",
  ];
  return parts.filter(Boolean).join(" · ");
}

export function setUpRecentWork(session) {
  const [dialog, offer, name] = ["work-dialog", "recent-offer", "study-name"].map(byId);

  const forget = (id) => {
    keep(works().filter((work) => work.id !== id));
    list();
  };

  const open = async (work) => {
    dialog.close();
    if ((await session.resume(work))?.kind === "not-found") forget(work.id);
  };

  const item = (title, text, ...more) =>
    element("li", {}, title, element("span", { class: "caption" }, text), ...more);

  const workItem = (work, ...more) =>
    item(
      button(work.title, () => open(work), { class: "link" }),
      described(work),
      ...more,
    );

  const linkItem = ({ title, url, made }) =>
    item(
      element("a", { href: url }, title),
      `A link of ${day(made / 1000)} · kept until you delete it`,
    );

  function list() {
    const remove = ({ id, title }) =>
      button("×", () => forget(id), {
        class: "link",
        "aria-label": `Forget ${title}`,
        title: "Forget",
      });
    const items = [
      ...works().map((work) => workItem(work, remove(work))),
      ...(remembered.get(LINKS_KEY) ?? []).map(linkItem),
    ];
    const none = element("li", { class: "caption" }, "Nothing yet.");
    byId("recent-work").replaceChildren(...(items.length ? items : [none]));
  }

  const show = () => {
    setField("study-name", { value: session.curve.title });
    list();
    dialog.showModal();
  };
  session.addEventListener("work", show);

  const rename = () => {
    dialog.close();
    if (name.value !== session.curve.title) session.edit({ title: name.value });
  };
  byId("rename-study").addEventListener("click", rename);
  name.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault(); // or it would press the button that gets the focus back
    rename();
  });

  const makeOffer = () => {
    const items = works().slice(0, MOST_OFFERED);
    offer.hidden = !items.length && !remembered.get(LINKS_KEY)?.length;
    offer.replaceChildren(
      element("ul", { class: "recent" }, ...items.map((work) => workItem(work))),
      button("All recent work", show, { class: "link" }),
    );
  };

  let last = null;
  let timer = null;
  const record = () => {
    const { id, curve, viewToSend: view, expires } = session;
    const earlier = last !== id && session.continues ? last : null;
    const isKept = works().some((work) => work.id === id);
    const hasItems = view.pins.length + view.scenarios.length > 0;
    if (!curve.isExample || earlier || hasItems || isKept) {
      const work = { id, title: curve.title, assets: curve.names.length, view, expires };
      keep(withWork(works(), work, earlier));
      offer.hidden = true;
    } else if (!last) makeOffer();
    last = id;
  };
  session.addEventListener("change", record);
  session.addEventListener("hold", () => {
    clearTimeout(timer);
    timer = setTimeout(record, HOLD_DELAY_MS);
  });
}
