// Between what a control shows and what a request holds. A reader gives null for what it cannot read.

import { byId } from "./dom.js";
import { duration } from "./wording.js";

const DAY_S = 86_400;
const { dayStarts } = JSON.parse(byId("line-rows").dataset.conventions);

const two = (number) => String(number).padStart(2, "0");

// Chinese and Japanese keyboards type full-width digits and colons.
const plain = (text) => text.normalize("NFKC").replace("−", "-").trim();

/** Seconds for "2.5", "2,5", "2:30" or "150 s". "1,500" could be read two ways, so it is not. */
function readMinutes(text) {
  if (/^-?\d+ ?s$/.test(plain(text))) return parseInt(plain(text)) || 0;
  const found = /^([-+]?)(?:(\d+):([0-5]\d)|(\d*\.\d+|\d+(?:,\d\d?)?))(?: ?min)?$/.exec(plain(text));
  if (!found) return null;
  const [, sign, minutes, seconds, decimal] = found;
  const total = decimal ? 60 * decimal.replace(",", ".") : 60 * minutes + Number(seconds);
  return Math.round(total) * (sign === "-" ? -1 : 1) || 0;
}

function writeMinutes(seconds) {
  if (seconds % 30 === 0) return String(seconds / 60);
  const size = Math.abs(seconds);
  return `${seconds < 0 ? "-" : ""}${Math.floor(size / 60)}:${two(size % 60)}`;
}

function readClock(text) {
  const found = /^(\d\d?)[:.h]?([0-5]\d)(:[0-5]\d)?$/.exec(plain(text));
  return found && `${two(found[1])}:${found[2]}${found[3] ?? ""}`;
}

export const KINDS = {
  minutes: {
    read: (text) => (readMinutes(text) >= 0 ? readMinutes(text) : null),
    write: writeMinutes,
    wanted: "Write 0 or more minutes, such as 10 or 2.5.",
  },
  "signed-minutes": {
    read: readMinutes,
    write: writeMinutes,
    wanted: "Write minutes, such as 40 or 2.5.",
  },
  clock: { read: readClock, write: String, wanted: "Write a time, such as 00:30." },
  count: {
    read: (text) => (/^\d+$/.test(plain(text)) ? Number(plain(text)) : null),
    write: String,
    wanted: "Write a whole number.",
  },
  factor: {
    read: (text) =>
      (/^(\d*\.\d+|\d+(,\d\d?)?)$/.test(plain(text)) && Number(plain(text).replace(",", "."))) || null,
    write: String,
    wanted: "Write a number above 0, such as 3 or 0.5.",
  },
  text: { read: (text) => text.trim(), write: String },
};

export function showValue(control, value) {
  if (control.type === "checkbox") {
    control.checked = Boolean(value);
  } else if (control.options) {
    // A request that was made elsewhere may hold a value that the list lacks.
    const written = JSON.stringify(value ?? null);
    control.querySelector(".foreign")?.remove();
    if (![...control.options].some((option) => option.value === written)) {
      const text = typeof value === "number" ? duration(value) : "As in the request";
      control.add(Object.assign(new Option(text, written), { className: "foreign" }));
    }
    control.value = written;
  } else {
    control.value = value === undefined ? "" : KINDS[control.dataset.kind].write(value);
  }
}

/** What a control holds, as the draft keeps it. */
export function entryOf(control) {
  if (control.type === "checkbox") return { value: control.checked || undefined };
  if (control.type === "radio") return { value: control.value };
  if (control.options) return { value: JSON.parse(control.value) };
  if (!control.value.trim()) return {};
  const value = KINDS[control.dataset.kind].read(control.value);
  return value === null ? { unreadable: control.value } : { value };
}

/** A control's value within a sentence. A number is of seconds, unless it is a count. */
export function textOf(control, value) {
  if (typeof value === "number" && control.dataset.kind !== "count") return duration(value);
  return typeof value === "object" ? "custom" : String(value);
}

/** Seconds on the service day, which runs on past midnight. */
export function clockSeconds(time) {
  const [hours, minutes, seconds = 0] = time.split(":").map(Number);
  const written = 3600 * hours + 60 * minutes + seconds;
  return written < dayStarts ? written + DAY_S : written;
}

export const isSameTime = (one, other) =>
  Boolean(one && other) && clockSeconds(one) === clockSeconds(other);

/** Rounded up, so that a curfew at this time still fits. */
export function clockMinute(seconds) {
  const minutes = Math.ceil(seconds / 60);
  return `${two(Math.floor(minutes / 60))}:${two(minutes % 60)}`;
}
