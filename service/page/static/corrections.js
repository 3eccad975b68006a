// The user's corrections to the interchanges. An import gets them as one more table of walks.

import { keep, recall } from "./kept.js";

const PLACE = ["station", "to_station", "from_line", "from_platform", "to_line", "to_platform"];
const COLUMNS = [...PLACE, "walk_s", "forbidden"];

export const CORRECTIONS_NAME = "Your corrections";

let keptAs = null;
let corrections = new Map();

/** Each network's files have their own, so that one city's never reach another's import. */
export function useCorrectionsFor(fileName) {
  keptAs = `corrections.${fileName}`;
  corrections = new Map(recall(keptAs));
}

export const keyOf = (link) => JSON.stringify(PLACE.map((column) => link[column] ?? null));

export function otherWay(link) {
  return {
    station: link.to_station ?? link.station,
    to_station: link.to_station && link.station,
    from_line: link.to_line,
    from_platform: link.to_platform,
    to_line: link.from_line,
    to_platform: link.from_platform,
  };
}

export const correctionOf = (link) => corrections.get(keyOf(link));

export const allCorrections = () => [...corrections.values()];

export function correct(link) {
  corrections.set(keyOf(link), link);
  keep(keptAs, [...corrections]);
}

export function undo(links) {
  for (const link of links) corrections.delete(keyOf(link));
  keep(keptAs, [...corrections]);
}

export function correctionsFile() {
  // A row would hold both ways, so one that is meant for one way brings the other as it is.
  const untouched = allCorrections().flatMap(({ back }) =>
    back && !correctionOf(back) ? [back] : [],
  );
  const rows = [...allCorrections(), ...untouched].map((link) =>
    COLUMNS.map((column) => link[column]),
  );
  const cell = (value) => `"${String(value === false ? "" : (value ?? "")).replaceAll('"', '""')}"`;
  const text = [COLUMNS, ...rows].map((row) => row.map(cell).join(",")).join("\n");
  // The mark says that this is UTF-8, whatever encoding the user named for their own files.
  return new File(["\ufeff", text], CORRECTIONS_NAME);
}
