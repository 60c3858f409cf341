// The first screen: bring a plant, or reopen one.

import * as api from "./api.js";
import { button, fill, h, icon } from "./dom.js";
import { askForCells, hinted, open, openFiles } from "./opening.js";
import { templates } from "./templates.js";
import { attempt, confirmed, notice, trail } from "./widgets.js";
import { capital, counted, when } from "./words.js";

const MOST_FAULTS = 12;

export async function home(root, signal) {
  const [catalogue, plants] = await Promise.all([api.catalogue(), api.get("/plants")]);
  if (signal.aborted) return;
  trail();
  const intro = h(
    ".intro",
    h("h1", "Plan your line from the workbook you already have"),
    h("p", "Which task at which station, how much on which day, in what order, and what that really yields."),
    h("p", "Every plan is checked, and you can adjust it by hand."),
  );
  const hero = h(".hero", intro, dropZone(signal));
  fill(root, h(".home", hero, plants.length > 0 && saved(plants), starters(), examples(catalogue)));
}

function starters() {
  const card = ({ title, text, name, tables }) =>
    button(".example.template", [h("strong", title), h("span.soft", text)], attempt(() => open({ name, tables })));
  return h("section", h("h2", "No workbook yet? Start from a template"), h(".examples", templates().map(card)));
}

function dropZone(signal) {
  const faults = h(".faults", { role: "alert" });
  const bring = attempt(async (action) => {
    fill(faults);
    zone.classList.add("busy");
    try {
      await action();
    } catch (error) {
      if (!error.messages) throw error;
      const rest = error.messages.length - MOST_FAULTS;
      fill(faults, error.messages.slice(0, MOST_FAULTS).map(({ text }) => notice("error", hinted(text))), rest > 0 && h("p.soft", `… and ${rest} more.`));
    } finally {
      zone.classList.remove("busy");
      picker.value = "";
    }
  });
  const bringFiles = ([...files]) => files.length && bring(() => openFiles(files));
  let pasted = "";
  const bringText = (text) => text?.trim() && bring(() => open({ text: (pasted = text) }));
  const picker = h("input", { type: "file", multiple: true, hidden: true, onchange: () => bringFiles(picker.files) });
  const zone = h(
    ".drop",
    icon("upload"),
    h("strong", "Drop your workbook here"),
    h("span.soft", "Excel, OpenDocument, CSV or JSON"),
    h(".row", button(".primary", "Choose a file", () => picker.click()), button("", "Paste cells", async () => bringText(await askForCells(pasted)))),
    h("a", { href: "/static/blank.xlsx", download: true }, "or fill in a blank workbook"),
    picker,
  );
  const on = (name, handler) => addEventListener(name, handler, { signal });
  on("dragover", () => zone.classList.add("over"));
  on("dragleave", () => zone.classList.remove("over"));
  on("drop", (event) => {
    zone.classList.remove("over");
    bringFiles(event.dataTransfer.files);
  });
  on("paste", ({ clipboardData }) => {
    // A spreadsheet puts a picture of the cells on the clipboard too, so text comes first.
    if (!document.querySelector("dialog")) bringText(clipboardData.getData("text/plain")) || bringFiles(clipboardData.files);
  });
  return h("div", zone, faults);
}

function saved(plants) {
  const row = (plant) => {
    const remove = attempt(async () => {
      const results = plant.jobs ? ` and its ${counted(plant.jobs, "result")}` : "";
      if (!(await confirmed("Delete this plant?", `“${plant.name}”${results} will be gone for good.`))) return;
      await api.remove(`/plants/${plant.id}`);
      element.remove();
      section.hidden = !section.querySelector("li");
    });
    const element = h(
      "li",
      h("a", { href: `#/plants/${plant.id}` },
        h("strong", plant.name), h("span.soft", plant.about),
        h("span.soft", plant.jobs ? counted(plant.jobs, "result") : "no results yet"), h("time.soft", when(plant.changed))),
      button(".quiet.square", icon("trash"), remove, { "aria-label": `Delete ${plant.name}`, title: "Delete" }),
    );
    return element;
  };
  const section = h("section", h("h2", "Your plants"), h("ul.plants.card", plants.map(row)));
  return section;
}

function examples({ examples, verbs }) {
  const rank = (example) => verbs.findIndex((verb) => verb.name === example.verb) >>> 0;
  const card = ({ name, verb, description, credit }) =>
    button(
      ".example",
      [h("span.kicker", capital(verb)), h("span", capital(description)), h("small.soft", name)],
      attempt(() => open({ example: name })),
      { title: credit },
    );
  return h("section", h("h2", "Try an example"), h(".examples", examples.toSorted((a, b) => rank(a) - rank(b)).map(card)));
}
