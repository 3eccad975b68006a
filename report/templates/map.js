
const STEPS_S = [1, 2, 5, 10, 30, 60, 120, 300, 600, 900, 1800, 3600];

function duration(seconds) {
  const all = Math.abs(seconds);
  const parts = [[Math.floor(all / 3600), "h"], [Math.floor(all / 60) % 60, "min"], [all % 60, "s"]];
  return parts.filter(([count]) => count).map((part) => part.join(" ")).join(" ") || "0 s";
}

// A change is in seconds: infinite where a journey is new or gone, and NaN where there is none.
function changeInWords(change) {
  if (Number.isNaN(change)) return "no journey";
  if (!Number.isFinite(change)) return change > 0 ? "new journey" : "journey lost";
  return change ? `${duration(change)} ${change > 0 ? "later" : "earlier"}` : "no change";
}

// Three round steps, so that the darkest shade holds about the largest tenth of the changes.
function shadeLimits(changes) {
  const sizes = changes.filter((each) => each && Number.isFinite(each)).map(Math.abs).sort((a, b) => a - b);
  const large = sizes[Math.floor(0.9 * sizes.length)] ?? 60;
  const top = Math.max(2, STEPS_S.findLastIndex((step) => step <= large));
  return [1, STEPS_S[top - 1], STEPS_S[top]];
}

function networkMap(section, names, choose) {
  const map = section.querySelector(".map");
  if (!map) return () => {};
  const view = map.parentElement;
  const marks = [...map.querySelectorAll("i")].map((mark) => ({
    mark,
    station: Number(mark.dataset.station),
    x: parseFloat(mark.style.left) / 100,
    y: parseFloat(mark.style.top) / 100,
  }));
  const labels = map.appendChild(element("div", { className: "labels" }));
  const ruler = element("canvas").getContext("2d");
  ruler.font = `11px ${getComputedStyle(map).fontFamily}`;
  let zoom = 1;

  // Names go, the largest change first, wherever they cover no other name and no mark.
  const label = () => {
    const [width, height] = [map.clientWidth, map.clientHeight];
    const taken = marks.map(({ x, y }) => [x * width - 3, y * height - 3, 6, 6]);
    const zoomButtons = [0, 0, 42, 76];
    taken.push(zoomButtons);
    const overlap = (a, b) => a[0] < b[0] + b[2] && b[0] < a[0] + a[2] && a[1] < b[1] + b[3] && b[1] < a[1] + a[3];
    const inside = ([left, top, wide, high]) => left >= 0 && top >= 0 && left + wide <= width && top + high <= height;
    const placed = [];
    for (const { station, x, y, isOrigin } of marks.slice(0, 150 * zoom)) {
      const wide = ruler.measureText(names[station]).width * (isOrigin ? 1.15 : 1) + 4;
      const offsets = [[8, -7], [-8 - wide, -7], [-wide / 2, -21], [-wide / 2, 7], [5, -19], [5, 5], [-5 - wide, -19], [-5 - wide, 5]];
      const boxes = offsets.map(([right, down]) => [x * width + right, y * height + down, wide, 14]).filter(inside);
      const box = boxes.find((each) => !taken.some((other) => overlap(each, other))) ?? (isOrigin && boxes[0]);
      if (!box) continue;
      taken.push([box[0] - 3, box[1] - 2, box[2] + 6, box[3] + 4]);
      const side = box[0] - x * width;
      const style = `left:${100 * x}%;top:${100 * y}%;margin:${box[1] - y * height}px ${side}px`;
      placed.push(element(isOrigin ? "b" : "span", { style }, names[station]));
    }
    labels.replaceChildren(...placed);
  };

  const zoomBy = (factor) => {
    const across = (view.scrollLeft + view.clientWidth / 2) / map.clientWidth;
    const down = (view.scrollTop + view.clientHeight / 2) / map.clientHeight;
    const centre = marks[0].isOrigin ? marks[0] : { x: across, y: down };
    zoom = Math.min(16, Math.max(1, zoom * factor));
    map.style.setProperty("--zoom", zoom);
    view.scrollTo(centre.x * map.clientWidth - view.clientWidth / 2, centre.y * map.clientHeight - view.clientHeight / 2);
  };

  // The nearest station takes the click, since a finger is wider than a mark.
  map.addEventListener("click", ({ clientX, clientY }) => {
    const { left, top, width, height } = map.getBoundingClientRect();
    const distance = ({ x, y }) => Math.hypot(left + x * width - clientX, top + y * height - clientY);
    const nearest = marks.reduce((one, other) => (distance(other) < distance(one) ? other : one));
    choose(distance(nearest) < 24 && !nearest.isOrigin ? nearest.station : "");
  });
  const [zoomIn, zoomOut] = section.querySelectorAll(".zoom button");
  zoomIn.addEventListener("click", () => zoomBy(2));
  zoomOut.addEventListener("click", () => zoomBy(0.5));
  new ResizeObserver(() => {
    const room = map.clientWidth / Math.sqrt(marks.length);
    map.style.setProperty("--mark", `${Math.max(5, Math.min(14, room / 6))}px`);
    label();
  }).observe(map);

  return (changes, origin) => {
    const limits = shadeLimits(changes);
    const shade = (change) => {
      if (!change) return change === 0 ? "same" : "none";
      return `${change > 0 ? "later" : "earlier"} shade-${limits.filter((limit) => Math.abs(change) >= limit).length}`;
    };
    for (const each of marks) {
      each.isOrigin = each.station === origin;
      each.weight = each.isOrigin ? Infinity : Math.min(1e9, Math.abs(changes[each.station]) || 0);
      each.mark.className = each.isOrigin ? "spot origin" : `spot ${shade(changes[each.station])}`;
      each.mark.title = names[each.station] + (each.isOrigin ? "" : `: ${changeInWords(changes[each.station])}`);
    }
    marks.sort((one, other) => other.weight - one.weight);
    label();

    const used = new Set(marks.map(({ mark }) => mark.className));
    const [low, high] = limits.slice(1).map(duration);
    const ranges = [`under ${low}`, `${low} to ${high}`, `at least ${high}`];
    const keys = (way) => ranges.map((range, nth) => [`${way} shade-${nth + 1}`, `${range} ${way}`]);
    const legend = [...keys("later").reverse(), ["same", "no change"], ...keys("earlier"), ["none", "no journey"]];
    section.querySelector("#map-legend").replaceChildren(
      ...legend
        .filter(([kind]) => used.has(`spot ${kind}`))
        .map(([kind, words]) => element("span", {}, element("i", { className: `spot ${kind}` }), ` ${words}`)),
    );
  };
}
