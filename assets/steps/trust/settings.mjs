// The fields of a long analysis. A field's id is its name, a hyphen and the setting's key.
import { setField } from "../../bridge.mjs";
import { asTyped, typedNumber } from "../../common/base.js";
import { byId } from "../../common/fields.mjs";
import { status } from "../../frame/status.mjs";

/** `shifts` has, for each key, the power of ten by which what is typed exceeds the setting. */
export function bindSettings(session, name, shifts) {
  const shown = {};
  for (const [key, shift] of Object.entries(shifts)) {
    const input = byId(`${name}-${key}`);
    input.addEventListener("change", () => {
      const value = typedNumber(input.value.replace(/(?<=\d),(?=\d{3}$)/, ""), shift);
      if (Number.isNaN(value))
        return status.say(`"${input.value}" is not a number. Type one, or nothing.`);
      const entries = Object.entries({ ...session.view[name], [key]: value });
      const given = entries.filter(([, own]) => own !== null);
      return session.setView(
        { [name]: Object.fromEntries(given) },
        `Set ${input.labels[0].firstChild.textContent}`,
      );
    });
    session.addEventListener("change", () => {
      const text = asTyped(session.view[name]?.[key], shift);
      if (shown[key] !== text) setField(input.id, { value: text });
      shown[key] = text;
    });
  }
}
