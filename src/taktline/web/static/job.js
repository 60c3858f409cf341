// A job's screen: waiting, solving with its live figures, failed, or done.

import * as api from "./api.js";
import { button, fill, h, pause } from "./dom.js";
import { result } from "./result.js";
import { isLive } from "./results.js";
import { attempt, badge, notices, trail } from "./widgets.js";
import { capital } from "./words.js";

const ENDINGS = {
  failed: ["This could not be solved", ""],
  cancelled: ["This solve was cancelled", "It was stopped while it waited its turn."],
  interrupted: ["This solve was interrupted", "The server stopped before it had finished. The plant and its other results are safe."],
};

export async function job(root, signal, id) {
  let [job, plants] = await Promise.all([api.get(`/jobs/${id}`), api.get("/plants")]);
  if (signal.aborted) return;
  const plant = plants.find((plant) => plant.id === job.plant);
  trail([plant.name, `/plants/${plant.id}`], [job.name]);
  if (isLive(job)) job = await watch(root, signal, job);
  if (signal.aborted) return;
  if (job.state === "done") return result(root, signal, job, plant);
  const [title, text] = ENDINGS[job.state];
  const back = h("a.button.primary", { href: `#/plants/${plant.id}` }, "Back to the plant");
  fill(root, h(".card.narrow", h("div", badge(job)), h("h1", title), text && h("p.soft", text), notices(job.messages.map((m) => ({ ...m, text: capital(m.text) }))), back));
}

async function watch(root, signal, job) {
  const [status, what, best, room] = [h("p.soft", { role: "status" }), h("dt"), h("dd"), h("dd.note")];
  const bar = h("progress", { "aria-label": "Time used" });
  const stop = button(".large", "Stop and keep the best", attempt(async () => show(await api.post(`/jobs/${job.id}/stop`))));
  const live = h("dl.figures.live", h("div", what, best, room));
  const show = ({ state, progress }) => {
    if (!isLive({ state })) return;
    const { seconds, seconds_left: left, figure, stopping } = progress ?? {};
    fill(status, words(progress));
    fill(what, figure ? `Best so far: ${figure.label.toLowerCase()}` : "Best so far");
    fill(best, figure?.value || "–");
    fill(room, figure?.note);
    if (left == null || progress.compiling) bar.removeAttribute("value");
    else bar.value = seconds / (seconds + left || 1);
    stop.disabled = Boolean(stopping);
    stop.textContent = progress ? "Stop and keep the best" : "Cancel";
  };
  fill(root, h(".card.narrow.solving", h("h1", job.name), status, bar, live, stop, h("small.soft", "You can leave this page. The solve goes on.")));
  for (let wait = 60; isLive(job) && !signal.aborted; wait = Math.min(250, wait * 1.5)) {
    show(job);
    await pause(wait);
    try {
      job = await api.get(`/jobs/${job.id}`);
    } catch (error) {
      if (error.status !== 0) throw error;
      fill(status, error.message);
      await pause(2000);
    }
  }
  return job;
}

function words(progress) {
  if (!progress) return "Waiting for other solves to finish.";
  if (progress.compiling) return "Preparing the search. This happens once, takes up to a minute, and does not count against the time limit.";
  if (progress.stopping) return "Stopping…";
  if (progress.seconds_left === null && progress.step) return capital(progress.step);
  if (progress.seconds_left === null) return progress.objective ? "Searching…" : "Starting…";
  return `${progress.step ? capital(progress.step) : "Searching"}: at most ${Math.ceil(progress.seconds_left)} s more.`;
}
