// The server's messages lead with plain words, and may end with details for specialists.
import { element } from "./base.js";

const DETAILS = " Details: "; // as in frontier/errors.py

/** A message as nodes, with its details folded away. */
export function messageNodes(text) {
  const [plain, ...rest] = text.split(DETAILS);
  const details = rest.join(" ").replace(/^./, (letter) => letter.toUpperCase());
  const fold = details && element("details", {}, element("summary", {}, "Details"), details);
  return [element("p", {}, plain), fold].filter(Boolean);
}
