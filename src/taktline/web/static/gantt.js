// The planning board's chart: a lane for each machine, and a bar for each order on it. Only what is in view is drawn.

import { Axis } from "./axis.js";
import { h, icon, redraw } from "./dom.js";

const FAMILY_COLOURS = ["#c9e0f2", "#bfe6d8", "#ddd8ee", "#f1e6bd", "#c4e7ec", "#dbe8c2", "#ecd5e6", "#d9dfe6"];
/** Pixels: of a typical bar at first, of a letter of its name and of its notes, and around those. */
const [TYPICAL_BAR, LETTER, SMALL_LETTER, PADDING] = [76, 8, 6, 8];
/** A plan opens whole if its bars are then at least this share of their usual width. */
const SHRINKS_TO = 0.5;
/** Pixels. A tall lane has room for a third line, and all lanes together should fit a laptop's screen. */
const [LOWEST_LANE, TALL_LANE, HIGHEST_LANE, ALL_LANES] = [34, 48, 72, 320];
const MARGIN = 24;
/** In pixels, well below the widest element that a browser lays out. */
const WIDEST = 4e6;

export class Gantt {
  sheet = h(".lanes");
  scroller = h(".scroller", this.sheet);
  #drawnAt = null;
  #height;

  /** `plan` is the planning board, which knows the orders and which of them is chosen. */
  constructor(plan, signal) {
    const { machines, orders } = plan.layout;
    const families = [...new Set(orders.map((order) => order.family))];
    this.plan = plan;
    this.axis = new Axis(plan.clock, machines);
    this.colours = new Map(families.map((family, at) => [family, FAMILY_COLOURS[at % FAMILY_COLOURS.length]]));
    const height = Math.max(LOWEST_LANE, Math.min(HIGHEST_LANE, Math.floor(ALL_LANES / machines.length)));
    this.#height = height;
    const names = machines.map(({ label }, at) => h(".machine", { class: this.#edge(at) }, h("span", label)));
    this.element = h(".gantt", { style: { "--lane": `${height}px` } }, h(".machines", names), this.scroller);
    this.scroller.addEventListener("scroll", () => this.#scrolled());
    addEventListener("resize", () => this.draw(), { signal });
  }

  get #view() {
    return this.scroller.clientWidth;
  }

  get #wholeScale() {
    return (this.#view - MARGIN) / (this.axis.along(this.plan.end) || 1);
  }

  /** With 0, the whole plan is shown. */
  zoom(factor) {
    const middle = this.axis.time(this.scroller.scrollLeft + this.#view / 2);
    const closest = WIDEST / this.axis.along(this.plan.end);
    this.axis.scale = Math.max(this.#wholeScale, Math.min(closest, this.axis.scale * factor));
    this.#scrollTo(this.axis.x(middle) - this.#view / 2);
  }

  reveal(bar) {
    const [left, right] = [bar.start, bar.end].map((time) => this.axis.x(time) - this.scroller.scrollLeft);
    if (right < MARGIN || left > this.#view - MARGIN) this.#scrollTo(this.axis.x(bar.start) - this.#view / 3);
  }

  /** Pixels from the chart's left edge to a pointer. */
  xOf(clientX) {
    return clientX - this.sheet.getBoundingClientRect().left;
  }

  lane(machine) {
    return this.sheet.querySelector(`.lane[data-machine="${CSS.escape(machine)}"]`);
  }

  draw() {
    if (!this.#view) return;
    if (this.#drawnAt === null) return this.#open();
    const { axis, plan } = this;
    this.#widen();
    this.#drawnAt = this.scroller.scrollLeft;
    const from = axis.time(Math.max(0, this.#drawnAt - this.#view / 2));
    const to = axis.time(this.#drawnAt + this.#view * 1.5);
    const inView = (start, end) => start <= to && end >= from;
    const current = plan.chosen ?? plan.bars.find((bar) => bar.end >= axis.time(this.#drawnAt));
    const lanes = plan.layout.machines.map((machine, at) => this.#lane(machine, at, inView, current));
    redraw(this.sheet, h(".ruler", { "aria-hidden": "true" }, axis.ruler(from, to)), lanes, this.#lines());
  }

  #open() {
    const { axis, plan } = this;
    axis.start = plan.bars.reduce((first, bar) => Math.min(first, bar.start), plan.layout.now);
    const lengths = plan.bars.map((bar) => axis.along(bar.end) - axis.along(bar.start)).sort((a, b) => a - b);
    const usual = TYPICAL_BAR / (lengths[lengths.length >> 1] || Infinity);
    const opensWhole = this.#wholeScale >= usual * SHRINKS_TO;
    axis.scale = opensWhole ? this.#wholeScale : Math.min(usual, WIDEST / axis.along(plan.end));
    this.#drawnAt = 0;
    this.#scrollTo(axis.x(plan.now) - this.#view / 5);
  }

  #widen() {
    this.sheet.style.width = `${Math.floor(this.axis.x(this.plan.end) + MARGIN)}px`;
  }

  #scrollTo(x) {
    this.#widen();
    this.scroller.scrollLeft = x;
    this.draw();
  }

  #scrolled() {
    if (Math.abs(this.scroller.scrollLeft - this.#drawnAt) > this.#view / 4) this.draw();
  }

  #edge(at) {
    const { machines } = this.plan.layout;
    return { "new-stage": machines[at].stage !== machines[at - 1]?.stage };
  }

  #lane({ name, label, off, down }, at, inView, current) {
    const { axis, plan } = this;
    const visible = ([from, to]) => inView(from, to) && (to - from) * axis.scale > 2;
    const bars = plan.on(name).filter((bar) => bar === current || inView(bar.changeover?.[0] ?? bar.start, bar.end));
    const changeovers = bars.map((bar) => bar.changeover).filter((span) => span && visible(span));
    const stop = ([from, to]) => h(".down", { style: axis.over(from, to) }, axis.x(to) - axis.x(from) > 40 && "Down");
    return h(
      ".lane",
      { class: this.#edge(at), role: "group", "aria-label": label, "data-machine": name },
      changeovers.map((span) => h(".changeover", { style: axis.over(...span) })),
      bars.map((bar) => this.#bar(bar, bar === current)),
      off.filter(visible).map((span) => h(".off", { style: axis.over(...span) })),
      down.filter(visible).map(stop),
    );
  }

  #bar(bar, isCurrent) {
    const { clock, chosen, labels } = this.plan;
    const order = this.plan.orders.get(bar.order);
    const { late, pinned, wrong } = order;
    const style = { ...this.axis.over(bar.start, bar.end), "--fill": this.colours.get(order.family) };
    const product = order.product !== order.id && order.product;
    const times = `${clock.moment(bar.start)} to ${clock.moment(bar.end, true)}`;
    const facts = [bar.order, product, labels.get(bar.machine), times, late && "late", pinned && "pinned"];
    const said = facts.filter(Boolean).join(", ");
    const fits = (text, letter) => text && text.length * letter + PADDING <= parseFloat(style.width);
    const hours = [`${clock.hour(bar.start)}–${clock.hour(bar.end)}`, clock.hour(bar.start)];
    const notes = [this.#height >= TALL_LANE && product, hours.find((text) => fits(text, SMALL_LETTER))];
    const hasHeight = bar.order.length * LETTER + PADDING <= this.#height;
    const sideways = !fits(bar.order, LETTER) && fits(" ", LETTER) && hasHeight;
    const label = h(
      "span",
      { class: { sideways } },
      h("b", pinned && icon("pin"), late && h("em", "!"), (sideways || fits(bar.order, LETTER)) && bar.order),
      fits(bar.order, LETTER) && notes.map((text) => fits(text, SMALL_LETTER) && h("small", text)),
    );
    const attributes = {
      type: "button",
      class: { late, pinned, wrong, begun: this.plan.hasBegun(bar), chosen: chosen?.order === bar.order },
      style,
      title: said,
      tabindex: isCurrent ? 0 : -1,
      "aria-label": said,
      "data-order": bar.order,
      "data-focus": isCurrent && "current",
    };
    return h("button.lot", attributes, label);
  }

  #lines() {
    const { now, chosen, orders, end } = this.plan;
    const due = orders.get(chosen?.order)?.due ?? Infinity;
    const line = (kind, time, text) => h(`.line.${kind}`, { style: { left: `${this.axis.x(time)}px` } }, h("b", text));
    return [line("now", now, now > 0 ? "Now" : "Start"), due <= end && line("due", due, "Due")];
  }
}
