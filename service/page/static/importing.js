// From the draft's files, options and corrections to a network, through the API.

import { call, post, Refusal, validate } from "./api.js";
import { tablesAmong, usableCorrections } from "./corrections.js";
import { adoptNetwork, change, draft } from "./draft.js";
import { openFiles } from "./files.js";
import { newId } from "./kept.js";
import { optionsFor } from "./options.js";
import { linesByStation, withNote } from "./request.js";
import { NETWORK_ROLES } from "./roles.js";

const keyOf = (files) => JSON.stringify([files.map(({ id, role }) => [id, role]), optionsFor(files)]);

/** Equal for as long as an import would give the same. */
export const inputsNow = () => `${keyOf(draft.files)}${usableCorrections().map(({ at }) => at)}`;

/** Whether the run that noted this edition was made from what the draft holds now. */
export const isCurrentEdition = (id) =>
  draft.edition?.inputs === inputsNow() && draft.edition.id === id;

function formOf(files, tables, more = {}) {
  const form = new FormData();
  const inOrder = [...files, ...tables].sort((one, other) => one.at - other.at);
  for (const { role = "walks", file } of inOrder) form.append(role, file);
  for (const option of [...optionsFor(files), ...Object.entries(more)]) form.append(...option);
  return form;
}

const tablesFor = (files) => tablesAmong(files.filter(({ role }) => role === "walks"));

const wholeForm = (files, more) => formOf(files, tablesFor(files), more);

/**
 * Resolves to the `request`, its `summary`, the `inputs` that it is from and `isAnother` network
 * than before. An import adds its `interchanges` and the `tables` of corrections that it was sent.
 */
export async function readNetwork(signal, onUpload) {
  const files = await openFiles();
  const trains = files.filter(({ role }) => NETWORK_ROLES.includes(role));
  const [saved, from] = [trains.find(({ role }) => role === "request"), keyOf(trains)];
  let isAnother = false;
  const adopt = (request) => {
    signal.throwIfAborted();
    if (draft.stationsFrom === from) return;
    isAnother = adoptNetwork(linesByStation(request), from);
    // Its limits are newer than any that were entered.
    if (saved) change({ limits: {} });
  };
  // Only the trains can tell whose corrections apply, so they are read on their own first.
  const hasCorrections = [draft, ...draft.aside].some(({ corrections }) => corrections.length);
  if (hasCorrections && !saved && draft.stationsFrom !== from)
    adopt(await post("v1/imports", formOf(trains, []), { signal, onUpload }));
  const [tables, sent] = [tablesFor(files), inputsNow()];
  const found = saved
    ? { request: await savedRequest(saved.file) }
    : await review((more) => formOf(files, tables, more), { signal, onUpload });
  const summary = await validate(found.request, signal);
  adopt(found.request);
  const inputs = saved ? inputsNow() : sent;
  if (draft.edition?.inputs !== inputs) change({ edition: saved ? null : { inputs, id: newId() } });
  return { ...found, summary, tables, inputs, isAnother };
}

/** A table from one of the page's own runs may name trains that only its limits let move. */
async function review(formWith, how) {
  const send = (more) => post("v1/imports/review", formWith(more), how);
  return send({}).catch(async (error) => {
    const more = { last_trains: draft.limits.last_trains?.value };
    const found = error instanceof Refusal && more.last_trains && (await send(more).catch(() => null));
    if (!found) throw error;
    return { ...found, request: withNote(found.request, more) };
  });
}

/** The same import, with the options that the limits feed. */
export async function importWith(options, signal) {
  const request = await post("v1/imports", wholeForm(await openFiles(), options), { signal });
  return { request, summary: await validate(request, signal) };
}

async function savedRequest(file) {
  const request = await file
    .text()
    .then(JSON.parse)
    .catch(() => null);
  if (request?.lines) return request;
  const detail = request?.timetable
    ? "This is a result. Give it in step 2, as a plan of your own."
    : "This is not a network that Lastlink saved.";
  throw new Refusal([{ input: "request", detail }]);
}

export async function templateFile(name) {
  return call("POST", `v1/imports/${name}`, { body: wholeForm(await openFiles()) });
}
