// A plan's times as people read and type them. Dates are the plant's wall clock, which Date holds as UTC.

import { timed } from "./words.js";

const DAY = new Intl.DateTimeFormat("en-GB", { weekday: "short", day: "numeric", month: "short", timeZone: "UTC" });
const MINUTE = 60_000;

export class Clock {
  constructor({ begin, seconds, time_unit }) {
    Object.assign(this, { seconds, unit: time_unit, dated: begin !== null, zero: Date.parse(`${begin}Z`) });
  }

  /** The plan's time for a Date's milliseconds. */
  timeOf(milliseconds) {
    return (milliseconds - this.zero) / 1000 / this.seconds;
  }

  dateOf(time) {
    return new Date(Math.round(this.zero + time * this.seconds * 1000));
  }

  /** This computer's time, to the minute. NaN for a plan without dates. */
  get wall() {
    const now = new Date();
    return this.timeOf((Math.floor(now / MINUTE) - now.getTimezoneOffset()) * MINUTE);
  }

  day(time) {
    return DAY.format(this.dateOf(time)).replace(",", "");
  }

  hour(time) {
    return this.dated ? this.typed(time).slice(11, 16) : timed(time);
  }

  /** Midnight is 24:00 where it is `closing` a day. */
  moment(time, closing = false) {
    if (!this.dated) return this.length(time);
    if (closing && this.hour(time) === "00:00") return `${this.day(time - 60 / this.seconds)} 24:00`;
    return `${this.day(time)} ${this.hour(time)}`;
  }

  length(time) {
    if (!this.seconds) return timed(time, this.unit);
    const minutes = Math.round((time * this.seconds) / 60);
    if (minutes < 5) return timed(time * this.seconds, "s");
    const parts = [[Math.floor(minutes / 60), "h"], [minutes % 60, "min"]];
    return parts.filter(([count]) => count).map(([count, unit]) => timed(count, unit)).join(" ");
  }

  /** As a field holds it. */
  typed(time) {
    return this.dated ? this.dateOf(time).toISOString().slice(0, 16) : String(time);
  }
}

/** Whether two times differ by more than a file's rounding. */
export const differ = (one, other) => Math.abs(one - other) > 1e-8 * Math.abs(one);
