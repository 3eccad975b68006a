// Putting each fault beside the file or control that caused it.

import { Refusal } from "./api.js";
import { all, byId, el, unfoldTo } from "./dom.js";

const FLAG_OR_FIELD = /`?(--[a-z]+(?:-[a-z]+)*|\b(?:[a-z]+_)+(?:s|arrival|current)\b)`?/;
const MOST_UNFOLDED = 4;

// Flags of the command line that have no control of their own name.
const FLAG_WORDS = {
  gtfs: "a GTFS feed",
  timetable: "a timetable",
  trips: "a file of trip counts",
  flows: "a file of transfer counts",
  limits: "a file of limits",
  walks: "a file of walks",
  "walks-template": "the list of interchanges",
  "flows-template": "the table of transfers to fill in",
};

/** The service's words as nodes, with a link to the control wherever they name its flag or field. */
export function inPageTerms(text) {
  return text.split(FLAG_OR_FIELD).map((part, position) => {
    if (position % 2 === 0) return part;
    const name = part.replace("--", "");
    const control = byId(name.replaceAll("-", "_"));
    if (!control?.form) return FLAG_WORDS[name] ?? part;
    const onclick = () => {
      unfoldTo(control);
      control.focus();
    };
    const label = control.labels[0].firstChild.textContent;
    if (control.closest("[hidden]")) return `“${label}”`;
    return el("button", { type: "button", className: "quiet", onclick }, `“${label}”`);
  });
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
    const pointer = place === fallback && !fault.input && fault.pointer;
    const text = pointer ? `${fault.detail} (at ${pointer})` : fault.detail;
    places.set(place, new Set(places.get(place)).add(text));
  }
  for (const [id, texts] of places) fill(id, [...texts]);
  const [first] = places.keys();
  if (byId(first)?.matches("input, select")) byId(first).focus();
  byId(`${first}-fault`).scrollIntoView({ block: "nearest" });
  if (!isRefusal) throw error;
}

function fill(id, texts) {
  const slot = byId(`${id}-fault`);
  const lines = texts.map((text) => el("p", {}, ...inPageTerms(text)));
  const more = lines.splice(MOST_UNFOLDED);
  slot.replaceChildren(...lines);
  if (more.length)
    slot.append(el("details", {}, el("summary", {}, `${more.length} more`), ...more));
  if (byId(id)?.matches("input, select")) byId(id).ariaInvalid = "true";
  unfoldTo(slot);
}

/** Where a control that a script made shows its faults. */
export function faultSlot(control) {
  control.setAttribute("aria-describedby", `${control.id}-fault`);
  return el("div", { id: `${control.id}-fault`, className: "fault", role: "alert" });
}
