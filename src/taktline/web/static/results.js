// A plant's results, kept fresh while any of them is being solved.

import * as api from "./api.js";
import { button, h, icon, pause, redraw } from "./dom.js";
import { attempt, badge, confirmed, go } from "./widgets.js";
import { when } from "./words.js";

export const isLive = (job) => ["queued", "running"].includes(job.state);

export function results(plant, jobs, signal) {
  const element = h("section.card.results", { "aria-label": "Results" });
  let ticked = [];

  const row = (job) => {
    const tick = ({ target }) => {
      ticked = target.checked ? [...ticked.slice(-1), job.id] : ticked.filter((id) => id !== job.id);
      draw();
    };
    const remove = attempt(async () => {
      if (!(await confirmed("Delete this result?", `“${job.name}” will be gone for good.`))) return;
      await api.remove(`/jobs/${job.id}`);
      [jobs, ticked] = [jobs.filter(({ id }) => id !== job.id), ticked.filter((id) => id !== job.id)];
      draw();
    });
    const box = { type: "checkbox", checked: ticked.includes(job.id), disabled: !job.outcome, onchange: tick };
    return h(
      "li",
      jobs.length > 1 && h("input", { ...box, "aria-label": `Compare ${job.name}`, "data-focus": job.id }),
      h("a", { href: `#/jobs/${job.id}` }, h("strong", job.name), job.outcome && h("span.soft", job.outcome.headline), h("span.row", badge(job), h("time.soft", when(job.created)))),
      button(".quiet.square", icon("trash"), remove, { "aria-label": `Delete ${job.name}`, title: "Delete" }),
    );
  };

  const draw = () => {
    const compare = button("", ticked.length < 2 ? "Tick two to compare" : "Compare", () => go(`/compare/${ticked.join("/")}`), { disabled: ticked.length < 2 });
    element.hidden = !jobs.length;
    redraw(element, h(".row", h("h2.grow", "Results"), jobs.length > 1 && compare), h("ul", jobs.map(row)));
  };

  const watch = async () => {
    const states = (list) => list.map((job) => job.state).join();
    while (jobs.some(isLive) && !signal.aborted) {
      await pause(700);
      const before = states(jobs);
      jobs = await api.get(`/jobs?plant=${plant}`).catch(() => jobs);
      if (states(jobs) !== before) draw();
    }
  };

  draw();
  watch();
  return element;
}
