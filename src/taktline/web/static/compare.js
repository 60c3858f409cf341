// Two results side by side.

import * as api from "./api.js";
import { fill, h } from "./dom.js";
import { chart, plain } from "./report.js";
import { trail, verdict } from "./widgets.js";
import { counted, label } from "./words.js";

/** An option's value. A study's are lists, by name. */
function shown(value) {
  if (value?.constructor !== Object) return String(value);
  return Object.entries(value).map(([name, cells]) => `${name}: ${cells.join(", ")}`).join("; ");
}

async function load(id) {
  const [job, report] = await Promise.all([api.get(`/jobs/${id}`), api.get(`/jobs/${id}/report`)]);
  const balanced = report.adjustable && report.outcome.kind === "balance";
  return { job, report, board: balanced && (await api.post(`/jobs/${id}/check`, {})) };
}

export async function compare(root, signal, first, second) {
  const [plants, ...pair] = await Promise.all([api.get("/plants"), load(first), load(second)]);
  if (signal.aborted) return;
  const plant = plants.find(({ id }) => id === pair[0].job.plant);
  trail([plant.name, `/plants/${plant.id}`], ["Comparison"]);
  const head = ({ job, report }) =>
    h(".card", h(".row", h("h2", h("a", { href: `#/jobs/${job.id}` }, job.name)), verdict(report.outcome)), h("p", report.outcome.headline));
  fill(root, h(".pair", pair.map(head)), differences(pair), charts(pair, signal), moves(pair));
}

function differences(pair) {
  const names = pair.map(({ job }) => job.name);
  const lines = (maps) => [...new Set(maps.flatMap((map) => [...map.keys()]))].map((key) => [key, ...maps.map((map) => map.get(key) ?? "–")]);
  const figures = lines(pair.map(({ report }) => new Map(report.figures.map(({ label, value }) => [label, value]))));
  const options = lines(pair.map(({ report }) => new Map(Object.entries(report.options).map(([name, value]) => [`Option: ${label(name).toLowerCase()}`, shown(value)]))));
  const marked = ([name, one, other]) => (one === other ? [name, one, other] : [name, h("strong", one), h("strong", other)]);
  const rows = [...figures, ...options.filter(([, one, other]) => one !== other)].map(marked);
  return h("section.card.section.differences", h("h2", "Figures"), h("p.soft", "Those that differ are in bold."), plain(["", ...names], [false, true, true], rows));
}

/** Charts of the same title stand together, on the same scale where both fix one. */
function charts(pair, signal) {
  const drawn = pair.map(({ report }) => report.sections.filter((section) => section.chart));
  const titles = new Set(drawn.flat().map(({ title }) => title));
  return [...titles].map((title) => {
    const both = drawn.map((sections) => sections.find((section) => section.title === title)?.chart);
    const ranges = both.map((figure) => figure?.layout.yaxis?.range);
    if (ranges.every((range) => range?.[0] === 0)) ranges[0][1] = ranges[1][1] = Math.max(ranges[0][1], ranges[1][1]);
    const side = (figure, at) => h("div", h("h3.soft", pair[at].job.name), figure ? chart(figure, title, signal) : h("p.soft", "This result has no such chart."));
    return h("section.card.section", h("h2", title), h(".pair", both.map(side)));
  });
}

function moves(pair) {
  if (!pair.every(({ board }) => board)) return null;
  const [one, other] = pair.map(({ board }) => new Map(board.stations.flatMap(({ number, tasks }) => tasks.map(({ id }) => [id, number]))));
  const rows = [...one].filter(([id, station]) => other.get(id) !== station).map(([id, station]) => [id, station, other.get(id) ?? "–"]);
  return h(
    "section.card.section.differences",
    h("h2", rows.length ? `${counted(rows.length, "task")} at another station` : "Every task is at the same station"),
    rows.length > 0 && plain(["Task", ...pair.map(({ job }) => job.name)], [false, true, true], rows),
  );
}
