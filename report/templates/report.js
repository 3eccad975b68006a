const fold = (text) => text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").toLowerCase().trim();

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function clock(time, toTheSecond) {
  const parts = [time / 3600, (time / 60) % 60, time % 60].slice(0, toTheSecond ? 3 : 2);
  return parts.map((part) => String(Math.floor(part)).padStart(2, "0")).join(":");
}

addEventListener("beforeprint", () => {
  // The smallest losses would fill pages.
  for (const details of document.querySelectorAll("details:not(#earlier *)")) details.open = true;
});

for (const nav of document.querySelectorAll("nav")) {
  const links = [...nav.querySelectorAll("a")];
  const isReached = ({ hash }) => document.querySelector(hash).getBoundingClientRect().top < innerHeight / 3;
  addEventListener("scroll", () => {
    const current = links.findLast(isReached);
    if (current?.ariaCurrent) return;
    for (const link of links) link.ariaCurrent = link === current ? "location" : null;
    if (current) nav.scrollLeft = current.offsetLeft - (nav.clientWidth - current.offsetWidth) / 2;
  });
}

for (const button of document.querySelectorAll("#print-controllers")) {
  button.hidden = false;
  button.addEventListener("click", () => {
    document.body.classList.add("controllers-alone");
    print();
  });
  addEventListener("afterprint", () => document.body.classList.remove("controllers-alone"));
}

// In the reader's own time zone, as the planner's page tells when a run was made.
for (const time of document.querySelectorAll("time")) {
  time.textContent = new Date(time.dateTime).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "medium" });
}
