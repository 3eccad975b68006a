
// An origin's row, as report/latest.py packs it.
async function unpackedRow(packed, names) {
  const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt());
  const inflated = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const numbers = new Int32Array(await new Response(inflated).arrayBuffer());
  return names.map((name, station) => {
    const before = numbers[station];
    const after = before + numbers[names.length + station];
    const change = (after < 0 ? -Infinity : after) - (before < 0 ? -Infinity : before);
    return { name, station, before, after, change, hasDemand: numbers[2 * names.length + station] > 0 };
  });
}

function destinationRows(destinations) {
  const toTheSecond = destinations.some(({ before, after }) => before % 60 > 0 || after % 60 > 0);
  const time = (seconds) => (seconds < 0 ? "none" : clock(seconds, toTheSecond));
  // Losses first, then the largest gains.
  const size = ({ change }) => Math.min(1e9, Math.abs(change) || 0);
  destinations.sort((one, other) => (other.change < 0) - (one.change < 0) || size(other) - size(one));
  return destinations.map(({ name, before, after, change, hasDemand }) =>
    element(
      "tr",
      { className: hasDemand ? "" : "unwanted" },
      element("th", { scope: "row" }, name),
      element("td", { className: "figure" }, time(before)),
      element("td", { className: "figure" }, element("b", {}, time(after))),
      element("td", { className: change > 0 ? "gain" : change < 0 ? "loss" : "direction" }, changeInWords(change)),
    ),
  );
}

for (const section of document.querySelectorAll("#latest")) {
  const { names, rows } = JSON.parse(section.querySelector("#departures").textContent);
  const [chosen, find, told] = section.querySelectorAll(".filter :is(select, input, output)");
  const [origins, destinations] = section.querySelectorAll(".panel table");
  const means = [];
  for (const { dataset } of origins.tBodies[0].rows) means[dataset.station] = Number(dataset.change);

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
    destinations.tBodies[0].replaceChildren(...destinationRows(others));
    [origins.hidden, destinations.hidden] = [Boolean(asked), !asked];
    origins.parentElement.scrollTop = 0;
    narrow();
  };

  const choose = (station) => {
    [chosen.value, find.value] = [station, ""];
    show();
  };
  const paint = networkMap(section, names, choose);

  const byName = new Intl.Collator(undefined, { numeric: true }).compare;
  chosen.append(...names.map((name, station) => new Option(name, station)).sort((a, b) => byName(a.text, b.text)));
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
