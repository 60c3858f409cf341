// The launch order whose units can be moved. Only the units in view are drawn.

import { button, h, redraw } from "./dom.js";
import { draggable } from "./dragging.js";
import { checked, keys } from "./verdicts.js";
import { counted } from "./words.js";

// The reports' palette: Okabe and Ito's colours, then Paul Tol's.
const PALETTE = "0072B2 E69F00 009E73 CC79A7 56B4E9 D55E00 8E7CC3 999933 44AA99 882255 DDCC77 6B7A89".split(" ");
const [NARROWEST, WIDEST] = [30, 64];

export class Strip {
  #labels = h(".labels");
  #units = h(".units", { role: "group", "aria-label": "Units in launch order" });
  #scroller = h(".scroller", this.#units);
  #map = h("canvas", { width: 1600, height: 72 });
  #window = h(".window");
  #overview = h(".overview", { title: "The whole day. Marks are broken spacing rules." }, this.#map, this.#window);
  #verdict = h("div", { "aria-live": "polite" });
  #details = h(".details");
  #help = keys(["", "Drag a unit to another position. A frame marks a broken rule. At the start, units already built count too."], ["← →", "choose"], ["Shift + ← →", "move"]);
  element = h(
    ".board",
    h(".card.stage", this.#overview, h(".strip", this.#labels, this.#scroller), this.#help),
    h("aside.card.panel", this.#verdict, this.#details),
  );
  #chosen = null;
  #gap = null;

  constructor(adjuster, signal) {
    const { units } = adjuster.saved;
    this.adjuster = adjuster;
    this.byName = new Map(units.map((unit) => [unit.name, unit]));
    this.savedOrder = units.map(({ name }) => name);
    this.painted = units.some(({ colour }) => colour !== null);
    this.paints = new Map([...new Set(units.map((unit) => this.#paintName(unit)))].map((name, at) => [name, paint(this.painted && name, at)]));
    this.longest = units.reduce((most, { name }) => Math.max(most, name.length), 0);
    this.#scroller.addEventListener("scroll", () => this.#drawUnits());
    addEventListener("resize", () => this.draw(), { signal });
    this.#units.addEventListener("click", ({ target }) => target.closest(".unit") && this.#choose(Number(target.closest(".unit").dataset.at)));
    this.#units.addEventListener("keydown", (event) => this.#key(event));
    for (const name of ["pointerdown", "pointermove"]) this.#overview.addEventListener(name, (event) => event.buttons && this.#jump(event));
    draggable(this.#units, this.#scroller, ".unit", (source) => this.#drag(Number(source.dataset.at)));
  }

  get order() {
    return this.adjuster.now.sequence ?? this.savedOrder;
  }

  #paintName(unit) {
    return this.painted ? unit.colour : unit.product;
  }

  #move(from, to) {
    if (!Number.isInteger(to) || to === from || to < 0 || to >= this.order.length) return;
    const sequence = this.order.toSpliced(from, 1).toSpliced(to, 0, this.order[from]);
    this.adjuster.change({ sequence: sequence.every((name, at) => name === this.savedOrder[at]) ? null : sequence });
    this.#choose(to);
  }

  #choose(at) {
    const [scroller, left] = [this.#scroller, at * this.width];
    this.#chosen = at;
    if (left < scroller.scrollLeft || left + this.width > scroller.scrollLeft + scroller.clientWidth) {
      scroller.scrollLeft = left - scroller.clientWidth / 2;
    }
    this.#drawUnits();
    redraw(this.#details, this.#about());
    this.#units.querySelector(".chosen")?.focus({ preventScroll: true });
  }

  #jump({ clientX }) {
    const { left, width } = this.#overview.getBoundingClientRect();
    this.#scroller.scrollLeft = ((clientX - left) / width) * this.#scroller.scrollWidth - this.#scroller.clientWidth / 2;
  }

  draw() {
    const { rules, violations } = this.adjuster.board;
    const rule = ({ option, at_most, out_of, cost }) =>
      h(".rule", { title: `${option}: at most ${at_most} in any ${out_of}` }, h("span", option), h("small", `${at_most}/${out_of}`), h("b", { class: { wrong: cost } }, cost));
    redraw(this.#labels, h(".head", h("small", "Position")), h(".rule", h("span", this.painted ? "Colour" : "Product")), rules.map(rule));
    this.width = Math.max(NARROWEST, Math.min(WIDEST, Math.floor(this.#scroller.clientWidth / this.order.length)));
    const upright = this.longest * 7.5 < this.width - 4;
    this.element.classList.toggle("upright", upright);
    this.element.style.setProperty("--head", `${upright ? 58 : Math.min(130, 38 + this.longest * 7)}px`);
    this.element.style.setProperty("--width", `${this.width}px`);
    this.element.style.setProperty("--rules", rules.length);
    this.#units.style.width = `${this.order.length * this.width}px`;
    this.#overview.hidden = this.order.length * this.width <= this.#scroller.clientWidth;
    this.#drawMap();
    this.#drawUnits();
    redraw(this.#verdict, checked(violations));
    redraw(this.#details, this.#about());
  }

  #drawMap() {
    const [context, { rules }] = [this.#map.getContext("2d"), this.adjuster.board];
    const [step, lane] = [this.#map.width / this.order.length, (this.#map.height - 20) / rules.length];
    context.clearRect(0, 0, this.#map.width, this.#map.height);
    this.order.forEach((name, at) => {
      context.fillStyle = this.paints.get(this.#paintName(this.byName.get(name)));
      context.fillRect(at * step, 0, Math.ceil(step), 14);
    });
    context.fillStyle = "#c2410c";
    rules.forEach(({ broken }, row) => {
      for (const [first, last] of broken) context.fillRect((first - 1) * step, 18 + row * lane, Math.max(3, (last - first + 1) * step), Math.max(3, lane - 2));
    });
  }

  #drawUnits() {
    const [{ scrollLeft, clientWidth, scrollWidth }, { rules }] = [this.#scroller, this.adjuster.board];
    const first = Math.max(0, Math.floor(scrollLeft / this.width) - 2);
    const last = Math.min(this.order.length, Math.ceil((scrollLeft + clientWidth) / this.width) + 2);
    const stop = this.#chosen !== null && this.#chosen >= first && this.#chosen < last ? this.#chosen : Math.ceil(scrollLeft / this.width);
    const unit = (name, offset) => {
      const [at, own] = [first + offset, this.byName.get(name)];
      const opensBatch = own.colour && own.colour !== this.byName.get(this.order[at - 1])?.colour;
      const about = `Position ${at + 1}: ${[name, own.product !== name && own.product, own.colour && `colour ${own.colour}`].filter(Boolean).join(", ")}`;
      return h(
        "button.unit",
        { class: { chosen: at === this.#chosen }, style: { left: `${at * this.width}px` }, tabindex: at === stop ? 0 : -1, title: about, "aria-label": about, "data-at": at, "data-focus": at },
        h("span.head", h("small", at + 1), h("span", name)),
        h("i.paint", { style: { "--paint": this.paints.get(this.#paintName(own)) } }, opensBatch && h("span", own.colour)),
        rules.map((_, row) => h("i", { class: { has: own.rules.includes(row) } })),
      );
    };
    const frames = rules.map(({ broken }, row) =>
      broken.filter(([from, to]) => to > first && from <= last).map(([from, to]) =>
        h(".broken", { style: { left: `${(from - 1) * this.width}px`, width: `${(to - from + 1) * this.width}px`, "--row": row } })));
    const gap = this.#gap !== null && h(".gap", { style: { left: `${this.#gap * this.width}px` } });
    redraw(this.#units, this.order.slice(first, last).map(unit), frames, gap);
    Object.assign(this.#window.style, { left: `${(100 * scrollLeft) / scrollWidth}%`, width: `${(100 * clientWidth) / scrollWidth}%` });
  }

  #about() {
    const [at, { rules }] = [this.#chosen, this.adjuster.board];
    const starts = [...new Set(rules.flatMap(({ broken }) => broken.map(([first]) => first - 1)))].sort((a, b) => a - b);
    const next = () => this.#choose(starts.find((start) => start > (at ?? -1)) ?? starts[0]);
    const stretches = starts.length > 0 && [
      h("p.soft", `Spacing rules are broken at ${counted(starts.length, "place")}. That is a cost, and leaves the plan valid.`),
      button("", "Go to the next", next),
    ];
    if (at === null) return [stretches, h("p.soft", "Choose a unit to see its options, or to send it to a far position.")];
    const unit = this.byName.get(this.order[at]);
    const position = h("input.grow", { id: "position", type: "number", min: 1, max: this.order.length, value: at + 1, required: true, "data-focus": "position" });
    const submit = (event) => {
      event.preventDefault();
      this.#move(at, position.valueAsNumber - 1);
    };
    const facts = { Product: unit.product !== unit.name && unit.product, Colour: unit.colour, Options: [...new Set(unit.rules.map((row) => rules[row].option))].join(", ") };
    return [
      stretches,
      h("h3", unit.name),
      Object.entries(facts).map(([name, text]) => text && h("p", h("span.soft", `${name}: `), text)),
      h("form.row", { onsubmit: submit }, h("label", { for: "position" }, "Position"), position, h("button", "Move")),
    ];
  }

  #key(event) {
    const at = Number(event.target.dataset.at);
    const to = { ArrowLeft: at - 1, ArrowRight: at + 1, PageUp: at - 10, PageDown: at + 10, Home: 0, End: Infinity }[event.key];
    if (to === undefined || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    const within = Math.max(0, Math.min(this.order.length - 1, to));
    if (event.shiftKey) this.#move(at, within);
    else this.#choose(within);
  }

  #drag(from) {
    let to = null;
    this.#choose(from);
    const show = (gap) => {
      if (gap === this.#gap) return;
      this.#gap = gap;
      this.#drawUnits();
    };
    const over = (x, y) => {
      const { left, top, bottom } = this.#units.getBoundingClientRect();
      to = y < top - 40 || y > bottom + 40 ? null : Math.max(0, Math.min(this.order.length - 1, Math.floor((x - left) / this.width)));
      show(to === null || to === from ? null : to + (to > from));
    };
    return { text: this.order[from], over, end: () => show(null), drop: () => this.#move(from, to) };
  }
}

/** A paint that has a colour's name is drawn in that colour: the palette's own, where it has one. */
function paint(name, at) {
  const own = ["blue", "orange", "green", "pink", "", "red", "purple", "", "", "", "yellow"].indexOf(name ? name.toLowerCase() : null);
  if (own >= 0) return `#${PALETTE[own]}`;
  return name && /^[a-z]+$/i.test(name) && CSS.supports("color", name) ? name : `#${PALETTE[at % PALETTE.length]}`;
}
