// News from the floor, as three short forms. Each enters it in the plant's tables, and plans again from now.

import * as api from "./api.js";
import { button, fill, h, redraw } from "./dom.js";
import { attempt, cancel, dialog, go, notice } from "./widgets.js";
import { capital, withoutFlags } from "./words.js";

/** In the progress form, beside those under way: so many of the orders just finished, and of the next to start. */
const NEARBY = 2;

export function replanButtons(plan) {
  const forms = { "Machine down": machineDown, "Rush order": rushOrder, "Record progress": progress };
  return Object.entries(forms).map(([title, form]) => button("", title, () => ask(plan, title, form)));
}

/** `form(plan, now, faults)` gives its `text`, its `fields`, and the `news()` to send. `now` is that field. */
function ask(plan, title, form) {
  const now = momentField(plan, { required: true, value: plan.clock.typed(plan.now) });
  const faults = h(".faults", { role: "alert" });
  const { text, fields, news } = form(plan, now, faults);
  const submit = async () => go(`/jobs/${(await send(plan, "replans", now, news())).id}`);
  const replan = attempt(() => telling(faults, submit));
  const onsubmit = (event) => {
    event.preventDefault();
    replan();
  };
  const actions = (close) => h(".actions", cancel(close), h("button.primary", "Replan"));
  const content = [h("p.soft", text), h(".fields", fields), faults];
  dialog(title, (close) => h("form.news", { onsubmit }, content, actions(close)));
}

function send({ adjuster }, route, now, news = {}) {
  const adjustment = adjuster.moved ? adjuster.now : null;
  return api.post(`/jobs/${adjuster.job.id}/${route}`, { now: momentIn(now), adjustment, ...news });
}

/** A refusal is shown in the form, without its place in the tables: that row was never saved. */
async function telling(faults, action) {
  try {
    await action();
    fill(faults);
  } catch (error) {
    if (!error.messages) throw error;
    fill(faults, error.messages.map(({ cause }) => notice("error", capital(withoutFlags(cause)))));
  }
}

function machineDown(plan, now) {
  const machine = choice([...plan.stages.keys()], plan.chosen?.machine, plan.labels);
  const [from, to] = [momentField(plan), momentField(plan, { required: true })];
  return {
    text: "What has started by now stays, and the rest changes as little as the due dates allow.",
    fields: [
      field("Machine", machine),
      timeField(plan, "Now", now),
      timeField(plan, "Runs again at", to),
      timeField(plan, "Stops at", from, "If that is not now"),
    ],
    news: () => ({ outage: { machine: machine.value, from: momentIn(from) ?? momentIn(now), to: momentIn(to) } }),
  };
}

function rushOrder(plan, now) {
  const name = h("input", { required: true, maxlength: 200 });
  const product = choice(plan.layout.products, plan.orders.get(plan.chosen?.order)?.product);
  const quantity = h("input", { type: "number", min: 1, required: true });
  const due = momentField(plan, { required: true });
  const promise = h("input", { type: "checkbox" });
  return {
    text: "The order is added to the plant, and fitted in from now on.",
    fields: [
      field("Order", name),
      field("Product", product),
      field("Quantity", quantity),
      timeField(plan, "Due", due),
      timeField(plan, "Now", now),
      h("label.row.field.wide", promise, "Finish it as soon as can be, but make no other order late"),
    ],
    news: () => ({
      order: { order: name.value, product: product.value, quantity: quantity.valueAsNumber, due: momentIn(due) },
      options: promise.checked ? { promise: name.value.trim() } : {},
    }),
  };
}

function progress(plan, now, faults) {
  const stages = [...new Set(plan.stages.values())];
  const [body, another] = [h("tbody"), choice(["", ...plan.orders.keys()])];
  const [told, asked] = [new Map(), new Set()];
  let planned = new Map();

  const cell = (row) => {
    const key = JSON.stringify([row.order, row.stage]);
    const oninput = ({ target }) => told.set(key, { ...row, done: target.valueAsNumber });
    const attributes = { type: "number", min: 0, required: true, "aria-label": `${row.order} done at ${row.stage}` };
    return h("input", { ...attributes, value: (told.get(key) ?? row).done, "data-focus": key, oninput });
  };
  const line = (order) => {
    const rows = stages.map((stage) => planned.get(order).find((row) => row.stage === stage));
    const name = h("th", { scope: "row" }, order, " ", h("small", `of ${plan.orders.get(order).quantity}`));
    return h("tr", name, rows.map((row) => h("td", row && cell(row))));
  };
  const show = () => {
    const edited = [...told.values()].map((row) => row.order);
    redraw(body, [...new Set([...around(plan, planned), ...edited, ...asked])].map(line));
  };
  const load = () =>
    telling(faults, async () => {
      const typed = now.value;
      const rows = typed ? await send(plan, "progress", now) : null;
      if (!rows || typed !== now.value) return;
      planned = Map.groupBy(rows, (row) => row.order);
      show();
    });
  now.addEventListener("change", load);
  another.addEventListener("change", () => {
    if (planned.has(another.value)) asked.add(another.value);
    show();
  });
  load();

  const head = h("thead", h("tr", h("th", "Order"), stages.map((stage) => h("th", stage))));
  return {
    text: "These are the units that each stage should have finished by now. Correct those that differ.",
    fields: [
      timeField(plan, "Now", now),
      field("Show another order", another),
      h(".field.wide.preview", h("table", head, body)),
    ],
    news: () => ({ progress: [...told.values()] }),
  };
}

/** The orders that are under way by the plan, with a few on either side. */
function around(plan, planned) {
  const orders = plan.adjuster.board.orders.map(({ id }) => id).filter((id) => planned.has(id));
  const isOver = (id) => planned.get(id).every((row) => row.done >= plan.orders.get(id).quantity);
  const hasBegun = (id) => planned.get(id).some((row) => row.done > 0);
  return [
    ...orders.filter(isOver).slice(-NEARBY),
    ...orders.filter((id) => hasBegun(id) && !isOver(id)),
    ...orders.filter((id) => !hasBegun(id)).slice(0, NEARBY),
  ];
}

function field(name, control, help) {
  control.id = `news-${name.replaceAll(/\W/g, "")}`;
  return h(".field", h("label", { for: control.id }, name), control, help && h(".help", help));
}

function timeField({ clock }, name, control, help) {
  const count = !clock.dated && `Time since the start${clock.unit ? `, in ${clock.unit}` : ""}`;
  return field(name, control, [help, count].filter(Boolean).join(". "));
}

function choice(names, chosen, labels) {
  const option = (name) => h("option", { value: name, selected: name === chosen }, labels?.get(name) ?? name);
  return h("select", names.map(option));
}

function momentField({ clock }, attributes = {}) {
  return h("input", { ...(clock.dated ? { type: "datetime-local" } : { type: "number", step: "any" }), ...attributes });
}

const momentIn = (input) => input.value.replace("T", " ") || null;
