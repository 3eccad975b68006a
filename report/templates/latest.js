
function inflated(packed) {
  const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt());
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")));
}

// An origin's row, as report/latest.py packs it.
async function unpackedRow(packed, names) {
  const numbers = new Int32Array(await inflated(packed).arrayBuffer());
  return names.map((name, station) => {
    const before = numbers[station];
    const after = before + numbers[names.length + station];
    const change = (after < 0 ? -Infinity : after) - (before < 0 ? -Infinity : before);
    return { name, station, before, after, change, hasDemand: numbers[2 * names.length + station] > 0 };
  });
}

function destinationRows(destinations, onChoose) {
  const toTheSecond = destinations.some(({ before, after }) => before % 60 > 0 || after % 60 > 0);
  const time = (seconds) => (seconds < 0 ? "none" : clock(seconds, toTheSecond));
  // Losses first, then the largest gains.
  const size = ({ change }) => Math.min(1e9, Math.abs(change) || 0);
  destinations.sort((one, other) => (other.change < 0) - (one.change < 0) || size(other) - size(one));
  return destinations.map(({ name, station, before, after, change, hasDemand }) =>
    element(
      "tr",
      { className: hasDemand ? "" : "unwanted", onclick: onChoose && ((event) => onChoose(station, event)) },
      element("th", { scope: "row" }, onChoose ? element("a", { href: "#journey", tabIndex: -1 }, name) : name),
      element("td", { className: "figure" }, time(before)),
      element("td", { className: "figure" }, element("b", {}, time(after))),
      element("td", { className: change > 0 ? "gain" : change < 0 ? "loss" : "direction" }, changeInWords(change)),
    ),
  );
}

for (const section of document.querySelectorAll("#latest")) {
  const { names, rows, evening, colours } = JSON.parse(section.querySelector("#departures").textContent);
  const [chosen, find, told] = section.querySelectorAll("#origin, #find, #origin-told");
  const [origins, destinations] = section.querySelectorAll(".panel table");
  const means = [];
  for (const { dataset } of origins.tBodies[0].rows) means[dataset.station] = Number(dataset.change);

  // A comparison has no trains to route over, and so no choice of destination.
  const goal = section.querySelector("#destination");
  const showJourney = goal && journeyPanel(section.querySelector("#journey"), evening, names, new Map(colours));
  const route = () => {
    if (!chosen.value || goal.value === chosen.value) goal.value = "";
    goal.parentElement.hidden = !chosen.value;
    showJourney(goal.value && [Number(chosen.value), Number(goal.value)]);
  };
  const chooseGoal = (station, event) => {
    event.preventDefault();
    goal.value = station;
    route();
  };

  const narrow = () => {
    const typed = fold(find.value);
    for (const row of (origins.hidden ? destinations : origins).tBodies[0].rows) {
      row.hidden = !fold(row.cells[0].textContent).includes(typed);
    }
  };

  const show = async () => {
    const asked = chosen.value;
    const origin = asked ? Number(asked) : null;
    const every = asked ? await unpackedRow(rows[origin], names) : [];
    if (asked !== chosen.value) return;
    const others = every.filter(({ station }) => station !== origin);
    const count = (test) => others.filter(({ change }) => test(change)).length.toLocaleString("en");
    const tally = `Later to ${count((change) => change > 0)} and earlier to ${count((change) => change < 0)}`;
    told.value = asked ? `${tally} of ${count(() => true)} stations` : "";
    paint(asked ? every.map(({ change }) => change) : means, origin);
    destinations.tBodies[0].replaceChildren(...destinationRows(others, goal && chooseGoal));
    [origins.hidden, destinations.hidden] = [Boolean(asked), !asked];
    origins.parentElement.scrollTop = 0;
    narrow();
  };

  const choose = (station) => {
    [chosen.value, find.value] = [station, ""];
    show();
    if (goal) route();
  };
  const paint = networkMap(section, names, choose);

  const byName = new Intl.Collator(undefined, { numeric: true }).compare;
  for (const list of section.querySelectorAll(".filter select")) {
    list.append(...names.map((name, station) => new Option(name, station)).sort((a, b) => byName(a.text, b.text)));
  }
  goal?.addEventListener("change", route);
  chosen.addEventListener("change", () => choose(chosen.value));
  find.addEventListener("input", narrow);
  origins.addEventListener("click", (event) => {
    const row = event.target.closest("[data-station]");
    event.preventDefault();
    if (row) choose(row.dataset.station);
  });
  chosen.closest(".filter").hidden = false;
  show();
}
