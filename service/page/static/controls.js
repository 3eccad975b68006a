// Controls that stand for a value of the request.

import { el } from "./dom.js";
import { KINDS } from "./values.js";
import { duration } from "./wording.js";

export function showValue(control, value) {
  if (control.type === "checkbox") {
    control.checked = Boolean(value);
  } else if (control.options) {
    // A request that was made elsewhere may hold a time that the list lacks.
    if (![...control.options].some((option) => Number(option.value) === value)) {
      control.add(el("option", { value }, duration(value)));
    }
    control.value = value;
  } else {
    control.value = value === undefined ? "" : KINDS[control.dataset.kind].write(value);
  }
}

/** Undefined if it is empty. What cannot be read is added to `faults`. */
export function valueOf(control, faults) {
  if (control.type === "checkbox") return control.checked || undefined;
  if (control.options) return Number(control.value);
  if (!control.value.trim()) return undefined;
  const { read, wanted } = KINDS[control.dataset.kind];
  const value = read(control.value);
  if (value === null) faults.push({ detail: wanted, place: control.id });
  return value ?? undefined;
}
