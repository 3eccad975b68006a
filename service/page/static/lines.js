// The table of the limits of single lines, and of those trains that came with limits of their own.

import { all, byId, stamp } from "./dom.js";
import { faultSlot } from "./faults.js";
import { valueAt } from "./request.js";
import { cellOf, COLUMNS, isHeld, limitsOf, settingIn, thawed } from "./settings.js";
import { clockMinute, clockSeconds, isSameTime, KINDS } from "./values.js";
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
  const later = rows.filter((row) => describe(request, row, values));
  const count = rows.filter((row) => isSet(row) && !made.get(row.key).element.hidden).length;
  byId("by-line-count").textContent = count ? `${number(count)} set` : "";
  return later.length > 0;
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
  const trains = (row.line ? [] : valueAt(request, `${row.pointer}/directions`)) ?? [];
  const counted = (some, words) => some.length && `${plural(some.length, "train")} ${words}`;
  const mayGo = ({ extra, limits: own }) =>
    !extra && (own?.may_cancel ?? limits.may_cancel ?? request.limits?.may_cancel);
  also.textContent = [
    ...others.map(([limit, words]) => `${words} ${duration(limits[limit])}`),
    counted(trains.filter(mayGo), "may be cancelled"),
    counted(trains.filter(({ extra }) => extra), "may be added"),
  ]
    .filter(Boolean)
    .join(" · ");
  // A curfew marks dozens of trains, and their line's row says it for all of them.
  const marks = Object.keys(thawed(request, row));
  const isSaid = (limit) =>
    limit === "may_cancel" || (limit === "latest_arrival" && isSameTime(limits[limit], above(limit)));
  const isPlain = marks.length > 0 && marks.every(isSaid);
  element.hidden = Boolean(row.line) && (isPlain || !valueAt(request, row.pointer));
  ends.textContent = clockMinute(Math.max(...row.trains.filter(({ extra }) => row.line || !extra).map(endOf)));
  freeze.disabled = isHeld(values, row.line);
  for (const control of all("[data-limit]", element)) {
    // An empty cell shows what holds without it.
    control.disabled = "moves" in control.dataset && isHeld(values, row);
    const { limit, default: usual } = control.dataset;
    const holding = control.disabled ? limits[limit] : (above(limit) ?? usual);
    control.placeholder = (holding ?? "") === "" ? "" : KINDS[control.dataset.kind].write(holding);
  }
  const [own, common] = [limits.latest_arrival, above("latest_arrival")];
  later.hidden = !(own && common && clockSeconds(own) > clockSeconds(common));
  return !later.hidden;
}

/** Whether there are extra trains, and each one's run alone would cost more than the budget. */
export function affordsNoExtra({ lines, limits, max_total_delay_s }) {
  const costs = lines.flatMap((line) =>
    (line.directions ?? [])
      .filter(({ extra }) => extra)
      .map((train) => {
        const { cost } = { ...limits, ...line.limits, ...train.limits };
        return (cost ?? 1) * (endOf(train) - startOf(train));
      }),
  );
  return costs.length > 0 && Math.min(...costs) > max_total_delay_s;
}

const startOf = ({ stops }) => clockSeconds(stops[0].departure ?? stops[0].arrival);

const endOf = ({ stops }) => clockSeconds(stops.at(-1).arrival ?? stops.at(-1).departure);
