// Showing the service's messages, and each fault beside the file or control that caused it.

import { Refusal } from "./api.js";
import { all, byId, el, setText, unfoldTo } from "./dom.js";

const MOST_UNFOLDED = 4;

let slotsMade = 0;

/** A message as nodes, with a link wherever it mentions a setting whose control is in view. */
export function wordsOf({ detail, words = [{ text: detail }] }) {
  return words.map(({ text, setting }) => {
    const control = setting && byId(setting);
    if (!control?.matches("input, select, button") || control.closest("[hidden]")) return text;
    const onclick = () => {
      unfoldTo(control);
      control.focus();
    };
    return el("button", { type: "button", className: "quiet", onclick }, text);
  });
}

const plainItem = (message) => el("li", {}, ...wordsOf(message));

/** Warnings go to `id`-warnings, which is in no fold, and the other messages to `id`-notes. */
export function showNotes(id, messages, item = plainItem) {
  const isWarning = ({ level }) => level === "warning";
  byId(`${id}-warnings`).replaceChildren(...messages.filter(isWarning).map(item));
  byId(`${id}-notes`)?.replaceChildren(...messages.filter((each) => !isWarning(each)).map(item));
}

export function clearFaults(within) {
  for (const slot of all(".fault", within)) slot.replaceChildren();
  for (const control of all("[aria-invalid]", within)) control.ariaInvalid = null;
}

/**
 * `placeOf(fault)` names the id that a fault belongs to; the rest go to `fallback`. Work that was
 * given up is no fault, and an error of the page's own is shown and raised again.
 */
export function showFaults(error, fallback, placeOf = () => null) {
  if (error.name === "AbortError") return;
  const isRefusal = error instanceof Refusal;
  const faults = isRefusal ? error.faults : [{ detail: `The page went wrong: ${error.message}` }];
  const places = new Map();
  for (const fault of faults) {
    const id = placeOf(fault);
    const place = id && byId(`${id}-fault`) ? id : fallback;
    // Faults that read the same are told once.
    places.set(place, new Map(places.get(place)).set(fault.detail, fault));
  }
  for (const [id, distinct] of places) fill(id, [...distinct.values()]);
  const [first] = places.keys();
  if (byId(first)?.matches("input, select")) byId(first).focus();
  byId(`${first}-fault`).scrollIntoView({ block: "nearest" });
  if (!isRefusal) throw error;
}

/**
 * Pressing `button` does `work` and shows its faults, unless it is still at it. It is not disabled
 * meanwhile, which would drop the focus.
 */
export function onPress(button, work, fallback, placeOf) {
  button.ariaBusy = null;
  const press = (button.onclick = async (event) => {
    event.preventDefault();
    if (button.ariaBusy) return;
    button.ariaBusy = "true";
    await work()
      .catch((error) => showFaults(error, fallback, placeOf))
      // The button may have been given to another run meanwhile.
      .finally(() => button.onclick === press && (button.ariaBusy = null));
  });
}

function fill(id, faults) {
  const slot = byId(`${id}-fault`);
  const lines = faults.map((fault) => el("p", {}, ...wordsOf(fault)));
  // The rules of one clash all say much the same.
  const more = lines.splice(faults[0].facts?.clash ? 1 : MOST_UNFOLDED);
  slot.replaceChildren(...lines);
  if (more.length) slot.append(el("details", {}, el("summary", {}, `${more.length} more`), ...more));
  if (byId(id)?.matches("input, select")) byId(id).ariaInvalid = "true";
  unfoldTo(slot);
}

/** Says what is wrong with a control, or with null that nothing is. The focus stays where it is. */
export function markFault(control, text) {
  const slot = control.closest(".field, tr").querySelector(`#${control.id}-fault`);
  if (slot) setText(slot, text ?? "");
  control.ariaInvalid = text && "true";
}

/** Where a control that a script made shows its faults. */
export function faultSlot(control, id = `control-${++slotsMade}`) {
  control.id = id;
  control.setAttribute("aria-describedby", `${control.id}-fault`);
  return el("div", { id: `${control.id}-fault`, className: "fault", role: "alert" });
}
