// From a file, pasted cells or an example to a saved plant, with the reader's questions on the way.

import * as api from "./api.js";
import { button, h } from "./dom.js";
import { cancel, dialog, go } from "./widgets.js";
import { capital } from "./words.js";

export async function open(source) {
  let opened = await api.post("/plants", source);
  while (opened.question) {
    const choice = await ask(opened.question);
    if (!choice) return;
    opened = await api.post("/plants", { ...source, sheet: choice.sheet, column: choice.column });
  }
  go(opened.job ? `/jobs/${opened.job}` : `/plants/${opened.plant.id}`);
}

function ask({ text, place, choices }) {
  return dialog("Which is meant?", (close) => [
    h("p.soft", place),
    h("p", capital(text)),
    h(".choices", choices.map((choice) => button(".choice", choice.label, () => close(choice)))),
    h(".actions", cancel(close)),
  ]);
}

export async function openFiles(files) {
  const { most_upload: most } = await api.catalogue();
  if (files.reduce((sum, file) => sum + file.size, 0) > most) {
    throw new api.Refusal(413, `That is larger than the limit of ${Math.round(most / 2 ** 20)} MB.`);
  }
  await open({ files: await Promise.all(files.map(encoded)) });
}

function encoded(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve({ name: file.name.slice(-200), content: reader.result.split(";base64,")[1] ?? "" });
    reader.onerror = () => reject(new api.Refusal(0, `"${file.name}" cannot be read. If it is a folder, drop the files that are in it.`));
    reader.readAsDataURL(file);
  });
}

/** `text` is what was pasted last time, kept in case the reader refused it. */
export function askForCells(text) {
  return dialog("Paste cells", (close) => {
    const area = h("textarea", { rows: 12, wrap: "off", "aria-label": "Cells", autofocus: true }, text);
    area.placeholder = "Task\tTime\tPredecessors\nA\t40\nB\t25\tA";
    return [
      h("p.soft", "In your spreadsheet, copy the table with its headings. Then paste it here."),
      area,
      h(".actions", cancel(close), button(".primary", "Read the cells", () => close(area.value))),
    ];
  });
}
