// The planning board's axis of time. Nights and weekends in which no machine works are folded.

import { h } from "./dom.js";
import { timed } from "./words.js";

const [HOUR, DAY] = [3600, 86_400];
/** Seconds: the shortest pause that is folded, and what it then counts for. */
const [FOLDED_FROM, FOLDED_TO] = [3 * HOUR, 0.75 * HOUR];
const TICK_SECONDS = [60, 300, 900, 1800, HOUR, 2 * HOUR, 3 * HOUR, 6 * HOUR];
/** Pixels: of a time, from one tick to the next, and of a date. */
const [LABEL, TICK_ROOM, DAY_ROOM] = [42, 52, 76];
const A_MONDAY = Date.UTC(2024, 0, 1);

export class Axis {
  /** Pixels for one unit of time. */
  scale = 1;
  /** The time at the left edge. */
  start = 0;

  constructor(clock, machines) {
    this.clock = clock;
    this.folds = pauses(machines).filter(([from, to]) => (to - from) * (clock.seconds ?? 0) >= FOLDED_FROM);
  }

  /** The time between the left edge and this moment, with the folds shortened. */
  along(time) {
    let length = time - this.start;
    for (const [from, to] of this.folds) {
      if (from >= time) break;
      const within = Math.max(0, Math.min(to, time) - Math.max(from, this.start));
      length -= within * (1 - FOLDED_TO / this.clock.seconds / (to - from));
    }
    return length;
  }

  x(time) {
    return this.along(time) * this.scale;
  }

  /** The moment at so many pixels from the left edge. */
  time(x) {
    let time = this.start + x / this.scale;
    for (const [from, to] of this.folds) {
      const [left, right] = [this.x(from), this.x(to)];
      if (x <= left) break;
      time = x < right ? from + ((to - from) * (x - left)) / (right - left) : to + (x - right) / this.scale;
    }
    return time;
  }

  /** The style that lays an element over a stretch of time. */
  over(from, to) {
    const left = this.x(from);
    return { left: `${left}px`, width: `${this.x(to) - left}px` };
  }

  /** The days and the ticks between two moments. */
  ruler(from, to) {
    return this.clock.dated ? [this.#days(from, to), this.#hours(from, to)] : this.#numbers(from, to);
  }

  #days(from, to) {
    const day = DAY / this.clock.seconds;
    const typical = ((this.x(to) - this.x(from)) * day) / (to - from);
    const step = typical >= DAY_ROOM ? day : 7 * day * Math.ceil(DAY_ROOM / (7 * typical));
    return this.#multiples(step, from - step, to, this.clock.timeOf(A_MONDAY)).map((time) => {
      const first = Math.max(time, this.start);
      const fits = this.x(time + step) - this.x(first) >= DAY_ROOM;
      return h(".day", { style: this.over(first, time + step) }, fits && h("span", this.clock.day(first)));
    });
  }

  #hours(from, to) {
    const seconds = TICK_SECONDS.find((each) => (each / this.clock.seconds) * this.scale >= TICK_ROOM);
    if (!seconds) return [];
    const times = this.#multiples(seconds / this.clock.seconds, from, to, this.clock.timeOf(A_MONDAY));
    const open = times.filter((time) => !this.folds.some((fold) => fold[0] <= time && time < fold[1]));
    const shown = open.filter((time, at) => this.x(open[at + 1] ?? to) - this.x(time) >= LABEL);
    return shown.map((time) => this.#tick(time, this.clock.hour(time)));
  }

  #numbers(from, to) {
    const least = (1.5 * TICK_ROOM) / this.scale;
    const step = [1, 2, 5, 10].map((each) => each * 10 ** Math.floor(Math.log10(least))).find((each) => each >= least);
    return this.#multiples(step, from, to, 0).map((time) => this.#tick(time, timed(time, this.clock.unit)));
  }

  #tick(time, text) {
    return h(".tick", { style: { left: `${this.x(time)}px` } }, text);
  }

  #multiples(step, from, to, origin) {
    const [first, last] = [Math.ceil((from - origin) / step), Math.floor((to - origin) / step)];
    return Array.from({ length: last - first + 1 }, (_, at) => origin + (first + at) * step);
  }
}

/** When all the machines are off. */
function pauses(machines) {
  const edges = machines.flatMap(({ off }) => off.flatMap(([from, to]) => [[from, 1], [to, -1]]));
  edges.sort((one, other) => one[0] - other[0] || one[1] - other[1]);
  const found = [];
  let idle = 0;
  edges.forEach(([time, change], at) => {
    idle += change;
    if (idle === machines.length) found.push([time, edges[at + 1][0]]);
  });
  return found;
}
