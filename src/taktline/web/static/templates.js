// Plants to start from: the right tables and columns for a job, with a few rows to type over.

const table = (name, header, ...rows) => ({ name, header, rows });
const settings = (...rows) => table("settings", ["setting", "value"], ...rows);
const TASKS = ["task", "description", "time", "predecessors"];
const EMPTY_ROWS = 12;

/** So many days from today, as 2027-03-01. */
function day(ahead) {
  const date = new Date();
  date.setDate(date.getDate() + ahead);
  return date.toLocaleDateString("sv");
}

export const templates = () => [
  {
    title: "Balance a line",
    text: "Tasks, their times and their order. Get the fewest stations for your takt.",
    name: "New line",
    tables: [
      table(
        "tasks",
        TASKS,
        ["10", "Place the housing", 25, null],
        ["20", "Fit the motor", 40, "10"],
        ["30", "Fit the switch", 20, "10"],
        ["40", "Connect the wires", 35, "20, 30"],
        ["50", "Close the cover", 20, "40"],
        ["60", "Test and pack", 30, "50"],
      ),
      settings(["time unit", "s"], ["cycle time", 60]),
    ],
  },
  {
    title: "Schedule orders",
    text: "Orders, machines and shifts. See what runs when, and what will be late.",
    name: "New order book",
    tables: [
      table(
        "orders",
        ["order", "product", "quantity", "due"],
        ["1001", "Bracket", 60, day(4)],
        ["1002", "Cover", 40, day(4)],
        ["1003", "Bracket", 90, day(6)],
        ["1004", "Cover", 50, day(7)],
      ),
      table("products", ["product", "stage:Cut", "stage:Bend"], ["Bracket", 2, 3], ["Cover", 3, 5]),
      table("stages", ["stage", "machines", "changeover"], ["Cut", 1, 15], ["Bend", 2, 30]),
      table("shifts", ["shift", "days", "from", "to", "breaks"], ["Day", "Mon-Fri", "07:00", "15:30", "12:00-12:30"]),
      settings(["time unit", "min"], ["begin", `${day(1)} 07:00`], ["carrier", "order"]),
    ],
  },
  {
    title: "Staff a sewing line",
    text: "Operations, operators and their skills. See who sews what, and the pieces an hour.",
    name: "New sewing line",
    tables: [
      table(
        "tasks",
        ["task", "description", "time", "equipment", "predecessors"],
        ["1", "Join the shoulders", 0.4, "Overlock", null],
        ["2", "Attach the neck rib", 0.6, "Overlock", "1"],
        ["3", "Sew the label", 0.3, "Lockstitch", "2"],
        ["4", "Set the sleeves", 0.8, "Overlock", "1"],
        ["5", "Hem the sleeves and the body", 0.9, "Coverstitch", "4"],
      ),
      table("operators", ["operator", "efficiency"], ["Ann", "100%"], ["Bo", "90%"], ["Cy", "80%"]),
      table(
        "skills",
        ["operator", "equipment", "efficiency"],
        ["Bo", "Overlock", null],
        ["Cy", "Coverstitch", null],
        ["Cy", "Lockstitch", "70%"],
      ),
      settings(["time unit", "min"], ["layout", "bundle"]),
    ],
  },
  {
    title: "An empty grid",
    text: "Type or paste your tasks, and add other tables as you need them.",
    name: "New plant",
    tables: [table("tasks", TASKS, ...Array(EMPTY_ROWS).fill(TASKS.map(() => null)))],
  },
];
