// The shifts as a week: a row for each shift, and a tick for each day on which it is worked.

import { Rows } from "./rows.js";
import { columnOf, plain, put, shown } from "./tables.js";

const WEEKDAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];
const EVERY_DAY = [...WEEKDAYS.keys()];

export class Week extends Rows {
  note = "Click a day to work that shift on it, or not.";

  constructor(table, notes) {
    super(table, notes);
    const days = EVERY_DAY.map((day) => ({ title: short(day), day }));
    const named = (name) => this.columns.filter(({ heading }) => plain(heading) === name);
    const first = ["shift", "from", "to"].flatMap(named);
    const allWeekly = table.rows.every((_, row) => this.#days(row));
    const left = [...first, ...(allWeekly ? named("days") : [])];
    this.columns = [...first, ...days, ...this.columns.filter((column) => !left.includes(column))];
  }

  #text(row, name) {
    return shown(this.table.rows[row][columnOf(this.table, name)]).trim();
  }

  #days(row) {
    return weekdaysIn(this.#text(row, "days"));
  }

  cell(row, column) {
    const { day } = this.columns[column];
    if (day === undefined) return super.cell(row, column);
    const name = `${this.#text(row, "shift") || `Row ${this.label(row)}`} on ${WEEKDAYS[day]}`;
    const ticked = this.#days(row)?.includes(day) ?? false;
    const hours = ["from", "to"].map((end) => this.#text(row, end)).join("\n").trim();
    return { name, ticked, text: ticked ? hours || "✓" : "", locked: this.#locked(row) };
  }

  #locked(row) {
    return !this.#days(row) && 'This shift\'s days are not all weekdays. Change them in its column "days".';
  }

  refusal(edits) {
    const isDay = ([, column]) => this.columns[column]?.day !== undefined;
    const isOutside = ([row, column]) => row >= this.size || column >= this.columns.length;
    if (edits.length > 1 && (edits.some(isDay) || edits.some(isOutside))) return "Paste this block under Rows.";
    if (!isDay(edits[0])) return null;
    const [row, , text] = edits[0];
    const isLast = !text && this.#days(row)?.length === 1;
    return this.#locked(row) || (isLast && "A shift needs a day. Tick another first, or delete the shift.");
  }

  write(edits) {
    for (const [row, column, text] of edits) {
      const { day, at } = this.columns[column];
      const worked = (other) => (other === day ? text : this.#days(row).includes(other));
      if (day === undefined) super.write([[row, at, text]]);
      else put(this.table, row, { days: written(EVERY_DAY.filter(worked)) });
    }
  }
}

const short = (day) => WEEKDAYS[day].slice(0, 3);

const weekday = (word) => (word.length < 2 ? -1 : WEEKDAYS.findIndex((name) => name.toLowerCase().startsWith(word)));

/** Monday is 0. Null where the text holds anything but weekdays and their ranges, such as a date. */
function weekdaysIn(text) {
  const days = [];
  const parts = text.toLowerCase().replaceAll(/\s*(?:[-–]|\.\.|\bto\b)\s*/g, "-").split(/[\s,;]+/);
  for (const part of parts.filter(Boolean)) {
    const ends = part.split("-").map(weekday);
    if (ends.length > 2 || ends.includes(-1)) return null;
    const length = ((ends.at(-1) - ends[0] + 7) % 7) + 1;
    days.push(...EVERY_DAY.slice(0, length).map((offset) => (ends[0] + offset) % 7));
  }
  return text ? [...new Set(days)] : EVERY_DAY;
}

/** Such as `Mon-Wed, Fri`. */
function written(days) {
  const firsts = days.filter((day) => !days.includes(day - 1));
  const lasts = days.filter((day) => !days.includes(day + 1));
  const run = (first, at) => (first === lasts[at] ? short(first) : `${short(first)}-${short(lasts[at])}`);
  return firsts.map(run).join(", ");
}
