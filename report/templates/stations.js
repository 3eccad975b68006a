for (const filter of document.querySelectorAll("#stations .filter")) {
  const [byStation, byLine, byMiss, matches] = filter.querySelectorAll("input, select, output");
  const stations = [...document.querySelectorAll(".stations article")].map((element) => ({
    element,
    names: JSON.parse(element.dataset.names).map(fold),
    lines: JSON.parse(element.dataset.lines),
  }));

  const apply = () => {
    const typed = fold(byStation.value);
    for (const { element, names, lines } of stations) {
      element.hidden = !(
        (names.some((name) => name.includes(typed)) || lines.some((line) => fold(line) === typed)) &&
        (!byLine.value || lines.includes(byLine.value)) &&
        (!byMiss.checked || "miss" in element.dataset)
      );
    }
    const shown = stations.filter(({ element }) => !element.hidden).length;
    matches.value = `${shown} of ${stations.length} stations`;
  };

  filter.addEventListener("input", apply);
  // A mark must be able to reach a station that the filter has hidden.
  document.querySelector(".chart").addEventListener("click", ({ target }) => {
    if (target.hash && document.querySelector(target.hash).hidden) {
      byStation.value = byLine.value = "";
      byMiss.checked = false;
      apply();
    }
  });
  filter.hidden = false;
  apply();
}
