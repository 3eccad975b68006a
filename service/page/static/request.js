// Reading and changing a request, as docs/request.md describes it. Nothing is changed in place.

const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

const keysOf = (pointer) => pointer.split("/").slice(1);

export const valueAt = (request, pointer) =>
  keysOf(pointer).reduce((part, key) => part?.[key], request) ?? undefined;

/** Setting `undefined` takes the field out, and so it does an object that is left empty. */
export function withValue(part, pointer, value) {
  const [key, ...rest] = keysOf(pointer);
  const inner = rest.length ? withValue(part?.[key], `/${rest.join("/")}`, value) : value;
  if (Array.isArray(part)) return part.with(key, inner);
  const entries = Object.entries({ ...part, [key]: inner }).filter(([, each]) => each !== undefined);
  return entries.length ? Object.fromEntries(entries) : undefined;
}

/** RFC 7396, for a patch that takes nothing out. */
export function merged(target, patch) {
  if (!isObject(patch)) return patch;
  const entries = Object.entries(patch).map(([key, value]) => [key, merged(target?.[key], value)]);
  return { ...target, ...Object.fromEntries(entries) };
}

/** The merge patch that turns one into the other. Undefined if they are the same. */
export function patchFrom(before, after) {
  if (before === after) return undefined;
  if (!isObject(before) || !isObject(after))
    return JSON.stringify(before) === JSON.stringify(after) ? undefined : (after ?? null);
  const keys = Object.keys({ ...before, ...after });
  const changes = keys.map((key) => [key, patchFrom(before[key], after[key])]);
  const made = changes.filter(([, patch]) => patch !== undefined);
  return made.length ? Object.fromEntries(made) : undefined;
}

/** What the page noted on a request or a job. A program's rerun inherits a note that is not its own. */
export function notedOn({ metadata, parent }) {
  const note = metadata?.lastlink_page ?? {};
  return parent && parent !== note.parent ? {} : note;
}

export const withNote = (request, facts) => ({
  ...request,
  metadata: { ...request.metadata, lastlink_page: { ...notedOn(request), ...facts } },
});

/** Without the extra trains of the lines with these ids, and with a note if there were any. */
export function withoutExtras(request, ids) {
  const extrasOf = ({ id, directions = [] }) =>
    ids.includes(id) ? directions.filter(({ extra }) => extra) : [];
  if (!request.lines.flatMap(extrasOf).length) return request;
  const lines = request.lines.map((line) => ({
    ...line,
    directions: line.directions?.filter((train) => !extrasOf(line).includes(train)),
  }));
  return withNote({ ...request, lines }, { lacks_extras: true });
}

/** Each station, with the ids of the lines that call there. */
export function linesByStation({ lines }) {
  const found = new Map();
  for (const line of lines) {
    const calls = [...(line.directions ?? []), ...(line.fixed_trains ?? [])].flatMap(
      (train) => train.stations ?? train.stops.map((stop) => stop.station),
    );
    for (const station of new Set(line.stations ?? calls))
      found.set(station, [...(found.get(station) ?? []), line.id]);
  }
  return found;
}
