// What if? Changes to the plant's own values, each with its price.

import * as api from "./api.js";
import { asking, entry, field, memory, option, select, step, typed } from "./asking.js";
import { button, fill, h, icon } from "./dom.js";
import { Prices } from "./prices.js";
import { trail } from "./widgets.js";
import { capital, counted } from "./words.js";

const WORDS = {
  title: "What if?",
  intro: "Try a change before you pay for it. Its output, cost and payback are shown beside the plant as it is.",
  action: "Compare",
};
const BASES = {
  "cycle time": ["Cycle time today", "Leave it empty where the plant's demand and hours give a takt."],
  stations: ["Stations today", "The shortest cycle time is found for so many."],
};

export async function whatIf(root, signal, id) {
  const path = `/plants/${id}/what-if`;
  const [plant, measures, prices] = await Promise.all([api.get(`/plants/${id}`), api.get(path), Prices.open(id)]);
  if (signal.aborted) return;
  trail([plant.name, `/plants/${id}`], [WORDS.title]);
  if (!measures.length) throw new api.Refusal(0, "This plant has no tasks, stages or spacing rules to change.");
  const { kept, keep } = memory("what if", id);
  const [list, base, count] = [h(".changes"), h(".fields.three"), h("span.soft", { role: "status" })];
  const earnings = step("What does more output earn?", prices.terms());
  const limit = entry("time_limit", { value: kept.options?.time_limit });
  let measure, basis, rows;

  const draw = () => {
    fill(list, rows.map((row, at) => row.numbered(at, rows.length > 1)));
    tell();
  };
  const tell = () => {
    const tried = Map.groupBy(rows, (row) => row.lever.name);
    const cases = [...tried.values()].reduce((product, own) => product * (own.length + 1), 1) - 1;
    fill(count, `${counted(cases, "case")} beside today${tried.size > 1 ? ": each change alone, and together" : ""}.`);
  };
  const remove = (row) => {
    rows = rows.filter((other) => other !== row);
    draw();
    more.focus();
  };
  const change = (given) => new Change(measure, given, basis, tell, remove);
  const more = button(".quiet", [icon("plus"), "Another change"], () => {
    rows.push(change({}));
    draw();
    rows.at(-1).element.querySelector("select").focus();
  });
  const choose = (chosen, given = {}) => {
    measure = chosen;
    const today = measure.levers.find(({ name }) => name === measure.basis)?.today;
    basis = measure.basis && entry("basis", { value: given.basis ?? today });
    basis?.addEventListener("input", () => rows.forEach((row) => row.showToday()));
    fill(base, basis && field(BASES[measure.basis][0], basis, BASES[measure.basis][1]));
    limit.placeholder = measure.seconds;
    earnings.hidden = !["invest", "balance"].includes(measure.verb);
    rows = (given.changes ?? [{}]).map(change);
    draw();
  };
  const send = async () => {
    const changes = rows.map((row) => row.asked());
    const asked = { measure: measure.key, basis: basis && typed(basis), changes, options: { time_limit: typed(limit) } };
    keep(asked);
    await prices.save();
    return api.post(path, asked);
  };

  const before = measures.find(({ key }) => key === kept.measure);
  choose(before ?? measures[0], before && kept);
  const card = (own) => option("measure", own.key, own === measure, () => choose(own), own.text);
  const cards = h(".questions.across", { role: "radiogroup", "aria-label": "Your question" }, measures.map(card));
  const seconds = field("Time limit (s)", limit, "For each case. More gives surer figures.");
  const steps = [
    step("What do you want to know?", cards, base),
    step("What would change?", list, more),
    earnings,
    h("details", { open: Boolean(limit.value) }, h("summary", "More options"), h(".fields.three", seconds)),
  ];
  fill(root, asking({ ...WORDS, note: count }, send, steps));
}

/** One row of the form. */
class Change {
  #where = h("div");
  #value = h("div");
  #today = h("strong");

  constructor(measure, given, basis, onChosen, onRemove) {
    Object.assign(this, { measure, basis, onChosen });
    this.kinds = Map.groupBy(measure.levers, ({ what }) => what);
    const lever = measure.levers.find(({ name }) => name === given.lever) ?? measure.levers[0];
    const kinds = [...this.kinds.keys()].map((what) => [what, capital(what)]);
    const what = select({ onchange: () => this.#offer(this.kinds.get(what.value)[0]) }, kinds, lever.what);
    this.price = entry("", { value: given.price, oninput: () => (this.priced = true) });
    this.monthly = entry("", { value: given.running_cost });
    this.remove = button(".quiet.square", icon("close"), () => onRemove(this), { "aria-label": "Leave out" });
    this.element = h(
      ".change",
      { role: "group" },
      field("Change", what),
      this.#where,
      h(".field", h("span.label", "Today"), this.#today),
      this.#value,
      field("Price, once", this.price),
      field("Cost a month", this.monthly),
      this.remove,
    );
    this.#offer(lever, given);
  }

  #offer(lever, given) {
    const levers = this.kinds.get(lever.what);
    const choose = () => this.#choose(levers.find(({ name }) => name === where.value));
    const where = select({ onchange: choose }, levers.map((own) => [own.name, capital(own.where)]), lever.name);
    fill(this.#where, lever.where && field("Where", where));
    this.#choose(lever, given);
  }

  /** `given` is there only as the row is made. */
  #choose(lever, given) {
    this.lever = lever;
    const name = this.value?.name;
    const others = lever.choices.filter((choice) => choice !== lever.today).map((choice) => [choice, choice]);
    this.value = others.length
      ? select({ name }, others, given?.value)
      : entry(name, { value: given?.value, oninput: () => this.#suggestPrice() });
    fill(this.#value, field(lever.unit ? `New value (${lever.unit})` : "New value", this.value));
    this.showToday();
    if (given) return;
    this.#suggestPrice();
    this.onChosen();
  }

  showToday() {
    const { name, said, unit } = this.lever;
    const basis = name === this.measure.basis && typed(this.basis);
    fill(this.#today, basis ? `${basis} ${unit}` : said);
  }

  /** From the plant's own price for one more, until a price is typed. */
  #suggestPrice() {
    if (this.priced) return;
    const { today, price } = this.lever;
    const more = today === null ? 0 : Number(this.value.value) - today;
    this.price.value = price && more > 0 ? Number((more * price).toFixed(2)) : "";
  }

  /** Its element, with the fields named as the server's messages name them. */
  numbered(at, removable) {
    const controls = { value: this.value, price: this.price, running_cost: this.monthly };
    for (const [name, control] of Object.entries(controls)) control.name = `changes.${at}.${name}`;
    this.element.ariaLabel = `Change ${at + 1}`;
    this.remove.hidden = !removable;
    return this.element;
  }

  asked() {
    const [value, price, monthly] = [this.value, this.price, this.monthly].map(typed);
    return { lever: this.lever.name, value, price, running_cost: monthly };
  }
}
