// Figures in words.

const NUMBER = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const SIGNED = new Intl.NumberFormat("en", { maximumFractionDigits: 0, signDisplay: "exceptZero" });
const SHARE = new Intl.NumberFormat("en", {
  style: "percent",
  maximumFractionDigits: 1,
  signDisplay: "exceptZero",
});
const MOMENT = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });

// What a run's figures count. Even demand is not a number of people, so only its gain is told.
const COUNTED = {
  riders: "riders home",
  even: "journeys possible",
  passengers: "passengers connected",
  transfers: "connections made",
};

export const number = (value) => NUMBER.format(value);

export const plural = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

export const moment = (time) => MOMENT.format(new Date(time));

export const counted = (unit) => COUNTED[unit] ?? "passengers";

export function duration(seconds) {
  const size = Math.abs(Math.round(seconds));
  const parts = [size >= 60 && `${number(Math.floor(size / 60))} min`, size % 60 && `${size % 60} s`];
  return `${seconds < 0 ? "−" : ""}${parts.filter(Boolean).join(" ") || "0 min"}`;
}

export function gain(connected, today, unit) {
  const more = connected - today;
  const text = unit === "even" && today ? SHARE.format(more / today) : SIGNED.format(more);
  return text.replace("-", "−");
}

export function bytes(size) {
  return size < 1e6 ? `${Math.ceil(size / 1e3)} kB` : `${(size / 1e6).toFixed(1)} MB`;
}

export function sending(share, then) {
  return share < 1 ? `Sending: ${10 * Math.floor(10 * share)}%` : then;
}
