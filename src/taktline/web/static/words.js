// Figures and names as people read them.

// Made once: making a format takes far longer than using it.
const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const SHORT = new Intl.NumberFormat("en", { maximumSignificantDigits: 5 });

export const number = (value) => (Math.abs(value) >= 1e4 ? WHOLE : SHORT).format(value);

export const timed = (value, unit) => (unit ? `${number(value)} ${unit}` : number(value));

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
