// Beside the planning board: the checker's verdict, the chosen order, what has changed and what is late.

import { differ } from "./clock.js";
import { button, h, icon } from "./dom.js";
import { checked } from "./verdicts.js";
import { notice } from "./widgets.js";
import { counted } from "./words.js";

const MOST_LISTED = 20;
const RETIMED = "Here a move gives each order one place on all its machines, and that alone has delayed some.";
const HINT = "Drag an order along its machine, or to another. Click it to see its dates and to pin it.";

export function orderPanel(plan) {
  const { violations, retimed } = plan.adjuster.board;
  return [
    h("div", { role: "status" }, checked(violations)),
    h(
      ".details",
      retimed && notice("note", RETIMED),
      plan.chosen ? chosenOrder(plan, plan.chosen) : h("p.soft", HINT),
      changes(plan),
      lateOrders(plan),
    ),
  ];
}

function chosenOrder(plan, bar) {
  const { clock } = plan;
  const { id, product, quantity, release, due, finish, late, pinned } = plan.orders.get(bar.order);
  const fact = (name, text, wrong = false) => [h("dt", name), h("dd", { class: { wrong } }, text)];
  const pin = button("", [icon("pin"), pinned ? "Unpin" : "Pin"], () => plan.pin(bar), { "data-focus": "pin" });
  return [
    h("h3", id, h("span.soft", product === id ? counted(quantity, "unit") : `${quantity} × ${product}`)),
    h(
      "dl.facts",
      release > 0 && fact("Release", clock.moment(release)),
      fact("Starts here", clock.moment(bar.start)),
      fact("Finished", clock.moment(finish, true)),
      due !== null && fact("Due", clock.moment(due, true)),
      due !== null && fact(late ? "Late by" : "To spare", clock.length(Math.abs(due - finish)), late),
    ),
    plan.hasBegun(bar) ? [h("p.soft", "It has started on this machine."), pin] : movers(plan, bar, pin),
  ];
}

/** For those who would rather not drag. */
function movers(plan, bar, pin) {
  const shift = (text, places) => button("", text, () => plan.shift(bar, places), { "data-focus": text });
  const rivals = plan.rivals(bar);
  const onchange = ({ target }) => plan.send(bar, target.value);
  const option = (name) => h("option", { value: name, selected: name === bar.machine }, plan.labels.get(name));
  const select = h("select", { "aria-label": "Its machine", "data-focus": "machine", onchange }, rivals.map(option));
  return [
    h(".row.movers", shift("Earlier", -1), shift("Later", 1), pin),
    rivals.length > 1 && select,
  ];
}

/** Against the saved plan while there are moves, and else against the plan that this one goes on from. */
function changes(plan) {
  const { moved, saved } = plan.adjuster;
  const before = moved ? saved.orders : plan.layout.orders;
  const old = new Map(before.map((order) => [order.id, moved ? order.finish : order.old_finish]));
  if ([...old.values()].every((finish) => finish === null)) return null;
  const shift = ({ id, finish }) => (old.get(id) === null ? Infinity : finish - old.get(id));
  const hasChanged = ({ id, finish }) => old.get(id) === null || differ(finish, old.get(id));
  const changed = [...plan.orders.values()].filter(hasChanged);
  changed.sort((one, other) => other.late - one.late || Math.abs(shift(other)) - Math.abs(shift(one)));
  const distance = (by) => `${plan.clock.length(Math.abs(by))} ${by > 0 ? "later" : "sooner"}`;
  const words = (by) => (by === Infinity ? "new" : distance(by));
  return list(plan, "What changed", changed, (order) => words(shift(order)));
}

function lateOrders(plan) {
  const delay = ({ finish, due }) => finish - due;
  const late = [...plan.orders.values()].filter((order) => order.late);
  late.sort((one, other) => delay(other) - delay(one));
  return late.length > 0 && list(plan, "Late", late, (order) => `by ${plan.clock.length(delay(order))}`);
}

function list(plan, title, orders, words) {
  const row = (order) => {
    const mark = order.late && h("b.wrong", { title: "Late" }, "!");
    return button(".mate", [h("strong", order.id), mark, h("span.soft", words(order))], () => plan.find(order.id));
  };
  const rest = orders.length - MOST_LISTED;
  return [
    h("h3", title, h("span.soft", counted(orders.length, "order"))),
    h(".mates", { role: "group", "aria-label": title }, orders.slice(0, MOST_LISTED).map(row)),
    rest > 0 && h("p.soft", `… and ${rest.toLocaleString("en")} more.`),
  ];
}
