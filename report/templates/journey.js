
// The chosen pair's latest journey, today and in the plan. Returns a function that shows a pair.
function journeyPanel(panel, packed, names, colours) {
  const [heading, ...sides] = panel.querySelectorAll("h3, [data-side]");
  let routers;

  const takes = (legs) => duration(legs.at(-1).arrival - legs[0].departure);

  const legRow = ({ line, towards, via, origin, departure, destination, arrival, staysAboard }, time) => {
    const colour = colours.get(line);
    const train = element("b", colour ? { className: "line", style: `--line:${colour}` } : {}, line);
    const stop = (seconds, station) => [element("span", { className: "figure" }, time(seconds)), element("span", {}, names[station])];
    const sign = ` to ${towards}${via ? `, next stop ${via}` : ""}`;
    const ride = element("span", { className: "ride" }, staysAboard ? "Stay aboard: " : "", train, sign);
    return element("li", {}, ...stop(departure, origin), ride, ...stop(arrival, destination));
  };

  const told = (found, time) => {
    if (!found) return [element("p", {}, "No journey.")];
    const { legs, usual, lastOrdinary } = found;
    const list = (some) => element("ol", {}, ...some.map((leg) => legRow(leg, time)));
    const brief = (some) => `leave at ${time(some[0].departure)} and arrive at ${time(some.at(-1).arrival)}, in ${takes(some)}.`;
    const latest = [element("p", {}, `At the latest, ${brief(legs)}`), list(legs)];
    if (!lastOrdinary) return latest;
    const slow = element("p", { className: "slow" }, `Slow: over twice the usual ${duration(usual)}.`);
    return [slow, ...latest, element("p", {}, `On the last ordinary journey, ${brief(lastOrdinary)}`), list(lastOrdinary)];
  };

  let shown;
  return async (pair) => {
    shown = pair;
    panel.hidden ||= !pair;
    if (!pair) return;
    routers ??= unpackedEvening(packed).then((timetables) => timetables.map(router));
    const ready = await routers;
    if (shown !== pair) return;
    const found = ready.map((latest) => latest(...pair));
    const legs = found.flatMap((each) => [...(each?.legs ?? []), ...(each?.lastOrdinary ?? [])]);
    const toTheSecond = legs.some(({ departure, arrival }) => departure % 60 || arrival % 60);
    const [from, to] = pair.map((station) => element("bdi", {}, names[station]));
    heading.replaceChildren(from, " → ", to);
    sides.forEach((side, nth) => side.replaceChildren(...told(found[nth], (time) => clock(time, toTheSecond))));
    panel.hidden = false;
    panel.scrollIntoView({ block: "nearest" });
  };
}
