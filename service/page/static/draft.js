// All that the user has given or entered. The request is made from this alone, and no view keeps
// a copy of any part. It is plain data, so it survives a reload.

import { forgetFile, keep, recall } from "./kept.js";

const MOST_ASIDE = 4;

/** What belongs to one network, whichever files it comes from. */
const newNetwork = () => ({
  // Pairs of a station and its lines, as last read.
  stations: [],
  // See corrections.js.
  corrections: [],
  // By the name of the control: `{value}`, `{}` if it was cleared, or `{unreadable}`.
  limits: {},
});

const blank = () => ({
  // Each has `id`, `name`, `size`, `role` and `at`. `isChosen` says that the user set the role.
  files: [],
  // The import's options, by the name of the part.
  options: {},
  ...newNetwork(),
  // Other networks, in case their files come back.
  aside: [],
  // The files and options that `stations` were read from.
  stationsFrom: null,
  // The `inputs` of the last import, with an `id` that its runs note.
  edition: null,
  // While an earlier run's limits are open: its `job`, and `limits` as above.
  whatIf: null,
  clock: 0,
});

export const draft = { ...blank(), ...recall("draft") };

export function change(fields) {
  keep("draft", Object.assign(draft, fields));
}

/** Files and corrections are stamped `at` this, since the later of two wins. */
export const tick = () => ++draft.clock;

export function startOver() {
  draft.files.forEach(forgetFile);
  change(blank());
}

/**
 * The files have been read, and have these stations. A network is known by those, since files'
 * names tell nothing. Returns whether another's corrections or limits were put aside.
 */
export function adoptNetwork(linesAt, stationsFrom) {
  const isThis = ({ stations }) =>
    2 * stations.filter(([name]) => linesAt.has(name)).length >
    Math.min(stations.length, linesAt.size);
  const { stations, corrections, limits } = draft;
  const known = [{ stations, corrections, limits }, ...draft.aside];
  const own = known.find(isThis) ?? newNetwork();
  const isEdited = (each) => each.corrections.length || Object.keys(each.limits).length;
  const aside = known.filter((each) => each !== own && isEdited(each)).slice(0, MOST_ASIDE);
  change({ ...own, stations: [...linesAt], stationsFrom, aside });
  return aside.includes(known[0]);
}
