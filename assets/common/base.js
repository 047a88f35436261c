// Small helpers that every script shares.

/** An element. Children that are strings become text, never markup. */
export const element = (tag, attributes = {}, ...children) => {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value === true) node.setAttribute(name, "");
    else if (value !== false && value != null) node.setAttribute(name, value);
  }
  node.append(...children.filter((child) => child != null && child !== false));
  return node;
};

export const button = (text, onclick, attributes = {}) =>
  element("button", { type: "button", onclick, ...attributes }, text);

/** Writes only what changed, which spares the browser a layout. */
export const setText = (node, text) => {
  if (node.textContent !== text) node.textContent = text;
};

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export const fixed = (value, digits, signed = false) => {
  const text = Math.abs(value).toFixed(digits);
  const isZero = Number(text) === 0;
  return (value < 0 && !isZero ? "−" : signed && !isZero ? "+" : "") + text;
};

export const percent = (fraction, digits = 2, signed = false) =>
  `${fixed(100 * fraction, digits, signed)}%`;

export const counted = (count, noun) =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** A number as one would type it, times 10^shift: 0.07 is "7" with a shift of 2. */
export const asTyped = (number, shift) =>
  typeof number === "number" ? String(Number((number * 10 ** shift).toPrecision(12))) : "";

/** A typed number, divided by 10^shift in decimal. Null if empty, NaN if it is no number. */
export const typedNumber = (typed, shift = 0) => {
  const text = String(typed ?? "")
    .trim()
    .replace("−", "-");
  if (text === "") return null;
  // 1,000 could be one or a thousand.
  const match = /^([+-]?(?:\d+[.,]?\d*|[.,]\d+))(?:e([+-]?\d+))?\s*(%?)$/i.exec(text);
  if (!match || /^[+-]?[1-9]\d{0,2},\d{3}$/.test(match[1])) return NaN;
  const value = Number(
    `${match[1].replace(",", ".")}e${Number(match[2] ?? 0) - (match[3] ? 2 : shift)}`,
  );
  return Number.isFinite(value) ? value : NaN;
};

export const typedPercent = (typed) => typedNumber(typed, 2);

export const saveFile = (name, blob) => {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
};

/** An apostrophe keeps a spreadsheet from running a name as a formula. */
export const csv = (rows) => {
  const cell = (value) => {
    if (typeof value !== "string") return String(value);
    const text = /^[=+\-@\t\r]/.test(value) ? `'${value}` : value;
    return /[",;\t\n\r]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  const text = rows.map((row) => `${row.map(cell).join(",")}\n`).join("");
  // Without the mark, Excel reads other alphabets in a legacy code page.
  return new Blob([/[^\0-\x7f]/.test(text) ? "\ufeff" : "", text], { type: "text/csv" });
};

export const cssColour = (name) =>
  getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

let systemTheme = null;

/** "light", "dark", or null to follow the system. */
export const setTheme = (theme) => {
  const system = matchMedia("(prefers-color-scheme: dark)");
  const apply = () => {
    document.documentElement.dataset.theme = theme ?? (system.matches ? "dark" : "light");
    document.dispatchEvent(new Event("themechange"));
  };
  if (systemTheme) systemTheme.onchange = null;
  systemTheme = Object.assign(system, { onchange: apply });
  apply();
};
