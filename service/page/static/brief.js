// A request's limits in a line, to tell one run from another.

import { notedOn, valueAt } from "./request.js";
import { applies, defaultOf, isFrozen, limitsOf, rowsOf, settingIn, SETTINGS } from "./settings.js";
import { isSameTime, textOf } from "./values.js";
import { plural } from "./wording.js";

const MOST_NAMED = 3;

export function inBrief(request) {
  const { model, algorithm } = request.options;
  if (model === "scheme") return "The order of trains";
  const isCheck = algorithm === "check";
  const goal = model === "journeys" ? "Riders home" : "Connections";
  const holding = [model, "timed", "files", !isCheck && "search"];
  const settings = SETTINGS.filter((control) => applies(control, holding)).map((control) => {
    const value = settingIn(request, control);
    const words = value === defaultOf(control) ? control.dataset.briefUsual : control.dataset.brief;
    return words?.split("{}").join(textOf(control, value));
  });
  return [
    isCheck ? `${goal}: your plan, checked` : goal,
    ...settings,
    ...ofLines(request),
    request.proposal && !isCheck && !notedOn(request).from_curve && "from your plan",
  ]
    .filter(Boolean)
    .join(" · ");
}

function ofLines(request) {
  const rows = rowsOf(request);
  const named = (some, words = ({ name }) => name) =>
    some.length > MOST_NAMED
      ? plural(some.length, some.some((row) => row.line) ? "other" : "line")
      : some.map(words).join(", ");
  const curfewOf = (row) => limitsOf(request, row).latest_arrival;
  const frozen = named(
    rows.filter((row) => isFrozen(request, row) && !(row.line && isFrozen(request, row.line))),
  );
  const common = valueAt(request, "/limits/latest_arrival");
  const differs = (row) =>
    curfewOf(row) && !isSameTime(curfewOf(row), (row.line && curfewOf(row.line)) ?? common);
  const own = named(rows.filter(differs), (row) => `${row.name} ${curfewOf(row)}`);
  const delays = named(
    rows.filter((row) => !isFrozen(request, row) && "max_delay_s" in limitsOf(request, row)),
  );
  const costOf = (row) => limitsOf(request, row).cost;
  const costs = named(rows.filter(costOf), (row) => `${row.name} ×${costOf(row)}`);
  return [
    frozen && `${frozen} frozen`,
    common ? `curfew ${common}${own && `, but on ${own}`}` : own && `curfew on ${own}`,
    delays && `own limit on ${delays}`,
    costs && `cost on ${costs}`,
  ];
}
