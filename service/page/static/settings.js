// Between a request and its settings' values, by the names of their controls. The template says
// which settings there are, where each goes, and what the service takes without it.

import { all, byId } from "./dom.js";
import { notedOn, valueAt, withNote, withoutExtras, withValue } from "./request.js";

export const SETTINGS = all("#limits-form [data-pointer]");
const CELLS = all("[data-limit]", byId("line-row").content);
export const COLUMNS = CELLS.map(({ dataset }) => dataset.limit);

const { freezing: FREEZING } = JSON.parse(byId("line-rows").dataset.conventions);

export const defaultOf = (control) => JSON.parse(control.dataset.default) ?? undefined;

export const settingIn = (request, control) =>
  valueAt(request, control.dataset.pointer) ?? defaultOf(control);

/** Whether every word of each `data-when` around the element is among `holding`. */
export function applies(element, holding) {
  const part = element?.closest("[data-when]");
  if (!part) return true;
  return (
    part.dataset.when.split(" ").every((word) => holding.includes(word)) &&
    applies(part.parentElement, holding)
  );
}

/** The timed lines, each followed by those of its trains that have limits of their own. */
export function rowsOf({ lines }) {
  return lines.flatMap((line, at) => {
    const trains = line.directions?.filter((train) => train.stops) ?? [];
    if (!trains.length) return [];
    const head = {
      key: JSON.stringify([line.id]),
      id: line.id,
      name: line.id,
      pointer: `/lines/${at}`,
      trains,
    };
    const own = line.directions.map((train, nth) => ({
      key: JSON.stringify([line.id, train.id]),
      id: train.id,
      name: `${line.id} ${train.id}`,
      pointer: `${head.pointer}/directions/${nth}`,
      trains: [train],
      line: head,
    }));
    return [head, ...own.filter(({ trains: [{ limits }] }) => Object.keys(limits ?? {}).length)];
  });
}

export const cellOf = (row, column) => `${row.key}${column}`;

export const limitsOf = (request, row) => valueAt(request, `${row.pointer}/limits`) ?? {};

const freezes = (limits) => Object.entries(FREEZING).every(([key, value]) => limits[key] === value);

export const isFrozen = (request, row) => freezes(limitsOf(request, row));

/** Freezing overwrites limits, so the request notes what they were. */
const beforeFreezing = (request, row) =>
  isFrozen(request, row) ? notedOn(request).before_freezing?.[row.pointer] : undefined;

export function thawed(request, row) {
  const limits = beforeFreezing(request, row) ?? limitsOf(request, row);
  return freezes(limits)
    ? Object.fromEntries(Object.entries(limits).filter(([key]) => !(key in FREEZING)))
    : limits;
}

const untickedAsAbsent = (value) => (value === false ? undefined : value);

/** What the controls show for this request. */
export function valuesIn(request, rows = rowsOf(request)) {
  const values = Object.fromEntries(
    SETTINGS.map((control) => [control.name, untickedAsAbsent(settingIn(request, control))]),
  );
  for (const row of rows) {
    const isLinesDoing = row.line && isFrozen(request, row.line) && beforeFreezing(request, row);
    values[cellOf(row, "freeze")] = isFrozen(request, row) && !isLinesDoing;
    for (const column of COLUMNS)
      values[cellOf(row, column)] = thawed(request, row)[column] ?? undefined;
  }
  return { ...values, goal: request.options.model };
}

export const isHeld = (values, row) =>
  Boolean(row && (values[cellOf(row, "freeze")] || isHeld(values, row.line)));

/** The request with these values. Settings that do not apply to what is `holding` are taken out. */
export function withValues(base, values, holding) {
  const spelledOut = (control) => untickedAsAbsent(values[control.name] ?? defaultOf(control));
  let request = withValue(base, "/options/model", values.goal);
  for (const control of SETTINGS)
    request = withValue(
      request,
      control.dataset.pointer,
      applies(control, holding) ? spelledOut(control) : undefined,
    );
  if (!holding.includes("timed")) return request;
  const before = {};
  for (const row of rowsOf(base)) {
    let limits = thawed(base, row);
    for (const cell of CELLS) {
      const value = applies(cell, holding) ? values[cellOf(row, cell.dataset.limit)] : undefined;
      limits = withValue(limits, `/${cell.dataset.limit}`, value);
    }
    if (isHeld(values, row)) {
      const staying = (limits?.may_cancel || request.limits.may_cancel) && { may_cancel: false };
      [before[row.pointer], limits] = [limits ?? {}, { ...limits, ...FREEZING, ...staying }];
    }
    request = withValue(request, `${row.pointer}/limits`, limits);
  }
  const frozen = rowsOf(base).filter((row) => !row.line && isHeld(values, row));
  return withNote(withoutExtras(request, frozen.map(({ id }) => id)), { before_freezing: before });
}
