// What a file can be to an import, and a first guess at it. The user has the last word.

import { post } from "./api.js";
import { all, byId } from "./dom.js";

/** Each <option>, by the part that takes it. A request is sent as it is, in place of an import. */
export const ROLES = Object.fromEntries(
  all("option", byId("file-row").content).map((option) => [option.value, option]),
);
export const NETWORK_ROLES = ["gtfs", "timetable", "request"];

const MOST_SENT_BYTES = 2 ** 23;
const HEAD_BYTES = 2 ** 18;

/** None for a table that gives no clue, and several for a workbook of several kinds of table. */
export async function guessRoles(file) {
  if (/\.json$/i.test(file.name)) return ["request"];
  const byName = /\.zip$/i.test(file.name) ? ["gtfs"] : [];
  const isPacked = /\.(zip|xls[xm]|gz)$/i.test(file.name);
  if (isPacked && file.size > MOST_SENT_BYTES) return byName;
  const parts = new FormData();
  parts.append("file", isPacked ? file : file.slice(0, HEAD_BYTES), file.name);
  // What is wrong with a file is left to the import.
  const { kind, kinds } = await post("v1/imports/kind", parts, { patienceMs: 0 }).catch(() => ({}));
  return kinds ?? (kind ? [kind] : byName);
}
