// An import's interchanges as rows to show: what each is called, and what decided it.

import { CORRECTIONS_NAME, keyOf, otherWay } from "./corrections.js";
import { linesByStation } from "./request.js";
import { duration, number } from "./wording.js";

const SOURCES = { default: "the usual walk", correction: "as you corrected it" };

/**
 * Guesses first, then links between stations, then the stations where the most lines meet. Each
 * gains `isOneWay`, its `lines` and `facts` in words, the `at` of the corrections that it is
 * `decidedBy`, and of those that are its `own`.
 */
export function linksOf({ interchanges, request, tables }) {
  const linesAt = linesByStation(request);
  const [keys, calls] = [new Set(interchanges.map(keyOf)), callsByStation(request)];
  const transfers = Map.groupBy(request.transfers, ({ station }) => station);
  const rowsOf = new Map(tables.map(({ file, rows }) => [file.name, rows]));
  const links = interchanges.map((link) => {
    const back = keyOf(otherWay(link));
    const isOneWay = keys.has(back) && back !== keyOf(link);
    const ways = isOneWay ? [link] : [link, otherWay(link)];
    const counted = ways.flatMap(
      (way) => transfers.get(way.station)?.filter(covers(way, calls)) ?? [],
    );
    return {
      ...link,
      isOneWay,
      decidedBy: link.given_by.flatMap(({ file, row }) => rowsOf.get(file)?.[row] ?? []),
      lines: linesOf({ ...link, isOneWay }, linesAt, calls),
      facts: [
        link.distance_m && `${number(link.distance_m)} m apart`,
        sourceOf(link),
        rivalsOf(link, counted),
      ],
    };
  });
  const uses = Map.groupBy(
    links.flatMap(({ decidedBy }) => decidedBy),
    Number,
  );
  for (const link of links) link.own = link.decidedBy.filter((at) => uses.get(at).length === 1);
  const weight = (link) =>
    link.to_confirm ? 2e6 : link.to_station ? 1e6 : (linesAt.get(link.station)?.length ?? 0);
  return links.sort((one, other) => weight(other) - weight(one));
}

export const titleOf = ({ station, to_station: to, isOneWay }) =>
  to ? `${station} ${isOneWay ? "→" : "–"} ${to}` : station;

function sourceOf({ source, source_code: code, given_by: rows }) {
  const files = rows.map(({ file }) => file).filter((name) => !name.startsWith(CORRECTIONS_NAME));
  return files.length ? `from ${[...new Set(files)].join(", ")}` : (SOURCES[code] ?? source);
}

/** Transfer counts may bring walks of their own, which the plan then uses. */
function rivalsOf(link, transfers) {
  const others = transfers
    .map(({ walk_s }) => walk_s ?? link.walk_s)
    .filter((each) => each !== link.walk_s);
  const walks = [...new Set(others)].map(duration).join(" and ");
  return walks && `your transfer counts use ${walks} here, unless you type a walk`;
}

function callsByStation({ lines }) {
  const calls = lines.flatMap(({ id: line, directions = [], fixed_trains = [] }) =>
    [...directions, ...fixed_trains].flatMap(({ id: train, stops = [] }, nth) =>
      stops.map(({ station, platform }, at) => {
        const way = at + 1 < stops.length ? `to ${stops.at(-1).station}` : `from ${stops[0].station}`;
        const [next, mayMove] = [stops[at + 1]?.station, nth < directions.length];
        return { station, platform, line, train, way, next, mayMove };
      }),
    ),
  );
  return Map.groupBy(calls, ({ station }) => station);
}

const covers = (way, calls) => (transfer) => {
  const to = transfer.to_station ?? transfer.station;
  const fits = (side, station) => {
    const [line, train, platform] = [
      transfer[`${side}_line`],
      transfer[`${side}_direction`],
      way[`${side}_platform`],
    ];
    const isThere = (call) =>
      call.line === line && call.train === train && call.platform === platform;
    return line === (way[`${side}_line`] ?? line) && (!platform || calls.get(station)?.some(isThere));
  };
  return to === (way.to_station ?? way.station) && fits("from", transfer.station) && fits("to", to);
};

/** A platform goes by the trains that use it, since its code means nothing to a planner. */
export function linesOf(link, linesAt, calls = new Map()) {
  const side = ({ station, from_line: line, from_platform: platform }) => {
    if (!platform) return line;
    const there = (calls.get(station) ?? []).filter(
      (call) => call.platform === platform && call.line === (line ?? call.line),
    );
    const byLine = Map.groupBy(there, (call) => call.line);
    const nexts = new Set(there.flatMap(({ next }) => next ?? []));
    // On shared track, the next stop says it in fewer words than each line's terminus.
    if (byLine.size > 1 && nexts.size === 1)
      return `${[...byLine.keys()].join(", ")} towards ${[...nexts]}`;
    const ways = [...byLine].map(([id, its]) => {
      const telling = its.some((call) => call.mayMove) ? its.filter((call) => call.mayMove) : its;
      return `${id} ${[...new Set(telling.map(({ way }) => way))].join(" or ")}`;
    });
    return ways.join(", ") || [line, `platform ${platform}`].filter(Boolean).join(", ");
  };
  const sides = [link, otherWay(link)].map(side);
  if (sides.some(Boolean))
    return sides.map((text) => text || "any line").join(link.isOneWay ? " → " : " – ");
  return [link.station, link.to_station]
    .flatMap((station) => linesAt.get(station)?.join(", ") ?? [])
    .join(" – ");
}
