// Reading and changing a request, as docs/request.md describes it.

import { all } from "./dom.js";
import { duration, plural } from "./wording.js";

// What the service takes where a request says nothing, as it wrote that on the controls.
const DEFAULTS = new Map(
  all("[data-default]").map(({ dataset }) => [dataset.pointer, JSON.parse(dataset.default) ?? undefined]),
);

export function valueAt(request, pointer) {
  const keys = pointer.split("/").slice(1);
  return keys.reduce((part, key) => part?.[key], request) ?? DEFAULTS.get(pointer);
}

/** Setting `undefined` takes the field out, since JSON has no such value. */
export function setValueAt(request, pointer, value) {
  const keys = pointer.split("/").slice(1);
  const last = keys.pop();
  keys.reduce((part, key) => (part[key] ??= {}), request)[last] = value;
}

/** What the page noted on a job or a request. One that a program submitted has none of it. */
export const notedOn = ({ metadata }) => metadata?.lastlink_page ?? {};

export function note(request, facts) {
  request.metadata = { ...request.metadata, lastlink_page: { ...notedOn(request), ...facts } };
}

/** Each station, with the ids of the lines that call there. */
export function linesByStation({ lines }) {
  const found = new Map();
  for (const { id, stations, directions = [], fixed_trains = [] } of lines) {
    const calls = [...directions, ...fixed_trains].flatMap(
      (train) => train.stations ?? train.stops.map((stop) => stop.station),
    );
    for (const station of new Set(stations ?? calls))
      found.set(station, [...(found.get(station) ?? []), id]);
  }
  return found;
}

/** RFC 7396, for a patch that takes nothing out. */
function merged(target, patch) {
  if (typeof patch !== "object") return patch;
  const entries = Object.entries(patch).map(([key, value]) => [key, merged(target?.[key], value)]);
  return { ...target, ...Object.fromEntries(entries) };
}

/** What the limits start from: a network with the suggested settings, or a request as it was run. */
export function draftOf(request, summary, wasRun) {
  // In one that the page saved, what is missing was left out on purpose.
  if (!wasRun && !notedOn(request).limits)
    return { ...merged(request, summary.suggested), name: summary.plain_name ?? undefined };
  const again = merged(request, { options: { model: summary.model } });
  if (notedOn(request).from_curve) {
    // A point of the curve was a start for its own budget. It is no plan of the user's.
    again.proposal = undefined;
    again.options.tradeoff = true;
    note(again, { from_curve: undefined });
  }
  return again;
}

/** The limits in a line, to tell one run from another. */
export function inBrief(request, summary) {
  const { options, lines, proposal, max_total_delay_s: budget } = request;
  if (options.model === "scheme") return "The order of trains";
  const limit = (key) => valueAt(request, `/limits/${key}`);
  const named = (some) =>
    some.length > 3 ? plural(some.length, "line") : some.map(({ id }) => id).join(", ");
  const frozen = named(lines.filter((_, at) => summary.frozen.includes(`/lines/${at}`)));
  const curfews = named(lines.filter((line) => line.limits?.latest_arrival));
  const lateness = valueAt(request, "/late_running");
  const goal = options.model === "journeys" ? "Riders home" : "Connections";
  return [
    options.algorithm === "check" ? `${goal}: your plan, checked` : goal,
    options.model === "journeys" &&
      (budget === undefined ? "no budget" : `budget ${duration(budget)}`),
    `up to ${duration(limit("max_delay_s"))} later`,
    limit("max_advance_s") && `${duration(limit("max_advance_s"))} earlier`,
    limit("max_hold_s") && `waits of ${duration(limit("max_hold_s"))}`,
    request.margin_s && `margin ${duration(request.margin_s)}`,
    limit("step_s") > 1 && `steps of ${duration(limit("step_s"))}`,
    options.keep_current &&
      (options.model === "journeys" ? "latest departures kept" : "today’s connections kept"),
    options.robust && options.algorithm !== "check" && "for late nights",
    lateness !== valueAt({}, "/late_running") &&
      `lateness: ${typeof lateness === "string" ? lateness : "custom"}`,
    frozen && `${frozen} frozen`,
    limit("latest_arrival") && `curfew ${limit("latest_arrival")}`,
    curfews && `curfew on ${curfews}`,
    proposal && options.algorithm !== "check" && !notedOn(request).from_curve && "from your plan",
  ]
    .filter(Boolean)
    .join(" · ");
}
