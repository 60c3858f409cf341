// Printing a result as it is on the screen: the Print menu, and the browser's own Print.

import * as api from "./api.js";
import { fill, h } from "./dom.js";
import "./paper.js";
import { plotly, wholeSections } from "./report.js";
import { menu, notice } from "./widgets.js";
import { withoutFlags } from "./words.js";

const PARTS = {
  stations: ["Station sheets", "A page to hang at each station"],
  dispatch: ["Dispatch lists", "A page for each machine and shift, to tick off"],
};
/** Milliseconds after which Plotly is fetched for the printer, so that the screen is drawn first. */
const SETTLED = 1000;

/** `changes` gives the moves that are not saved, or null. Until `signal`, the browser's Print gives the report too. */
export function printMenu(job, report, changes, signal) {
  const print = (query) => () => printInNewTab(`/jobs/${job.id}/paper${query}`, changes());
  const handouts = report.handouts.map((part) => [...PARTS[part], print(`?part=${part}`)]);
  printInPlace(() => (changes() ? reportOf(job, changes()) : report), signal);
  return menu("Print", [["Report", "The answer, its charts and its tables", print("")], ...handouts]);
}

async function printInNewTab(path, changes) {
  // A browser allows a new tab only at the click itself.
  const tab = window.open();
  if (!tab) throw new api.Refusal(0, "The browser did not open the page to print. Allow pop-ups for taktline.");
  tab.document.body.textContent = "Laying out the pages …";
  const page = await api.page(path, changes).catch((error) => {
    tab.close();
    throw error;
  });
  if (tab.closed) return;
  tab.document.open();
  tab.addEventListener("DOMContentLoaded", () => {
    const sentences = tab.document.querySelectorAll("header h1, aside li");
    for (const sentence of sentences) sentence.textContent = withoutFlags(sentence.textContent);
  });
  // In a browser that a program drives, nobody answers the dialog, and it would block the program's own printing.
  if (!navigator.webdriver) tab.addEventListener("load", () => tab.setTimeout(() => tab.print()));
  tab.document.write(page);
  tab.document.close();
}

/** The browser lays out its pages as soon as the event is over, so this request cannot be awaited. */
function reportOf(job, changes) {
  const request = new XMLHttpRequest();
  request.open("POST", `/api/jobs/${job.id}/report`, false);
  request.setRequestHeader("Content-Type", "application/json");
  try {
    request.send(JSON.stringify(changes));
  } catch {
    return null;
  }
  return request.status === 200 ? JSON.parse(request.responseText) : null;
}

/** Whichever tab is open, the whole report takes its place on paper. */
function printInPlace(current, signal) {
  const printout = h(".printout");
  const clear = () => {
    for (const chart of printout.querySelectorAll(".chart")) window.Plotly?.purge(chart);
    printout.remove();
  };
  const layOut = () => {
    const report = current();
    clear();
    document.body.append(printout);
    if (!report) return fill(printout, notice("error", "The report could not be made. Is taktline still running?"));
    wholeSections(printout, report.sections);
    printout.prepend(...report.violations.map((line) => notice("error", withoutFlags(line))));
  };
  addEventListener("paper", layOut, { signal });
  addEventListener("afterprint", clear, { signal });
  setTimeout(() => signal.aborted || plotly().catch(() => {}), SETTLED);
}
