// Getting files in: the file input, drag and drop, and cells pasted from a spreadsheet.
import { element } from "../../common/base.js";
import { status } from "../../frame/status.mjs";

export const setUpFiles = (session) => {
  const zone = document.getElementById("upload");
  const limit = Number(zone.dataset.maxBytes);
  let pastes = 0;

  const send = (files) => {
    const size = files.reduce((total, file) => total + file.size, 0);
    if (size > limit) {
      const megabytes = (bytes) =>
        `${(bytes / 1e6).toLocaleString("en", { maximumFractionDigits: 1 })} MB`;
      status.say(
        `The files take ${megabytes(size)}, beyond the limit of ${megabytes(limit)}. Send less, or raise FRONTIER_MAX_MB.`,
      );
    } else if (files.length) session.read({ files });
  };
  const sendText = (text) => send([new File([text], `Pasted cells ${++pastes}.txt`)]);

  // Dash has no component for a plain file input, and its own upload sends files as base64.
  const input = element("input", { type: "file", multiple: true, "aria-label": "Choose files" });
  input.addEventListener("change", () => {
    send([...input.files]);
    input.value = "";
  });
  zone.append(input);

  const hasFiles = (event) => event.dataTransfer?.types.includes("Files");
  document.addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    zone.classList.add("is-over");
  });
  document.addEventListener(
    "dragleave",
    (event) => event.relatedTarget || zone.classList.remove("is-over"),
  );
  document.addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    zone.classList.remove("is-over");
    send([...event.dataTransfer.files]);
  });
  document.addEventListener("paste", (event) => {
    if (event.target.closest?.("input:not([type=file]), textarea, .ag-root-wrapper")) return;
    const text = event.clipboardData.getData("text/plain");
    if (/[\t\n]/.test(text.trim())) sendText(text);
    else send([...event.clipboardData.files]);
  });

  const [dialog, cells] = ["paste-dialog", "paste-cells"].map((id) =>
    document.getElementById(id),
  );
  document.getElementById("paste").addEventListener("click", () => dialog.showModal());
  document.getElementById("paste-read").addEventListener("click", () => {
    dialog.close();
    if (cells.value.trim()) sendText(cells.value);
  });};
