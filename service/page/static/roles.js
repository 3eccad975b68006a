// What a file can be to an import, and a first guess at it. The user has the last word.

/** By the name of the part that takes it. A request is sent as it is, in place of an import. */
export const ROLES = {
  gtfs: "GTFS feed",
  timetable: "Timetable",
  trips: "Trip counts",
  flows: "Transfer counts",
  walks: "Walks",
  limits: "Limits",
  request: "Saved network and limits",
};
export const NETWORK_ROLES = ["gtfs", "timetable", "request"];
export const REPEATING_ROLES = ["timetable", "walks"];

const HEAD_BYTES = 400;
const BY_HEADER = {
  flows: /from.?line.*passengers|passengers.*from.?line/,
  walks: /walk_|forbidden/,
  trips: /origin.*destination.*(passengers|trips|riders)/,
  timetable: /arrival|departure|末班/,
  limits: /max_delay|latest_arrival|fixed/,
};
const BY_NAME = {
  timetable: /timetable|schedule|时刻|時刻|末班|終電/,
  walks: /walk|走行|步行/,
  flows: /flow|transfer|换乘|換乘/,
  limits: /limit|限制/,
  trips: /trip|rider|origin|(^|[^a-z])od([^a-z]|$)|客流/,
};

const firstMatch = (patterns, text) =>
  Object.keys(patterns).find((role) => patterns[role].test(text.toLowerCase()));

/** Undefined for a table that gives no clue. */
export async function guessRole(file) {
  if (/\.zip$/i.test(file.name)) return "gtfs";
  if (/\.json$/i.test(file.name)) return "request";
  const head = await file.slice(0, HEAD_BYTES).text().catch(() => "");
  return firstMatch(BY_HEADER, head) ?? firstMatch(BY_NAME, file.name);
}
