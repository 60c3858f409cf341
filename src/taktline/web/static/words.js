// Figures and names as people read them.

// Made once: making a format takes far longer than using it.
const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const TYPED = new Intl.NumberFormat("en", { maximumFractionDigits: 3 });
const [THREE, FOUR] = [3, 4].map((digits) => new Intl.NumberFormat("en", { maximumSignificantDigits: digits }));
const SECONDS = [
  [/^(s|secs?|seconds?)$/i, 1],
  [/^(mins?|minutes?)$/i, 60],
  [/^(h|hrs?|hours?)$/i, 3600],
];

// These three follow plant/wording.py, so that a figure reads the same while it is dragged as in the report.
export function number(value) {
  const size = Math.abs(value);
  if (Math.abs(Number(value.toFixed(3)) - value) <= 1e-12 * size) return TYPED.format(value);
  return (size < 10 ? THREE : size < 1000 ? FOUR : WHOLE).format(value);
}

const secondsIn = (unit) => SECONDS.find(([names]) => names.test(unit ?? ""))?.[1];

/** A time in the plant's own unit, but a `duration` where that would read badly. */
export function timed(value, unit) {
  const each = secondsIn(unit);
  const handy = Math.abs(value) >= 1 && Math.abs(value) < 1000;
  const oddHours = each === 3600 && Number(value.toFixed(1)) !== value;
  if (each && value && (oddHours || !handy)) return duration(value, unit);
  return unit ? `${number(value)} ${unit}` : number(value);
}

/** 35 s, 7 min 43 s, 12 h 42 min. */
export function duration(value, unit) {
  if (!secondsIn(unit)) return timed(value, unit);
  if (value < 0) return `−${duration(-value, unit)}`;
  const seconds = value * secondsIn(unit);
  if (seconds < 299.95) return `${(seconds < 100 ? THREE : FOUR).format(seconds)} s`;
  const [large, small, exact] = Math.round(seconds) < 3600 ? ["min", "s", seconds] : ["h", "min", seconds / 60];
  const count = Math.round(exact);
  return `${WHOLE.format(Math.floor(count / 60))} ${large}${count % 60 ? ` ${count % 60} ${small}` : ""}`;
}

/** "Stage Paint", but never "Stage Stage 2". */
export const titled = (noun, name) => (name.toLowerCase().startsWith(noun.toLowerCase()) ? name : `${noun} ${name}`);

export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export const label = (name) => capital(name.replaceAll(/[_-]/g, " "));

export function when(moment) {
  const date = new Date(moment);
  const today = date.toDateString() === new Date().toDateString();
  return date.toLocaleString(undefined, today ? { timeStyle: "short" } : { dateStyle: "medium" });
}

/** Messages name the command line's flags, and here those are form fields. Quoted text is the user's own. */
export const withoutFlags = (text) =>
  text.replaceAll(/"[^"]*"|(?<=^|[\s(])--(?!column|sheet)([a-z][a-z-]*)/g, (all, flag) => (flag ? `“${label(flag)}”` : all));

/** A part of the whole. A very small one does not read as none. */
export function share(part) {
  if (part > 0 && part < 0.005) return "under 1%";
  return `${Math.round(part * 100)}%`;
}
