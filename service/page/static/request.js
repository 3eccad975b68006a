// Reading and changing a request, as docs/request.md describes it.

import { duration, plural } from "./wording.js";

const BUDGET_PER_LINE_S = 300;
const MOST_TRAINS_FOR_A_SHORT_SEARCH = 30;

// What the service takes where a request says nothing.
const SERVICE_DEFAULTS = {
  "/limits/max_delay_s": 900,
  "/limits/max_advance_s": 0,
  "/limits/max_hold_s": 0,
  "/limits/step_s": 1,
  "/margin_s": 0,
  "/min_headway_s": 120,
  "/min_turnaround_s": 180,
  "/options/time_limit_s": 10,
};

export function valueAt(request, pointer) {
  const keys = pointer.split("/").slice(1);
  return keys.reduce((part, key) => part?.[key], request) ?? SERVICE_DEFAULTS[pointer];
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

export function lastTrains(request) {
  return request.lines.flatMap((line) => line.directions ?? (line.stations ? [{}, {}] : []));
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

export const isTimed = (request) => lastTrains(request).every((train) => train.stops);

/** What a goal's figures count: a key of `COUNTED` in wording.js, or null if it has nothing to. */
export function unitOf({ demand = [], transfers = [] }, goal) {
  if (goal === "journeys") {
    if (!demand.length) return null;
    return demand.every((block) => !Array.isArray(block.passengers) && !block.stations)
      ? "even"
      : "riders";
  }
  if (!transfers.length) return null;
  return transfers.every((row) => row.passengers === 1) ? "transfers" : "passengers";
}

/** The goal that the service would take. */
function goalOf(request) {
  if (request.options?.model) return request.options.model;
  if (!isTimed(request)) return "scheme";
  return request.demand?.length && !request.transfers?.length ? "journeys" : "timetable";
}

const usualBudget = ({ lines }) =>
  BUDGET_PER_LINE_S * lines.filter((line) => line.directions?.length).length;

/** An import's remark on flows is left to the goal, since it is true of only one of them. */
export const plainName = ({ name }) => name?.replace(/ \(no flows: .*\)$/, "");

/** A request that has been run, with a budget ready should its goal change to one that takes it. */
export function asSubmitted(request) {
  const model = goalOf(request);
  const budget = model === "journeys" ? {} : { max_total_delay_s: usualBudget(request) };
  // A point of the curve was a start for its own budget. It is no plan of the user's.
  const start = notedOn(request).from_curve ? { proposal: undefined } : {};
  const search = notedOn(request).from_curve ? { tradeoff: true } : {};
  const again = {
    ...budget,
    ...request,
    ...start,
    options: { ...request.options, ...search, model },
  };
  note(again, { from_curve: undefined });
  return again;
}

/** A network, with the page's defaults wherever it says nothing. */
export function withDefaults(network) {
  // In one that the page saved, what is missing was left out on purpose.
  if (notedOn(network).limits) return asSubmitted(network);
  const riders = isTimed(network) && unitOf(network, "journeys");
  // Someone who gave transfer counts, and no trips, wants those counts used.
  const countsElse = riders === "even" && unitOf(network, "timetable") === "passengers";
  const model = riders && !countsElse ? "journeys" : goalOf(network);
  const time_limit_s = lastTrains(network).length > MOST_TRAINS_FOR_A_SHORT_SEARCH ? 30 : 10;
  return {
    max_total_delay_s: usualBudget(network),
    ...network,
    name: plainName(network),
    limits: { step_s: 30, ...network.limits },
    options: { model, time_limit_s, tradeoff: true, ...network.options },
  };
}

export const FROZEN = { max_advance_s: 0, max_delay_s: 0, max_hold_s: 0 };

export const isFrozen = (limits) => Object.keys(FROZEN).every((key) => limits?.[key] === 0);

/** The limits in a line, to tell one run from another. */
export function inBrief(request) {
  const { options, lines, proposal, max_total_delay_s: budget } = request;
  if (options.model === "scheme") return "The order of trains";
  const limit = (key) => valueAt(request, `/limits/${key}`);
  const named = (some) =>
    some.length > 3 ? plural(some.length, "line") : some.map(({ id }) => id).join(", ");
  const frozen = named(lines.filter((line) => isFrozen(line.limits)));
  const curfews = named(lines.filter((line) => line.limits?.latest_arrival));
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
    options.keep_current && "nobody worse off",
    frozen && `${frozen} frozen`,
    limit("latest_arrival") && `curfew ${limit("latest_arrival")}`,
    curfews && `curfew on ${curfews}`,
    proposal && options.algorithm !== "check" && !notedOn(request).from_curve && "from your plan",
  ]
    .filter(Boolean)
    .join(" · ");
}
