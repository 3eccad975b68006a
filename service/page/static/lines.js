// The table of the limits of single lines, and of those trains that came with limits of their own.

import { all, byId, stamp } from "./dom.js";
import { faultSlot } from "./faults.js";
import { valueAt } from "./request.js";
import { cellOf, COLUMNS, isHeld, limitsOf, settingIn } from "./settings.js";
import { clockMinute, clockSeconds, KINDS } from "./values.js";
import { duration, number, plural } from "./wording.js";

const NOT_IN_THE_TABLE = {
  max_advance_s: "earlier by",
  max_hold_s: "waits of",
  max_gap_s: "gaps up to",
  step_s: "steps of",
};

// By the key of the row. They are kept while their lines are, and so is the focus.
let made = new Map();

/** All but the controls' values. Returns whether a row's curfew is later than the one above it. */
export function showLines(request, rows, values) {
  if (rows.map(({ key }) => key).join() !== [...made.keys()].join()) {
    made = new Map(rows.map((row) => [row.key, makeRow(row)]));
    byId("line-rows").replaceChildren(...[...made.values()].map(({ element }) => element));
  }
  const isSet = (row) =>
    ["freeze", ...COLUMNS].some(
      (column) => ![undefined, false].includes(values[cellOf(row, column)]),
    );
  const count = rows.filter(isSet).length;
  byId("by-line-count").textContent = count ? `${number(count)} set` : "";
  return rows.filter((row) => describe(request, row, values)).length > 0;
}

function makeRow(row) {
  const parts = stamp("line-row", row.name);
  parts.heading.prepend(row.id);
  parts.element.className = row.line ? "train" : "";
  for (const control of all("input", parts.element)) {
    control.name = cellOf(row, control.dataset.limit ?? "freeze");
    parts.heading.append(faultSlot(control));
  }
  return parts;
}

function describe(request, row, values) {
  const { element, also, ends, later, freeze } = made.get(row.key);
  const limits = limitsOf(request, row);
  const above = (limit) =>
    (row.line && valueAt(request, `${row.line.pointer}/limits/${limit}`)) ??
    (byId(limit) ? settingIn(request, byId(limit)) : valueAt(request, `/limits/${limit}`));
  const others = Object.entries(NOT_IN_THE_TABLE).filter(([limit]) => limits[limit]);
  const going = isHeld(values, row) ? [] : row.trains.filter((train) => train.limits?.may_cancel);
  also.textContent = [
    ...others.map(([limit, words]) => `${words} ${duration(limits[limit])}`),
    ...(going.length ? [`${plural(going.length, "train")} may be cancelled`] : []),
  ].join(" · ");
  // A curfew frees dozens of these, and their line counts them.
  element.hidden = Boolean(row.line) && Object.keys(row.trains[0].limits).join() === "may_cancel";
  ends.textContent = clockMinute(Math.max(...row.trains.filter(({ extra }) => row.line || !extra).map(endOf)));
  freeze.disabled = isHeld(values, row.line);
  for (const control of all("[data-limit]", element)) {
    // An empty cell shows what holds without it.
    control.disabled = "moves" in control.dataset && isHeld(values, row);
    const holding = control.disabled ? limits[control.dataset.limit] : above(control.dataset.limit);
    control.placeholder = (holding ?? "") === "" ? "" : KINDS[control.dataset.kind].write(holding);
  }
  const [own, common] = [limits.latest_arrival, above("latest_arrival")];
  later.hidden = !(own && common && clockSeconds(own) > clockSeconds(common));
  return !later.hidden;
}

const endOf = ({ stops }) => clockSeconds(stops.at(-1).arrival ?? stops.at(-1).departure);
