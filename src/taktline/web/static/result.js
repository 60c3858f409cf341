// A result's screen: the answer, the plan to adjust, the report and the downloads.

import { Adjuster } from "./adjuster.js";
import * as api from "./api.js";
import { button, fill, h, icon, redraw } from "./dom.js";
import { Fields } from "./fields.js";
import { printMenu } from "./printing.js";
import { leads, lineUp } from "./lineup.js";
import { sections } from "./report.js";
import { notes, smallPrint } from "./verdicts.js";
import { attempt, cancel, dialog, figures, go, menu, nameField, notice, notices, tabs, trail, verdict } from "./widgets.js";
import { capital, counted, withoutFlags } from "./words.js";

const MOST_OPEN = 2;
const FILES = [
  ["Workbook", "The plan, its charts and the plant (.xlsx)", "xlsx"],
  ["Report", "One page to print or send on (.html)", "html"],
  ["Table", "The plan alone (.csv)", "csv"],
  ["JSON", "For other programs (.json)", "json"],
];
const LISTS = [
  ["Order list", "Each order's start, finish and due (.csv)", "csv&part=orders"],
  ["Dispatch list", "Each machine's orders, shift by shift (.csv)", "csv&part=dispatch"],
];

export async function result(root, signal, job, plant) {
  const path = `/jobs/${job.id}`;
  const [report, others, catalogue] = await Promise.all([api.get(`${path}/report`), api.get(`/jobs?plant=${plant.id}`), api.catalogue()]);
  const [status, answer, bar, body] = [h("span"), h(".answer"), h(".bar"), h("div")];
  const adjuster = report.adjustable ? await Adjuster.open(job, signal, () => showAnswer()) : null;
  if (signal.aborted) return;

  const showAnswer = () => {
    const now = adjuster?.moved ? adjuster.board : report;
    fill(status, verdict(now.outcome));
    footer.hidden = now !== report;
    fill(answer, h("h1", { "aria-live": "polite" }, withoutFlags(now.outcome.headline)), now.figures.length > 0 && figures(now.figures, report.figures));
  };
  const staffed = adjuster?.board.people.length > 0 ? [["line-up", "Line-up"]] : [];
  const views = [...staffed, ["adjust", "Adjust"], ["report", "Report"]];
  const showTab = (name) => {
    redraw(bar, adjuster && [tabs(views, name, showTab), name === "adjust" && adjuster.tools]);
    if (name === "adjust") return adjuster.mount(body);
    if (name === "line-up") {
      const verb = catalogue.verbs.find((other) => other.name === "balance");
      return fill(body, lineUp({ job, board: adjuster.board, report, others, verb }));
    }
    fill(
      body,
      adjuster?.moved && notice("note", "This is the report of the saved plan. Save your changes to see theirs."),
      folded("error", "violation", report.violations),
      sections(report.sections, signal),
    );
  };

  // What is downloaded, compared or simulated is always what is on the screen.
  const current = async () => (adjuster?.moved ? (await adjuster.save()).id : job.id);
  const download = (format) => async () => {
    const id = await current();
    await api.download(`/jobs/${id}/result?format=${format}`);
    go(`/jobs/${id}`);
  };
  const files = report.sections.some((section) => section.paged) ? [...FILES, ...LISTS] : FILES;
  const rivals = others.filter((other) => other.outcome && other.id !== job.id);
  const compare = (other) => [other.name, other.outcome.headline, async () => go(`/compare/${other.id}/${await current()}`)];
  const next = (name) => button("", capital(name), () => goOn(catalogue.verbs.find((verb) => verb.name === name), current));
  const rename = async (name) => trail([plant.name, `/plants/${plant.id}`], [(await api.patch(path, { name })).name]);
  const footer = smallPrint(report);

  fill(
    root,
    h(
      ".heading",
      h(".row.grow", nameField(job.name, "result", rename), status),
      report.next.map(next),
      rivals.length > 0 && menu("Compare with", rivals.map(compare)),
      printMenu(job, report, () => (adjuster?.moved ? adjuster.now : null), signal),
      menu([icon("download"), "Download"], files.map(([title, note, format]) => [title, note, download(format)])),
    ),
    answer,
    job.revision !== plant.revision && notice("note", "The plant's tables have been changed since this result was made."),
    notes(report),
    bar,
    body,
    footer,
  );
  showAnswer();
  showTab(!adjuster ? "report" : leads(adjuster.board) ? "line-up" : "adjust");
}

function folded(level, noun, lines) {
  const all = lines.map((line) => notice(level, withoutFlags(line)));
  const rest = all.slice(MOST_OPEN);
  return all.length > 0 && h(".summary", all.slice(0, MOST_OPEN), rest.length > 0 && h("details", h("summary", counted(rest.length, `more ${noun}`)), h(".folded", rest)));
}

/** Asks for the options of a verb that takes this result, and runs it. */
function goOn(verb, current) {
  const [fields, faults] = [new Fields(verb, {}), h(".faults", { role: "alert" })];
  let source;
  const run = attempt(async () => {
    try {
      source ??= await current();
      go(`/jobs/${(await api.post("/jobs", { job: source, verb: verb.name, options: fields.values })).id}`);
    } catch (error) {
      if (!error.messages) throw error;
      fill(faults, notices(fields.mark(error.messages)));
    }
  });
  return dialog(verb.question, (close) => [fields.element, faults, h(".actions", cancel(close), button(".primary", capital(verb.name), run))]);
}
