// The table in which the interchanges of an import are checked and corrected. A row shows what
// the import made of it, or else a correction that says that it is not applied.

import { Refusal } from "./api.js";
import {
  correct,
  hasUnreadable,
  isAbout,
  isUnreadable,
  typedAs,
  undo,
  usableCorrections,
  walkOf,
} from "./corrections.js";
import { all, announce, byId, setText, stamp } from "./dom.js";
import { draft } from "./draft.js";
import { clearFaults, faultSlot, markFault, showFaults } from "./faults.js";
import { linesOf, linksOf, titleOf } from "./links.js";
import { number, plural } from "./wording.js";

const FIRST_ROWS = 8;
const { usual: USUAL, wanted: WANTED } = byId("links").dataset;

let links = [];
let sent = new Set();
let showsAll = false;

/** With nothing `found`, only the corrections are shown, since one of them may be the cause. */
export function showInterchanges(found) {
  const hadDoubts = links.some(isInDoubt);
  links = found?.interchanges ? linksOf(found) : [];
  sent = new Set(found?.tables.flatMap(({ rows }) => rows));
  byId("interchanges").hidden = found ? !found.interchanges : !draft.corrections.length;
  byId("stations").replaceChildren(
    ...draft.stations
      .map(([name]) => name)
      .sort()
      .map((name) => new Option(name)),
  );
  byId("interchanges").open ||=
    (!hadDoubts && links.some(isInDoubt)) || unusedCorrections().length > 0 || hasUnreadable();
  render();
}

const pendingFor = (link) => draft.corrections.filter(({ at }) => !sent.has(at)).find(isAbout(link));

const isCorrected = (link) => Boolean(pendingFor(link)) || link.decidedBy.length > 0;

const isInDoubt = (link) => link.to_confirm && !isCorrected(link);

/** Those that no link shows: they are new, or the import had no use for them. */
function strays() {
  const agree = (link, each) =>
    link.forbidden === each.forbidden && link.walk_s === (walkOf(each) ?? null);
  const shows = (link, each) =>
    link.decidedBy.includes(each.at) ||
    (isAbout(link)(each) && (!sent.has(each.at) || agree(link, each)));
  return draft.corrections.filter((each) => !links.some((link) => shows(link, each)));
}

export function unusedCorrections() {
  const usable = usableCorrections();
  return strays().filter(
    (each) => sent.has(each.at) || !(usable.includes(each) || isUnreadable(each)),
  );
}

function render() {
  const [linesAt, unused] = [new Map(draft.stations), unusedCorrections()];
  const extra = strays().map((each) => {
    const lines = linesOf(each, linesAt);
    return {
      ...each,
      stray: each,
      isUnused: unused.includes(each),
      lines,
      facts: [],
      decidedBy: [each.at],
    };
  });
  const wanted = byId("link-search").value.trim().toLowerCase();
  const every = [...extra, ...links];
  const found = every.filter((link) =>
    `${titleOf(link)} ${link.lines}`.toLowerCase().includes(wanted),
  );
  const shown = found.filter((link, at) => showsAll || at < FIRST_ROWS || isCorrected(link));
  byId("links").replaceChildren(...shown.map(row));
  byId("links-all").hidden = shown.length === found.length;
  setText(byId("links-shown"), `Showing ${number(shown.length)} of ${number(every.length)}.`);
  count();
}

function count() {
  const [doubts, corrected] = [links.filter(isInDoubt).length, draft.corrections.length];
  const unused = unusedCorrections().length;
  const counts = [
    doubts && `${number(doubts)} to check`,
    corrected && plural(corrected, "correction"),
    unused && `${number(unused)} not used`,
  ];
  byId("interchanges-count").textContent = counts.filter(Boolean).join(" · ");
  byId("corrected").hidden = !corrected;
}

function row(link) {
  const parts = stamp("link-row", `${titleOf(link)} ${link.lines}`.trim());
  const { element: tr, heading, about, unused, isOpen, walk, agreeing, undoing } = parts;
  let own = link.stray ?? pendingFor(link);
  heading.prepend(titleOf(link));
  heading.append(faultSlot(walk));
  isOpen.checked = own ? !own.forbidden : link.linked && !link.forbidden;
  walk.value = own ? own.typed : typedAs(link.walk_s);
  const describe = () => {
    const isUnused = Boolean(link.isUnused) && own === link.stray;
    const facts = own ? [!isUnused && "not applied yet"] : link.facts;
    about.textContent = [link.lines, ...facts].filter(Boolean).join(" · ");
    walk.placeholder = !isOpen.checked ? "" : own ? "usual" : USUAL;
    [unused.hidden, undoing.hidden, agreeing.hidden] = [
      !isUnused,
      !isCorrected(link),
      !isInDoubt(link),
    ];
    tr.className = isInDoubt(link) ? "doubt" : "";
  };
  const enter = () => {
    if (!isOpen.checked) walk.value = "";
    own = correct(link, walk.value, !isOpen.checked);
    if (!isUnreadable(own)) clearFaults(tr);
    describe();
    count();
  };
  const check = () => own && isUnreadable(own) && markFault(walk, WANTED);
  // As it is typed: on leaving the field, what appears would move a button from under the click.
  walk.oninput = () => {
    isOpen.checked ||= Boolean(walk.value.trim());
    enter();
  };
  [isOpen.oninput, walk.onchange] = [enter, check];
  agreeing.onclick = () => {
    enter();
    undoing.focus();
  };
  undoing.onclick = () => undoAndApply((each) => each === own || link.decidedBy.includes(each.at));
  describe();
  check();
  return tr;
}

/** Leads to a walk that cannot be read. */
export function pointAtUnreadable() {
  byId("link-search").value = "";
  byId("interchanges").open = true;
  render();
  byId("links").querySelector("[aria-invalid]")?.focus();
}

/** Only another import tells what the link was before. */
function undoAndApply(isUndone) {
  undo(isUndone);
  byId("link-search").focus({ preventScroll: true });
  render();
  dispatchEvent(new Event("corrections-undone"));
}

function addLink(event) {
  event.preventDefault();
  clearFaults(event.target);
  const refuse = (input, why) => showFaults(new Refusal(why), input.id);
  const [from, to, walk] = all("input", event.target);
  const unknown = [from, to].find((input) => !new Map(draft.stations).has(input.value.trim()));
  if (unknown) return refuse(unknown, "Choose one of the stations in the list.");
  if (isUnreadable({ typed: walk.value })) return refuse(walk, WANTED);
  const [station, other] = [from.value.trim(), to.value.trim()];
  const added = correct({ station, to_station: other === station ? null : other }, walk.value, false);
  announce(`Added ${titleOf(added)}.`);
  event.target.reset();
  byId("link-search").value = "";
  render();
}

byId("link-form").addEventListener("submit", addLink);
byId("link-search").addEventListener("input", render);
byId("undo-all").addEventListener("click", () => undoAndApply(() => true));
byId("links-all").addEventListener("click", () => {
  showsAll = true;
  render();
  all("#links input[type=checkbox]")[FIRST_ROWS]?.focus();
});
