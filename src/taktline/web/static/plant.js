// A plant's screen: its tables, the questions that they can answer, and its results.

import * as api from "./api.js";
import { fill, h, icon } from "./dom.js";
import { isEmpty, Solver } from "./form.js";
import { Grid } from "./grid.js";
import { addFiles } from "./opening.js";
import { results } from "./results.js";
import { Saver } from "./saver.js";
import { menu, nameField, trail } from "./widgets.js";

export async function plant(root, signal, id) {
  const path = `/plants/${id}`;
  let [catalogue, plant, jobs] = await Promise.all([api.catalogue(), api.get(path), api.get(`/jobs?plant=${id}`)]);
  if (signal.aborted) return;
  trail([plant.name]);
  const totals = h("p.soft.totals", { tabindex: 0 });
  const saver = new Saver(plant, signal, (answer) => show((plant = answer)));
  const grid = new Grid(plant, catalogue, () => saver.save());
  const solver = new Solver(catalogue, () => saver.settled(), (messages) => grid.mark([...messages, ...plant.messages]));
  const show = () => {
    // What a verb refused in these very tables belongs beside their rows too.
    const refused = jobs[0]?.revision === plant.revision ? jobs[0].messages.filter((message) => message.table) : [];
    grid.mark(isEmpty(plant) ? [] : [...refused, ...plant.messages]);
    solver.show(plant);
    totals.textContent = totals.title = plant.totals.join(" ") || plant.about;
  };
  const rename = async (name) => trail([await saver.rename(name)]);
  const file = (format) => async () => {
    await saver.settled();
    await api.download(`${path}/file?format=${format}`);
  };
  const downloads = menu([icon("download"), "Download"], [
    ["Workbook", "The tables, cleaned up (.xlsx)", file("xlsx")],
    ["JSON", "For other programs (.json)", file("json")],
  ]);
  const more = addFiles(id, () => saver.settled());
  fill(
    root,
    h(".heading", h(".grow", nameField(plant.name, "plant", rename), totals), saver.element, more, downloads),
    h(".plant", grid.element, h(".side", solver.element, results(id, jobs, signal))),
  );
  show();
}
