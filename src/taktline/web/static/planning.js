// The planning board: a schedule whose orders are chosen, moved and pinned by mouse, finger or keyboard.

import * as api from "./api.js";
import { Clock, differ } from "./clock.js";
import { button, h, redraw } from "./dom.js";
import { draggable } from "./dragging.js";
import { Gantt } from "./gantt.js";
import { orderPanel } from "./order-panel.js";
import { replanButtons } from "./replanning.js";
import { keys } from "./verdicts.js";

const ZOOM = 1.6;
const STEPS = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -1, ArrowDown: 1 };

export class PlanningBoard {
  /** The bar that was last clicked or reached by the keys. */
  chosen = null;
  #panel = h("aside.card.panel", { tabindex: 0, "aria-label": "The plan's orders" });
  #lanes = new Map();

  constructor(adjuster, layout, signal) {
    Object.assign(this, { adjuster, layout, clock: new Clock(layout) });
    this.stages = new Map(layout.machines.map(({ name, stage }) => [name, stage]));
    this.labels = new Map(layout.machines.map(({ name, label }) => [name, label]));
    this.gantt = new Gantt(this, signal);
    const { sheet, scroller } = this.gantt;
    const stage = h(".card.stage", this.#toolbar(), this.gantt.element, legend());
    this.element = h(".board.planning", stage, this.#panel);
    sheet.addEventListener("click", ({ target }) => target.closest(".lot") && this.#focus(this.#barOf(target)));
    sheet.addEventListener("keydown", (event) => this.#key(event));
    draggable(sheet, scroller, ".lot:not(.begun)", (source) => this.#drag(this.#barOf(source)));
    this.#warmUp();
  }

  get bars() {
    return this.adjuster.board.bars;
  }

  /** The computer's time while the plan runs, or else the moment from which the plan was made. */
  get now() {
    const { wall } = this.clock;
    return wall > this.layout.now && wall < this.end ? wall : this.layout.now;
  }

  on(machine) {
    return this.#lanes.get(machine) ?? [];
  }

  hasBegun({ start }) {
    return start < this.layout.now && differ(start, this.layout.now);
  }

  /** The machines of a bar's stage. */
  rivals({ machine }) {
    return [...this.stages.keys()].filter((name) => this.stages.get(name) === this.stages.get(machine));
  }

  draw() {
    const { board, now } = this.adjuster;
    const outcomes = new Map(board.orders.map((order) => [order.id, order]));
    const wrong = new Set(board.violations.flatMap((violation) => violation.orders));
    const state = ({ id }) => ({ ...outcomes.get(id), wrong: wrong.has(id), pinned: now.pinned.includes(id) });
    this.orders = new Map(this.layout.orders.map((order) => [order.id, { ...order, ...state(order) }]));
    this.end = board.orders.reduce((last, order) => Math.max(last, order.finish), 0);
    this.#lanes = Map.groupBy(this.bars, (bar) => bar.machine);
    this.#choose(this.chosen && this.#again(this.chosen));
  }

  /** Chooses an order by the first of its bars that can still be moved. */
  find(order) {
    const own = this.bars.filter((bar) => bar.order === order);
    if (own.length) this.#focus(own.find((bar) => !this.hasBegun(bar)) ?? own.at(-1));
  }

  pin({ order }) {
    const { pinned } = this.adjuster.now;
    this.adjuster.change({ pinned: pinned.includes(order) ? pinned.filter((id) => id !== order) : [...pinned, order] });
  }

  /** So many places on, along its machine. */
  shift(bar, places) {
    this.#move(bar, bar.machine, this.on(bar.machine).indexOf(bar) + places);
  }

  /** To another machine, at about the same time. */
  send(bar, machine) {
    this.#move(bar, machine, this.#placeAt(bar, machine, this.gantt.axis.x((bar.start + bar.end) / 2)));
  }

  #move(bar, machine, place) {
    const others = this.#others(bar, machine);
    const stays = machine === bar.machine && place === this.on(machine).indexOf(bar);
    if (stays || this.hasBegun(bar) || place < this.#firstPlace(others) || place > others.length) return;
    const move = { order: bar.order, machine, after: others[place - 1]?.order, before: others[place]?.order };
    this.chosen = { order: bar.order, machine };
    this.adjuster.change({ moves: [...this.adjuster.now.moves, move] });
  }

  #others({ order }, machine) {
    return this.on(machine).filter((bar) => bar.order !== order);
  }

  #firstPlace(bars) {
    return bars.findLastIndex((bar) => this.hasBegun(bar)) + 1;
  }

  /** Among a machine's other bars: behind those whose middle lies left of x, and never in the past. */
  #placeAt(bar, machine, x) {
    const { axis } = this.gantt;
    const others = this.#others(bar, machine);
    const passed = others.filter(({ start, end }) => axis.x(start) + axis.x(end) < 2 * x);
    return Math.max(passed.length, this.#firstPlace(others));
  }

  #drag(bar) {
    const { gantt } = this;
    const marker = h(".gap");
    const distance = (machine, y) => {
      const { top, bottom } = gantt.lane(machine).getBoundingClientRect();
      return Math.abs(y - (top + bottom) / 2);
    };
    let machine, place;
    const over = (x, y) => {
      [machine] = this.rivals(bar).sort((one, other) => distance(one, y) - distance(other, y));
      place = this.#placeAt(bar, machine, gantt.xOf(x));
      const others = this.#others(bar, machine);
      marker.style.left = `${gantt.axis.x(others[place]?.start ?? others[place - 1]?.end ?? this.layout.now)}px`;
      marker.classList.toggle("barred", this.orders.get(bar.order).barred.includes(machine));
      gantt.lane(machine).append(marker);
    };
    this.#focus(bar);
    return { text: bar.order, over, drop: () => this.#move(bar, machine, place), end: () => marker.remove() };
  }

  #key(event) {
    if (!event.target.matches(".lot") || event.ctrlKey || event.metaKey || event.altKey) return;
    const [bar, step] = [this.#barOf(event.target), STEPS[event.key]];
    const sideways = ["ArrowLeft", "ArrowRight"].includes(event.key);
    const rivals = this.rivals(bar);
    if (event.key.toLowerCase() === "p") this.pin((this.chosen = bar));
    else if (!step) return;
    else if (!event.shiftKey) this.#focus((sideways ? this.#beside(bar, step) : this.#across(bar, step)) ?? bar);
    else if (sideways) this.shift(bar, step);
    else this.send(bar, rivals[rivals.indexOf(bar.machine) + step] ?? bar.machine);
    event.preventDefault();
  }

  #beside(bar, step) {
    return this.on(bar.machine)[this.on(bar.machine).indexOf(bar) + step];
  }

  /** On the next machine that has work: the same order, or else the bar that starts nearest. */
  #across(bar, step) {
    const machines = [...this.stages.keys()].filter((name) => this.on(name).length);
    const bars = this.on(machines[machines.indexOf(bar.machine) + step]);
    const apart = (other) => (other.order === bar.order ? -1 : Math.abs(other.start - bar.start));
    return bars.toSorted((one, other) => apart(one) - apart(other))[0];
  }

  #barOf(element) {
    const { order } = element.closest(".lot").dataset;
    return this.on(element.closest(".lane").dataset.machine).find((bar) => bar.order === order);
  }

  /** The same order's bar in a newer answer, in which it may be on another machine of its stage. */
  #again({ order, machine }) {
    const own = this.bars.filter((bar) => bar.order === order && this.rivals(bar).includes(machine));
    return own.find((bar) => bar.machine === machine) ?? own[0];
  }

  #choose(bar) {
    this.chosen = bar;
    this.gantt.draw();
    if (bar) this.gantt.reveal(bar);
    redraw(this.#panel, orderPanel(this));
  }

  #focus(bar) {
    this.#choose(bar);
    this.gantt.sheet.querySelector('[data-focus="current"]').focus({ preventScroll: true });
  }

  #toolbar() {
    const zoom = (text, name, factor) => button(".quiet", text, () => this.gantt.zoom(factor), { "aria-label": name });
    const onchange = ({ target }) => {
      const typed = target.value.trim().toLowerCase();
      const ids = [...this.orders.keys()];
      const found = ids.find((id) => id.toLowerCase() === typed) ?? ids.find((id) => id.toLowerCase().includes(typed));
      target.ariaInvalid = found ? null : "true";
      if (typed && found) this.find(found);
    };
    return h(
      ".row.toolbar",
      replanButtons(this),
      h("input.find", { type: "search", placeholder: "Find an order", "aria-label": "Find an order", onchange }),
      h(".zoom", zoom("−", "Zoom out", 1 / ZOOM), zoom("+", "Zoom in", ZOOM), zoom("Fit", "Fit the whole plan", 0)),
    );
  }

  /** The server loads its builder for the first move, which should not have to wait for that. */
  #warmUp() {
    const { order, machine } = this.bars.findLast((bar) => !this.hasBegun(bar)) ?? {};
    if (order) api.post(`/jobs/${this.adjuster.job.id}/check`, { moves: [{ order, machine }] }).catch(() => {});
  }
}

function legend() {
  const entry = (kind, text) => h("span", h(`i.sample.${kind}`), text);
  return h(
    ".row.explained",
    h(".legend", entry("late", "Late"), entry("changeover", "Changeover"), entry("off", "Time off")),
    keys(["← → ↑ ↓", "choose"], ["Shift", "+ arrow: move"], ["P", "pin"]),
  );
}
