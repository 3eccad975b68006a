// The limits that decide which trains may move. They feed the import, which is then done again.

import { applies, cellOf, defaultOf, rowsOf, SETTINGS } from "./settings.js";
import { clockSeconds } from "./values.js";

const FEEDING = SETTINGS.filter(({ dataset }) => dataset.feeds);

const curfewOf = (row) => cellOf(row, "latest_arrival");

const linesOf = (request) => rowsOf(request).filter((row) => !row.line);

/** The import's options that these values feed, as its parts. */
export function fedBy(request, values) {
  const holding = [values.goal, "timed", "files"];
  const isSet = (control) =>
    applies(control, holding) && ![undefined, defaultOf(control)].includes(values[control.name]);
  const parts = FEEDING.filter(isSet).map(({ dataset, name }) => [dataset.feeds, `${values[name]}`]);
  // Only journeys can cancel the trains that a curfew would free.
  const curfew = (values.goal === "journeys" && curfews(request, values)) || undefined;
  return { ...Object.fromEntries(parts), curfew };
}

/** An import takes the earlier of a line's curfew and the common one, and a request the line's. */
function curfews(request, values) {
  const [common, lines] = [values.latest_arrival, linesOf(request)];
  const own = (row) => values[curfewOf(row)];
  const isLater = (row) => common && own(row) && clockSeconds(own(row)) > clockSeconds(common);
  const byLine = (row) => `${row.id}=${own(row) ?? common}`;
  const given = lines.some(isLater) ? lines.map(byLine) : [common, ...lines.filter(own).map(byLine)];
  return given.filter(Boolean).join(",");
}

/**
 * The values of the `first` network that outlast another import. What feeds it must not come back
 * from it. A run keeps all its limits, but for the curfews that an import works out for single trains.
 */
export function outlasting({ request, values }, wasRun) {
  const ofTrains = new Set(rowsOf(request).flatMap((row) => (row.line ? curfewOf(row) : [])));
  const names = wasRun
    ? Object.keys(values).filter((name) => !ofTrains.has(name))
    : ["goal", ...FEEDING.map(({ name }) => name), ...linesOf(request).map(curfewOf)];
  return Object.fromEntries(names.map((name) => [name, values[name]]));
}
