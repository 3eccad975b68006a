// Which setting a fault of a request belongs to, and which ones rule each other out.

import { Refusal } from "./api.js";
import { byId } from "./dom.js";
import { cellOf, COLUMNS, limitsOf, rowsOf, SETTINGS } from "./settings.js";

const form = byId("limits-form");
const { clash: CLASH, part: PART } = JSON.parse(form.dataset.messages);

/** The refusal with a `place` for each fault. A clash also marks the lines' limits, and lists all. */
export function placed(error, request) {
  if (!(error instanceof Refusal)) return error;
  const rows = rowsOf(request);
  const faults = error.faults.map((fault) => ({
    ...fault,
    place: fault.place ?? placeOf(fault, request, rows),
  }));
  const clashing = faults.filter(({ facts }) => facts?.clash);
  if (!clashing.length) return new Refusal(faults, error.status);
  const held = clashing
    .flatMap((fault) => rowsIn(fault, request, rows))
    .map((row) =>
      [cell(row, "freeze"), cell(row, "max_delay_s")].find(
        (each) => !each.disabled && (each.type === "checkbox" ? each.checked : each.value),
      ),
    );
  faults.push(...held.filter(Boolean).map(({ id }) => ({ ...PART, place: id })));
  const places = [...new Set(faults.map(({ place }) => place))].filter(Boolean);
  const links = places.flatMap((setting, nth) => [
    { text: nth ? ", " : " " },
    { setting, text: `“${labelOf(byId(setting))}”` },
  ]);
  return new Refusal(
    [...faults, ...(places.length ? [{ ...CLASH, words: [...CLASH.words, ...links] }] : [])],
    error.status,
  );
}

const cell = (row, column) => form.elements[cellOf(row, column)];

const labelOf = (control) => control.ariaLabel ?? control.labels[0].firstChild.textContent;

/** The rows of the trains that a fault is about, a train's before its line's. */
function rowsIn({ pointer = "" }, request, rows) {
  const [, kind, nth] = pointer.split("/");
  if (kind !== "transfers")
    return rows.filter((row) => `${pointer}/`.startsWith(`${row.pointer}/`)).reverse();
  const transfer = request.transfers[nth] ?? {};
  const keys = ["from", "to"].flatMap((side) => {
    const line = transfer[`${side}_line`];
    return [[line, transfer[`${side}_direction`]], [line]].map((key) => JSON.stringify(key));
  });
  return rows.filter(({ key }) => keys.includes(key));
}

function placeOf(fault, request, rows) {
  const { pointer = "", input, code, facts } = fault;
  const own = SETTINGS.find(
    ({ dataset }) => dataset.pointer === pointer || (input && dataset.feeds === input),
  );
  const [within, column] = [rowsIn(fault, request, rows), pointer.split("/").at(-1)];
  if (own) return own.id;
  if (within.length && COLUMNS.includes(column)) return cell(within[0], column).id;
  if (pointer.startsWith("/proposal")) return "proposal";
  if (pointer.endsWith("/limits")) return "max_delay_s";
  if (code === "transfer_conflict") return facts.required ? null : "keep_current";
  if (code === "gap_conflict") return "max_gap_s";
  if (code === "separation_conflict") return byId(`min_${facts.rule}_s`)?.id;
  if (code !== "curfew_conflict") return null;
  const row = within.find((each) => limitsOf(request, each).latest_arrival);
  return row ? cell(row, "latest_arrival").id : "latest_arrival";
}
