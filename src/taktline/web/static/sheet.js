// Draws one page of a view of a table: its rows, a week or a matrix.

import { button, h, icon } from "./dom.js";
import { hinted } from "./opening.js";
import { notice } from "./widgets.js";
import { capital } from "./words.js";

/** `rows` and `columns` are the indices to draw. `remove(row)` deletes one of the table's rows. */
export function sheet(view, rows, columns, remove) {
  const heading = (column) => {
    const { title, kind, numeric, day } = view.columns[column];
    const classes = { number: numeric, day: day !== undefined };
    return h("th", { scope: "col", class: classes }, kind && h("small", { title: kind }, kind), title);
  };
  const cell = (row, column) => {
    const content = view.cell(row, column);
    const stop = { tabindex: -1, "data-column": column };
    if ("ticked" in content) return h("td.day", dress(h("button.tick", { ...stop, role: "checkbox" }), content));
    return dress(h("td", { ...stop, spellcheck: "false", class: { number: view.columns[column].numeric } }), content);
  };
  const cross = (row) => {
    const attributes = { tabindex: -1, "aria-label": `Delete row ${view.label(row)}`, title: "Delete this row" };
    return button(".quiet.square", icon("close"), () => remove(row), attributes);
  };
  const line = (row) => {
    const cells = columns.map((column) => cell(row, column));
    const label = h("th", { scope: "row" }, view.label(row));
    return h("tr", { "data-row": row }, label, cells, h("td.tools", view.plain && cross(row)));
  };
  const headings = h("tr", h("td.corner", view.corner), columns.map(heading), h("td.tools"));
  return h(
    "table.grid",
    { role: "grid", "aria-label": capital(view.table.name), class: { matrix: !view.plain } },
    h("thead", headings, notes(columns.map((column) => view.columns[column].note))),
    h("tbody", rows.map(line)),
  );
}

/** The help under the headings. Columns side by side that have the same note share it. */
function notes(texts) {
  const firsts = [...texts.keys()].filter((at) => at === 0 || texts[at] !== texts[at - 1]);
  const note = (first, at) => {
    const colspan = (firsts[at + 1] ?? texts.length) - first;
    return h("td", { colspan }, h("div", { style: { "--letters": texts[first]?.length ?? 0 } }, texts[first]));
  };
  return texts.some(Boolean) && h("tr.notes", h("td.corner"), firsts.map(note), h("td.tools"));
}

/** Makes a cell's element show what its view says of it. */
export function dress(element, { text, placeholder, locked, ticked, name }) {
  if (element.textContent !== text) element.textContent = text;
  element.dataset.placeholder = placeholder || "";
  element.title = locked || "";
  if (ticked === undefined) {
    element.contentEditable = locked ? "false" : "plaintext-only";
    element.ariaReadOnly = locked ? "true" : null;
  } else {
    Object.assign(element, { ariaChecked: ticked, ariaLabel: name, ariaDisabled: locked ? "true" : null });
  }
  return element;
}

/** Puts each message under its row, and marks its cell. The cells' text is left alone, since one may be typed in. */
export function markRows(element, view, messages, plant) {
  for (const cell of element.querySelectorAll("[aria-invalid], td.warning")) {
    cell.removeAttribute("aria-invalid");
    cell.classList.remove("warning");
  }
  for (const said of element.querySelectorAll(".said")) said.remove();
  const placed = messages.map((message) => ({ ...message, place: view.placeOf(message) }));
  const byRow = Map.groupBy(placed, ({ place }) => place[0]);
  for (const row of element.querySelectorAll("[data-row]")) {
    const own = byRow.get(Number(row.dataset.row)) ?? [];
    row.className = own.some(({ level }) => level === "error") ? "error" : own.length ? "warning" : "";
    const said = own.map(({ level, cause }) => notice(level, hinted(capital(cause), plant)));
    const colspan = row.cells.length - 1;
    if (own.length) row.after(h(`tr.said.${row.className}`, h("th"), h("td", { colspan }, said)));
    for (const { level, place } of own) {
      const cell = row.querySelector(`[data-column="${place[1]}"]`);
      if (level === "error") cell?.setAttribute("aria-invalid", "true");
      else cell?.classList.add("warning");
    }
  }
}
