
for (const chips of document.querySelectorAll("#diagrams .chips")) {
  const buttons = [...chips.children];

  const show = (anchor) => {
    for (const button of buttons) {
      button.setAttribute("aria-pressed", button.value === anchor);
      document.getElementById(button.value).classList.toggle("away", button.value !== anchor);
    }
  };
  const follow = (hash) => buttons.some(({ value }) => `#${value}` === hash) && show(hash.slice(1));

  for (const button of buttons) button.addEventListener("click", () => show(button.value));
  addEventListener("click", ({ target }) => follow(target.closest("a")?.hash));
  chips.hidden = buttons.length < 2;
  follow(location.hash);
}

// A path as report/diagram/draw.py writes it: a start, then steps in seconds and pixels.
function callsOn(path) {
  const calls = [];
  for (const piece of path?.getAttribute("d").split("M").slice(1) ?? []) {
    const numbers = piece.split(/[l ]/).map(Number);
    for (let at = 0, x = 0, y = 0; at < numbers.length; at += 2) {
      [x, y] = [x + numbers[at], y + numbers[at + 1]];
      if (at && !numbers[at + 1]) calls.at(-1).departure = x;
      else calls.push({ arrival: x, departure: x, y });
    }
  }
  return calls;
}

for (const graph of document.querySelectorAll("#diagrams .graph")) {
  const seconds = graph.querySelector("svg").viewBox.baseVal.width;
  const [pin, readout] = ["pin", "readout"].map((className) => element("div", { className, hidden: true }));
  let calls;

  const everyCall = () =>
    [...graph.querySelectorAll("g")].reverse().flatMap((train) => {
      const today = callsOn(train.querySelector(".was"));
      const shown = ({ departure }) => departure >= 0 && departure <= seconds;
      return callsOn(train.querySelector(".run")).map((call, nth) => ({ ...call, train, today: today[nth] })).filter(shown);
    });
  const times = ({ arrival, departure }) =>
    [...new Set([arrival, departure])].map((time) => clock(time + Number(graph.dataset.since), true)).join(" – ");

  const tell = (call) => {
    graph.querySelector(".pointed")?.classList.remove("pointed");
    pin.hidden = readout.hidden = !call;
    if (!call) return;
    call.train.classList.add("pointed");
    const station = [...graph.previousElementSibling.children].find(({ style }) => parseFloat(style.top) === call.y);
    const lines = [`${station.textContent} ${times(call)}`, ...(call.today ? [`today ${times(call.today)}`] : [])];
    readout.replaceChildren(element("b", {}, call.train.dataset.train), ...lines.map((line) => element("span", {}, line)));
    const across = (100 * call.departure) / seconds;
    pin.style = `left:${across}%;top:${call.y}px`;
    readout.style = `left:${across}%;top:${call.y}px;translate:-${across}% ${call.y < 80 ? "12px" : "calc(-100% - 12px)"}`;
  };

  // The nearest call takes the pointer, since a line is far too thin to hit.
  const point = ({ clientX, clientY }) => {
    const { left, top, width } = graph.getBoundingClientRect();
    const distance = ({ departure, y }) => Math.hypot(left + (width * departure) / seconds - clientX, top + y - clientY);
    const near = (calls ??= everyCall()).filter((call) => distance(call) < 30);
    tell(near.sort((one, other) => distance(one) - distance(other))[0]);
  };
  graph.append(pin, readout);
  graph.addEventListener("pointermove", point);
  graph.addEventListener("pointerdown", point);
  graph.addEventListener("pointerleave", ({ pointerType }) => pointerType === "mouse" && tell());
}
