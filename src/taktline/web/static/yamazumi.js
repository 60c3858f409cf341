// The yamazumi whose tasks can be moved and pinned.

import { button, fill, h, icon, redraw } from "./dom.js";
import { draggable } from "./dragging.js";
import { checked, keys } from "./verdicts.js";
import { duration, number, share, timed } from "./words.js";

const [LOWEST, TALLEST] = [330, 620];
/** What the operators' names take, and the sentences about them in the answer above. */
const FOR_NAMES = 70;
/** The height of a line of text on a bar. */
const LINE = 11;
const SHORTEST_LABELLED = 10.5;
const VALUES = { "Adds value": "adds", "Adds no value": "waste", "Not classed": "unclassed" };
const CHOOSING = ["← ↑ → ↓", "choose"];
const MOVING = [["", "Drag a task to another station."], CHOOSING, ["Shift + ← →", "move"], ["P", "pin"]];
const LOOKING = [["", "On a bundle line tasks are shared, and cannot be dragged."], CHOOSING];

export class Yamazumi {
  #columns = h(".columns", { role: "group", "aria-label": "Stations" });
  #scroller = h(".scroller", this.#columns);
  #legend = h(".legend");
  #verdict = h("div", { "aria-live": "polite" });
  #details = h(".details");
  #help = h("div");
  element = h(".board", h(".card.stage", this.#legend, this.#scroller, this.#help), h("aside.card.panel", this.#verdict, this.#details));
  #chosen = null;
  /** The key of the station at which it was chosen, since a shared task is at several. */
  #at;

  constructor(adjuster, signal) {
    addEventListener("resize", () => this.draw(), { signal });
    this.adjuster = adjuster;
    this.home = homes(adjuster.saved);
    this.element.addEventListener("click", ({ target }) => {
      const task = target.closest("[data-task]");
      if (task) this.#choose(task.dataset.task, task.closest(".column")?.dataset.station ?? this.#at);
    });
    this.#columns.addEventListener("keydown", (event) => this.#key(event));
    this.converted = readsBadly(adjuster.saved);
    this.movable = !adjuster.saved.bundled;
    this.element.classList.toggle("fixed", !this.movable);
    fill(this.#help, keys(...(this.movable ? MOVING : LOOKING)));
    const drag = (source) => this.#drag(source.dataset.task);
    if (this.movable) draggable(this.element, this.#scroller, "[data-task]", drag);
  }

  get stations() {
    return this.adjuster.board.stations;
  }

  #timed(time) {
    return (this.converted ? duration : timed)(time, this.adjuster.board.time_unit);
  }

  /** Without its unit, where that is the plant's. */
  #bare(time) {
    return this.converted ? this.#timed(time) : number(time);
  }

  /** By the changes, which may be ahead of the checker's last answer. */
  #keyOf(id) {
    const { stations } = this.adjuster.now;
    return Object.hasOwn(stations, id) ? stations[id] : this.home.get(id);
  }

  #move(id, key) {
    if (key === this.#keyOf(id)) return;
    const others = Object.entries(this.adjuster.now.stations).filter(([task]) => task !== id);
    this.adjuster.change({ stations: Object.fromEntries(key === this.home.get(id) ? others : [...others, [id, key]]) });
  }

  #pin(ids) {
    const { pinned } = this.adjuster.now;
    const rest = pinned.filter((id) => !ids.includes(id));
    this.adjuster.change({ pinned: ids.every((id) => pinned.includes(id)) ? rest : [...rest, ...ids] });
  }

  #choose(id, at) {
    [this.#chosen, this.#at] = [id, at];
    this.draw();
    this.#block(id)?.focus({ preventScroll: true });
  }

  #block(id) {
    const task = `[data-task="${CSS.escape(id)}"]`;
    return this.#columns.querySelector(`[data-station="${this.#at}"] ${task}`) ?? this.#columns.querySelector(task);
  }

  draw() {
    const { cycle_time: cycle, violations } = this.adjuster.board;
    this.tasks = new Map(this.stations.flatMap(({ tasks }) => tasks.map((task) => [task.id, task])));
    const ends = this.stations.flatMap(({ tasks, operators }) => tasks.map(({ start, time }) => (start + time) / operators));
    // On a narrow screen the checker's verdict stands below, and must be in view too.
    const room = innerHeight - (matchMedia("(max-width: 980px)").matches ? 720 : 420);
    const height = Math.max(LOWEST, Math.min(TALLEST, room)) - (this.adjuster.saved.people.length ? FOR_NAMES : 0);
    const scale = height / (ends.reduce((most, end) => Math.max(most, end * 1.02), cycle * 1.12) || 1);
    const marks = {
      wrong: new Set(violations.flatMap(({ tasks }) => tasks)),
      over: new Set(violations.flatMap(({ stations }) => stations)),
      pinned: new Set(this.adjuster.now.pinned),
      before: new Set(this.tasks.get(this.#chosen)?.predecessors),
      stop: this.#chosen ?? this.tasks.keys().next().value,
    };
    const focused = this.#columns.contains(document.activeElement) ? document.activeElement.dataset.task : undefined;
    this.#columns.style.setProperty("--height", `${height}px`);
    this.#columns.style.setProperty("--cycle", `${cycle * scale}px`);
    this.#columns.style.setProperty("--scale", `${scale}px`);
    // Only the columns that differ are replaced, since laying out new ones is most of a drag's time.
    this.stations.forEach((station, at) => {
      const [old, column] = [this.#columns.children[at], this.#column(station, scale, marks)];
      if (!old) this.#columns.append(column);
      else if (!old.isEqualNode(column)) old.replaceWith(column);
    });
    const entry = (kind, text) => h("span", h(`i.${kind}`), text);
    const order = [entry("swatch.before", "must come before"), entry("swatch.after", "must come after")];
    const values = [...new Set([...this.tasks.values()].map(({ value }) => value).filter(Boolean))];
    redraw(
      this.#legend,
      entry("cycle", `Cycle time ${this.#timed(cycle)}`),
      values.map((value) => entry(`swatch.${VALUES[value] ?? "other"}`, value)),
      h("span.grow"),
      this.#chosen !== null && this.movable && order,
    );
    redraw(this.#verdict, checked(violations));
    redraw(this.#details, this.#about());
    const block = focused !== undefined && this.#block(focused);
    if (block && block !== document.activeElement) block.focus();
  }

  #column(station, scale, marks) {
    const { key, load, operators, tasks } = station;
    const block = (task) => {
      const height = (task.time / operators) * scale;
      const classes = {
        [VALUES[task.value] ?? "other"]: task.value,
        chosen: task.id === this.#chosen,
        before: marks.before.has(task.id),
        after: task.predecessors.includes(this.#chosen),
        wrong: marks.wrong.has(task.id),
        pinned: marks.pinned.has(task.id),
      };
      const time = this.#timed(task.time);
      const part = task.share < 1 && `${share(task.share)} of the pieces`;
      const about = [`Task ${task.id}`, task.description, time, part, task.value].filter(Boolean).join(", ");
      const attributes = {
        class: classes,
        style: { bottom: `calc(${task.start / operators} * var(--scale))`, height: `max(2px, ${task.time / operators} * var(--scale))` },
        title: about,
        tabindex: task.id === marks.stop ? 0 : -1,
        "aria-label": `${about}, at ${nameOf(station)}${classes.pinned ? ", pinned" : ""}`,
        "data-task": task.id,
        "data-focus": task.id,
      };
      // What does not fit on the bar's whole lines wraps out of sight: first the description, then the time.
      const lines = Math.max(1, Math.floor(height / LINE));
      const words = h(
        "span.words",
        { style: { "--lines": lines } },
        h("b", classes.pinned && icon("pin"), task.id),
        h("span.time", time),
        task.description && h("span.description", { class: { below: lines > 1 } }, task.description),
      );
      return h("button.task", attributes, height >= SHORTEST_LABELLED && words);
    };
    const caption = [station.side, operators > 1 && `×${operators}`].filter(Boolean).join(" ");
    const label = station.label !== String(station.number) && station.label;
    return h(
      ".column",
      { class: { empty: !tasks.length, over: marks.over.has(key) }, "data-station": key, title: tasks.length ? null : capitalName(station) },
      h(".stack", tasks.map(block), !tasks.length && icon("plus")),
      h("strong", tasks.length ? station.number : "", caption && h("small", ` ${caption}`)),
      h("span.load", tasks.length ? this.#bare(load / operators) : ""),
      label && h("small.label", { title: label }, /^\d+$/.test(label) ? `today’s ${label}` : label),
      station.operator && h("small.label.operator", { title: station.operator }, station.operator),
    );
  }

  #stationOf(id) {
    const holding = this.stations.filter(({ tasks }) => tasks.some((task) => task.id === id));
    return holding.find(({ key }) => key === Number(this.#at)) ?? holding[0];
  }

  #about() {
    const station = this.#stationOf(this.#chosen);
    const task = station?.tasks.find(({ id }) => id === this.#chosen);
    const uses = this.movable ? "what must come before and after it, to move it, or to pin it" : "who shares it";
    if (!task) return h("p.soft", `Choose a task to see ${uses}.`);
    const { cycle_time: cycle } = this.adjuster.board;
    const isPinned = (id) => this.adjuster.now.pinned.includes(id);
    const ids = station.tasks.map(({ id }) => id);
    const option = (other) => h("option", { value: other.key, selected: other === station }, capitalName(other));
    const move = ({ target }) => this.#move(task.id, Number(target.value));
    const idle = Number((cycle - station.load / station.operators).toFixed(9));
    const pinAll = [icon("pin"), ids.every(isPinned) ? "Unpin the station" : "Pin the whole station"];
    const row = ({ id, description, time }) =>
      h("button.mate", { "data-task": id, class: { chosen: id === task.id } }, h("strong", id), h("span.soft", description), isPinned(id) && icon("pin"), h("span", this.#bare(time)));
    return [
      h("h3", `Task ${task.id}`, h("span.soft", this.#timed(task.time))),
      task.description && h("p.soft", task.description),
      this.movable && h(
        ".row",
        h("select.grow", { "aria-label": "Move to", onchange: move, "data-focus": "move" }, this.stations.map(option)),
        button("", [icon("pin"), isPinned(task.id) ? "Unpin" : "Pin"], () => this.#pin([task.id]), { "data-focus": "pin" }),
      ),
      h("h3", capitalName(station), h("span.soft", `${this.#timed(Math.abs(idle))} ${idle < 0 ? "over" : "idle"}`)),
      h(".mates", station.tasks.toReversed().map(row)),
      this.movable && button(".quiet", pinAll, () => this.#pin(ids), { "data-focus": "pin all" }),
    ];
  }

  #key(event) {
    const id = event.target.dataset.task;
    if (id === undefined || event.ctrlKey || event.metaKey || event.altKey) return;
    const [across, up] = [{ ArrowLeft: -1, ArrowRight: 1 }[event.key], { ArrowDown: -1, ArrowUp: 1 }[event.key]];
    if (!across && !up && event.key.toLowerCase() !== "p") return;
    event.preventDefault();
    [this.#chosen, this.#at] = [id, event.target.closest(".column").dataset.station];
    if (!this.movable && (event.shiftKey || !(across || up))) return;
    if (across && event.shiftKey) {
      const next = this.stations[this.stations.findIndex(({ key }) => key === this.#keyOf(id)) + across];
      return next && this.#move(id, next.key);
    }
    if (!across && !up) return this.#pin([id]);
    const working = this.stations.filter(({ tasks }) => tasks.length);
    const here = this.#stationOf(id);
    const level = here.tasks.findIndex((task) => task.id === id);
    const { key, tasks } = working[working.indexOf(here) + (across ?? 0)] ?? here;
    this.#choose(tasks[Math.max(0, Math.min(tasks.length - 1, level + (up ?? 0)))].id, key);
    document.activeElement.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  #drag(id) {
    const { time } = this.tasks.get(id);
    let key = null;
    this.#choose(id);
    const aim = (column) => {
      for (const other of this.#columns.querySelectorAll(".target")) other.classList.remove("target");
      column?.classList.add("target");
    };
    const over = (x, y) => {
      const column = document.elementFromPoint(x, y)?.closest(".column");
      key = column && Number(column.dataset.station);
      aim(key !== this.#keyOf(id) ? column : null);
      const station = this.stations.find((station) => station.key === key);
      if (station) column.dataset.load = this.#bare((station.load + time) / station.operators);
    };
    const text = `Task ${id} · ${this.#timed(time)}`;
    return { text, over, end: () => aim(null), drop: () => key && this.#move(id, key) };
  }
}

/** Whether some time would read badly in the plant's unit. All are then said as durations, so that they add up. */
function readsBadly({ cycle_time: cycle, time_unit: unit, stations }) {
  const times = [cycle, ...stations.flatMap(({ tasks }) => tasks.map(({ time }) => time))];
  return Boolean(unit) && times.some((time) => timed(time, unit) !== `${number(time)} ${unit}`);
}

const homes = (board) => new Map(board.stations.flatMap(({ key, tasks }) => tasks.map(({ id }) => [id, key])));

const nameOf = (station) => [placeOf(station), station.operator].filter(Boolean).join(", ");

function placeOf({ number, label, place, side }) {
  const where = side ? ` (place ${place}, ${side === "L" ? "left" : "right"})` : "";
  if (number === null) return label ? `${label}, now empty` : `a new station${where || ` at place ${place}`}`;
  return `station ${number}${label && label !== String(number) ? `, ${label}` : where}`;
}

const capitalName = (station) => nameOf(station).replace(/^(station|a new)/, (start) => start[0].toUpperCase() + start.slice(1));
