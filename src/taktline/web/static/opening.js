// From a file, pasted cells or an example to a saved plant, with the reader's questions on the way.

import * as api from "./api.js";
import { button, h, icon } from "./dom.js";
import { attempt, cancel, dialog, go } from "./widgets.js";
import { withoutFlags } from "./words.js";

const HINT = /--column (?:"([^="]+)=([^"]*)"|([^=\s]+)=(\S*[^\s.]))\.?$/;

/** What was last brought, and the plant that it became. The server keeps the tables, and never the file. */
let last = {};

export async function open(source) {
  last = { source };
  let opened = await api.post("/plants", source);
  while (opened.question) {
    const choice = await ask(opened.question);
    if (!choice) return;
    last.source = { ...source, sheet: choice.sheet, column: choice.column };
    opened = await api.post("/plants", last.source);
  }
  last.plant = opened.plant.id;
  go(opened.job ? `/jobs/${opened.job}` : `/plants/${opened.plant.id}`);
}

function ask({ text, place, choices, preview }) {
  return dialog("This can be read in more than one way", (close) => [
    h("p.soft", place),
    preview.length > 0 && h(".preview", { tabindex: 0 }, h("table", h("tbody", preview.map((row) => h("tr", row.map((cell) => h("td", cell))))))),
    h("p", text),
    h(".choices", choices.map((choice) => button(".choice", choice.label, () => close(choice)))),
    h(".actions", cancel(close)),
  ]);
}

/** A reader's message. Where it ends in the flag for another reading, that becomes a button. */
export function hinted(text, plant) {
  const hint = text.match(HINT);
  if (!hint) return withoutFlags(text);
  const [name, value] = [hint[1] ?? hint[3], hint[2] ?? hint[4]];
  const readAgain = async () => {
    const answer = value === "HEADING" ? await askForHeading(name) : value;
    if (!answer) return;
    if (last.source && last.plant === plant) return open({ ...last.source, column: { ...last.source.column, [name]: answer } });
    const picker = h("input", { type: "file", multiple: true, onchange: attempt(() => openFiles([...picker.files], { [name]: answer })) });
    picker.click();
  };
  const words = value === "HEADING" ? "Name it" : name === "encoding" ? `Read it as ${value}` : "Read it the other way";
  return [withoutFlags(text.slice(0, hint.index)).replace(/, as in $/, "."), button(".link", words, attempt(readAgain))];
}

function askForHeading(name) {
  return dialog(`Which column holds the ${name}?`, (close) => {
    const input = h("input", { "aria-label": "Its heading", placeholder: "Its heading", required: true });
    const submit = (event) => {
      event.preventDefault();
      close(input.value.trim());
    };
    return h("form.actions", { onsubmit: submit }, input, cancel(close), h("button.primary", "Read again"));
  });
}

export async function openFiles(files, column = {}) {
  await open({ files: await uploads(files), column });
}

/** A button that adds a file's tables to a plant. `ready` resolves once its edits are saved. */
export function addFiles(plant, ready) {
  const add = attempt(async () => {
    const files = [...picker.files];
    picker.value = "";
    await ready();
    if (files.length) await extend(plant, { files: await uploads(files) });
  });
  const picker = h("input", { type: "file", multiple: true, hidden: true, onchange: add });
  const title = "Add more tables, such as orders or a log of stops";
  return [button("", [icon("upload"), "Add a file"], () => picker.click(), { title }), picker];
}

async function extend(plant, source) {
  const { question, replaces } = await api.post(`/plants/${plant}/files`, source);
  if (question) {
    const choice = await ask(question);
    return choice && extend(plant, { ...source, sheet: choice.sheet, column: choice.column });
  }
  if (!replaces.length) return dispatchEvent(new HashChangeEvent("hashchange"));
  const agreed = await dialog(`Replace the plant's ${replaces.join(" and ")}?`, (close) => [
    h("p", "The file's rows take the place of today's. Earlier results keep the rows that they were made from."),
    h(".actions", cancel(close), button(".primary", "Replace", () => close(true))),
  ]);
  return agreed && extend(plant, { ...source, replace: true });
}

async function uploads(files) {
  const { most_upload: most } = await api.catalogue();
  if (files.reduce((sum, file) => sum + file.size, 0) > most) {
    throw new api.Refusal(413, `That is larger than the limit of ${Math.round(most / 2 ** 20)} MB.`);
  }
  return Promise.all(files.map(encoded));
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
