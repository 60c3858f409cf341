// The views that a table has besides its rows: skills, changeovers and demand as matrices, and shifts as a week.

import { Matrix } from "./matrix.js";
import { columnOf, recordsOf } from "./tables.js";
import { Week } from "./week.js";

const DATE = /^\d{4}-\d\d-\d\d/;
const YES = /^(x|1|y|yes|true|✓)$/i;
const WEEKDAY = new Intl.DateTimeFormat("en", { weekday: "short", timeZone: "UTC" });
/** The reader takes no efficiency above this, so a larger figure is shown as it was typed. */
const FASTEST = 3;

/**
 * A table's views, each with a `title` and `open(added)`, and `usual` on those that it had best open on.
 * `added` holds the names that the user put on a matrix's side, where it `grows`, and that no row has yet.
 */
export function viewsOf(table, tables, notes) {
  if (table.name === "shifts") return [{ title: "Week", usual: true, open: () => new Week(table, notes) }];
  const of = (name) => recordsOf(tables.find((other) => other.name === name));
  const shapes = { skills, changeovers, orders: demand }[table.name]?.(of, table) ?? [];
  return shapes.map((shape) => ({ ...shape, open: (added) => new Matrix(table, shape, added) }));
}

const distinct = (names) => [...new Set(names)].filter(Boolean);

const column = (records, name) => distinct(records.map((record) => record[name]));

function skills(of) {
  const [rows, tasks] = [of("skills"), of("tasks")];
  const needs = new Map(tasks.map((task) => [task.task, task.equipment?.split(/\s*[,;\n]\s*/)]));
  const equipment = distinct([...needs.values()].flat());
  const descriptions = new Map(tasks.map((task) => [task.task, task.description ?? task.equipment]));
  const by = (side, figure) => ({
    corner: "Operator",
    down: column([...of("operators"), ...rows], "operator"),
    across: side === "task" ? column(tasks, "task") : equipment,
    grows: { side: "down", noun: "Operator", type: "text" },
    figure,
    heading: (name) => ({ kind: side === "task" && descriptions.get(name) }),
    place: ({ operator, task, equipment }) => {
      const name = side === "task" ? task : !task && equipment;
      return operator && name ? [operator, name] : null;
    },
    read: (skill) => readSkill(skill, figure),
    row: (operator, name, text) => ({ operator, [side]: name, [figure]: /^[x✓]$/i.test(text) ? "" : text }),
    placeholders: (records) => {
      const own = Map.groupBy(records, (skill) => skill.operator);
      const runs = (operator, kind) => own.get(operator).some((skill) => !skill.task && skill.equipment === kind);
      return (operator, name) => {
        if (!own.has(operator)) return "all";
        return side === "task" && needs.get(name)?.every((kind) => runs(operator, kind)) && "by equipment";
      };
    },
  });
  const blanks = "Blank: cannot do it. Someone with no skills at all can do everything.";
  const paces = `Type the pace, such as 85%, or x for the operator's own. ${blanks}`;
  const times = `Type the time that it takes this operator, or x for their own pace. ${blanks}`;
  const mostly = (test) => rows.filter(test).length * 2 > rows.length;
  const byEquipment = { title: "By equipment", note: paces, usual: mostly((skill) => !skill.task && skill.equipment) };
  return [
    equipment.length > 0 && { ...byEquipment, ...by("equipment", "efficiency") },
    { title: "By task", note: paces, usual: !mostly((skill) => skill.time), ...by("task", "efficiency") },
    { title: "Times by task", note: times, usual: true, ...by("task", "time") },
  ].filter(Boolean);
}

function readSkill({ efficiency, time }, figure) {
  const isRatio = Number(efficiency) > 0 && Number(efficiency) <= FASTEST;
  const pace = isRatio ? `${Number((efficiency * 100).toPrecision(15))}%` : efficiency;
  if (figure === "time" && pace) return { text: pace, locked: "This is a pace. Change it under By task." };
  if (figure !== "time" && time) return { text: `time ${time}`, locked: "This is a time. Change it under Rows." };
  return { text: pace ?? time ?? "x" };
}

/** A matrix for each place: everywhere, each stage, and each machine that has rows of its own. */
function changeovers(of) {
  const [rows, products] = [of("changeovers"), of("products")];
  const made = products.length ? products : of("orders");
  const families = made.map(({ family, product, order }) => family ?? product ?? order);
  const names = [...distinct([...families, ...column(rows, "from"), ...column(rows, "to")]), ""];
  const label = (name) => name || "Any other";
  const at = (title, place) => {
    const isHere = (row) => (row.machine ? row.machine === place.machine : !place.machine && row.stage === place.stage);
    return {
      title,
      usual: !rows.some((row) => row.time) || rows.some(isHere),
      note: "Type the time to change from the row to the column, or never. Blank: no exception to the usual time.",
      corner: "From ↓ to →",
      down: names,
      across: names,
      figure: "time",
      label,
      heading: (name) => ({ title: label(name) }),
      place: (row) => (isHere(row) ? [row.from ?? "", row.to ?? ""] : null),
      read: (row) => ({ text: row.time ?? "?" }),
      row: (from, to, time) => ({ ...place, from, to, time }),
    };
  };
  const stageOf = (machine) => rows.find((row) => row.machine === machine).stage;
  return [
    at("Everywhere", {}),
    ...column([...of("stages"), ...rows], "stage").map((stage) => at(`At ${stage}`, { stage })),
    ...column(rows, "machine").map((machine) => at(`On ${machine}`, { stage: stageOf(machine), machine })),
  ];
}

/** Demand by day is an order for each product and day, which the reader names after the two. */
function demand(of, table) {
  const orders = of("orders");
  const products = column([...of("products"), ...orders], "product");
  if (columnOf(table, "product") < 0 || !products.length) return [];
  const dayOf = (due) => due.match(DATE)?.[0] ?? due;
  const weekday = (day) => DATE.test(day) && Date.parse(day) && WEEKDAY.format(Date.parse(day));
  const shape = {
    title: "Demand by day",
    usual: orders.length > 0 && orders.every(({ order, product, due }) => order === `${product} ${due}`),
    note: "Type the units that are due on each day. Each figure is one order.",
    corner: "Product",
    down: products,
    across: [],
    order: (one, other) => one - other || one.localeCompare(other),
    grows: { side: "across", noun: "Day", type: "date" },
    figure: "quantity",
    adds: true,
    heading: (day) => ({ kind: weekday(day) }),
    place: ({ product, due, built }) => (product && due && !YES.test(built) ? [product, dayOf(due)] : null),
    read: (order) => ({ text: order.quantity ?? "1" }),
    row: (product, due, quantity) => ({ order: `${product} ${due}`, product, quantity, due }),
  };
  return [shape];
}
