// The limits of single lines, and of those trains that came with limits of their own.

import { byId, stamp } from "./dom.js";
import { faultSlot } from "./faults.js";
import { note, notedOn, setValueAt } from "./request.js";
import { clockMinute, clockSeconds, showValue, valueOf } from "./values.js";
import { duration, number } from "./wording.js";

const NOT_IN_THE_TABLE = {
  max_advance_s: "earlier by",
  max_hold_s: "waits of",
  step_s: "steps of",
};

const { freezing, dayStarts } = JSON.parse(byId("lines").dataset.conventions);

let rows = [];
let frozen = [];

export const forgetLines = () => (rows = []);

/** With `keepsEdits`, what the user entered for a line of the same name stays. */
export function showLines(request, summary, keepsEdits) {
  const edited = new Map(rows.filter((row) => row.isEdited).map((row) => [row.key, row]));
  frozen = summary.frozen;
  rows = request.lines.flatMap((line, position) => rowsOf(request, line, `/lines/${position}`));
  for (const row of rows.filter(({ key }) => keepsEdits && edited.has(key))) {
    const { freeze, curfew, delay } = edited.get(row.key);
    [row.isEdited, row.freeze.checked] = [true, freeze.checked];
    [row.curfew.value, row.delay.value] = [curfew.value, delay.value];
  }
  byId("lines").replaceChildren(...rows.map((row) => row.element));
  refresh();
}

function rowsOf(request, line, pointer) {
  const trains = line.directions?.filter((train) => train.stops) ?? [];
  if (!trains.length) return [];
  const head = makeRow(request, pointer, line, trains, null);
  const own = line.directions.map((train, position) => {
    const hasOwn = Object.values(train.limits ?? {}).some((value) => value !== undefined);
    return hasOwn && makeRow(request, `${pointer}/directions/${position}`, train, [train], head);
  });
  return [head, ...own.filter(Boolean)];
}

function makeRow(request, pointer, holder, trains, line) {
  const isFrozen = frozen.includes(pointer);
  // Freezing overwrites limits, so a run notes what they were.
  const before = isFrozen ? notedOn(request).before_freezing?.[pointer] : undefined;
  const thawed = Object.entries(holder.limits ?? {}).filter(([, value]) => !isFrozen || value);
  const limits = before ?? Object.fromEntries(thawed);
  const name = line ? `${line.name} ${holder.id}` : holder.id;
  const key = JSON.stringify([line?.name, holder.id]);
  const row = { pointer, name, key, line, limits, ...stamp("line-row", name) };
  showValue(row.freeze, isFrozen && !(before && line?.freeze.checked));
  showValue(row.curfew, limits.latest_arrival);
  showValue(row.delay, limits.max_delay_s);
  const others = Object.entries(NOT_IN_THE_TABLE).filter(([limit]) => limits[limit]);
  row.also.append(others.map(([limit, words]) => `${words} ${duration(limits[limit])}`).join(" · "));
  row.heading.prepend(holder.id);
  row.heading.append(faultSlot(row.curfew), faultSlot(row.delay));
  row.ends.append(clockMinute(Math.max(...trains.map(endOf))));
  row.element.className = line ? "train" : "";
  row.element.oninput = () => {
    row.isEdited = true;
    refresh();
  };
  return row;
}

const endOf = ({ stops }) => clockSeconds(stops.at(-1).arrival ?? stops.at(-1).departure, dayStarts);

const isHeld = (row) => row.freeze.checked || Boolean(row.line?.freeze.checked);

function refresh() {
  for (const row of rows) {
    row.delay.disabled = isHeld(row);
    row.freeze.disabled = Boolean(row.line?.freeze.checked);
  }
  const set = rows.filter(
    ({ freeze, curfew, delay }) => freeze.checked || curfew.value || delay.value,
  );
  byId("by-line-count").textContent = set.length ? `${number(set.length)} set` : "";
}

/** Write the table into a copy of the request that it shows. */
export function applyLines(request, faults) {
  const beforeFreezing = {};
  for (const row of rows) {
    const entered = {
      latest_arrival: valueOf(row.curfew, faults),
      max_delay_s: valueOf(row.delay, faults),
    };
    const limits = { ...row.limits, ...entered };
    const isSet = Object.values(limits).some((value) => value !== undefined);
    if (isHeld(row) && isSet) beforeFreezing[row.pointer] = limits;
    const applied = isHeld(row) ? { ...limits, ...freezing } : limits;
    setValueAt(request, `${row.pointer}/limits`, isHeld(row) || isSet ? applied : undefined);
  }
  note(request, { before_freezing: beforeFreezing });
}

/** The id of the control that a fault of a line, or of one of its trains, is about. */
export function placeAmongLines({ pointer }) {
  const within = rows.filter((row) => `${pointer}/`.startsWith(`${row.pointer}/`)).reverse();
  const wanted = pointer.endsWith("max_delay_s") ? "delay" : "curfew";
  return within.find((row) => row[wanted].value)?.[wanted].id;
}
