// The user's corrections to the interchanges. An import gets them as tables of walks.
//
// A correction has a link's PLACE, the walk as `typed`, `forbidden`, `isOneWay` and `at`.

import { byId } from "./dom.js";
import { change, draft, tick } from "./draft.js";
import { KINDS } from "./values.js";

const PLACE = ["station", "to_station", "from_line", "from_platform", "to_line", "to_platform"];
const COLUMNS = [...PLACE, "walk_s", "forbidden", "source"];
const LONGEST_WALK_S = Number(byId("links").dataset.longest);

export const CORRECTIONS_NAME = "Your corrections";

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

/** Undefined for the usual walk, and null if it cannot be read. A long one is probably seconds. */
export function walkOf({ typed, forbidden }) {
  if (forbidden || !typed.trim()) return undefined;
  const seconds = KINDS.minutes.read(typed);
  return seconds > LONGEST_WALK_S && !/\p{L}/u.test(typed) ? null : seconds;
}

export function typedAs(seconds) {
  return seconds === null
    ? ""
    : KINDS.minutes.write(seconds) + (seconds > LONGEST_WALK_S ? " min" : "");
}

export const isUnreadable = (correction) => walkOf(correction) === null;

/** Those that name a station or a line that the files now lack wait for it to come back. */
function namesFit() {
  const linesAt = new Map(draft.stations);
  const has = ({ station, from_line: line }) =>
    linesAt.get(station)?.some((id) => id === (line ?? id));
  return (correction) => has(correction) && has(otherWay(correction));
}

export const usableCorrections = () =>
  draft.corrections.filter(namesFit()).filter((each) => !isUnreadable(each));

export const hasUnreadable = () => draft.corrections.some(isUnreadable);

export const isAbout = (link) => (correction) =>
  keyOf(correction) === keyOf(link) ||
  (!link.isOneWay && keyOf(otherWay(correction)) === keyOf(link));

/** It replaces those about the same link, and those that decide no other. */
export function correct(link, typed, forbidden) {
  const place = Object.fromEntries(PLACE.map((column) => [column, link[column]]));
  const others = draft.corrections.filter(
    (each) => !isAbout(link)(each) && !link.own?.includes(each.at),
  );
  const correction = { ...place, typed, forbidden, isOneWay: link.isOneWay, at: tick() };
  change({ corrections: [...others, correction] });
  return correction;
}

export function undo(isUndone) {
  change({ corrections: draft.corrections.filter((each) => !isUndone(each)) });
}

/** Tables to go among the `files` of walks. Each has `file`, `at`, and the `at` of each row. */
export function tablesAmong(files) {
  const filesBefore = ({ at }) => files.filter((file) => file.at < at).length;
  return [...Map.groupBy(usableCorrections(), filesBefore).values()].map((some, nth) => {
    const rows = some.map((each) => ({ ...each, walk_s: walkOf(each), source: "correction" }));
    // A row holds both ways, unless the other way has one, even one that says nothing.
    const backs = some
      .filter((each) => each.isOneWay)
      .map((each) => ({ ...otherWay(each), source: "-" }));
    const name = nth ? `${CORRECTIONS_NAME}, part ${nth + 1}` : CORRECTIONS_NAME;
    // Rows count from 1, which is the header.
    return {
      file: csv([...rows, ...backs], name),
      at: some[0].at,
      rows: [0, 0, ...some.map(({ at }) => at)],
    };
  });
}

function csv(rows, name) {
  const cell = (value) => `"${String(value ?? "").replaceAll('"', '""')}"`;
  const cells = [COLUMNS, ...rows.map((row) => COLUMNS.map((column) => row[column]))];
  // The mark says that this is UTF-8, whatever encoding the user named for their own files.
  return new File(["\ufeff", cells.map((row) => row.map(cell).join(",")).join("\n")], name);
}
