// The plant's tables, edited in place, with each message beside its row.

import { button, fill, h, icon, redraw } from "./dom.js";
import { hinted } from "./opening.js";
import { cancel, dialog, menu, notice, tabs } from "./widgets.js";
import { capital, counted } from "./words.js";

const PAGE = 200;
const MOST_LISTED = 3;
const MOST_UNDONE = 50;
const FIRST_COLUMNS = { tasks: ["task", "time", "predecessors"], products: ["product", "demand"], orders: ["order", "product"] };

function shown(cell) {
  if (Array.isArray(cell)) return cell.some((id) => /[,;\n]/.test(id)) ? JSON.stringify(cell) : cell.join(", ");
  return typeof cell === "boolean" ? (cell ? "yes" : "no") : String(cell ?? "");
}

const isNumber = (cell) => /^-?\d+(\.\d+)?$/.test(shown(cell));

export class Grid {
  #tabs = h(".table-tabs");
  #summary = h(".summary");
  #sheet = h(".sheet");
  #foot = h(".foot");
  element = h("section.card.tables", { "aria-label": "Tables" }, this.#tabs, this.#summary, this.#sheet, this.#foot);
  #messages = [];
  #history = [];
  #page = 0;
  #revealed = 0;

  /** The plant's `tables` are changed in place, and `onChange` is called after each edit. `notes` is by table and column. */
  constructor({ id, tables }, notes, onChange) {
    Object.assign(this, { id, tables, notes, onChange, name: (tables.find(({ name }) => ["tasks", "orders"].includes(name)) ?? tables[0])?.name });
    this.#sheet.addEventListener("focusin", (event) => this.#enter(event.target));
    this.#sheet.addEventListener("focusout", (event) => this.#leave(event.target));
    this.#sheet.addEventListener("mousedown", (event) => this.#press(event));
    this.#sheet.addEventListener("input", () => this.#openCell());
    this.#sheet.addEventListener("keydown", (event) => this.#key(event));
    this.#sheet.addEventListener("paste", (event) => this.#paste(event));
    this.#draw();
  }

  get table() {
    return this.tables.find((table) => table.name === this.name);
  }

  /** The cells themselves are left alone, since one may be being typed in. */
  mark(messages) {
    this.#messages = messages;
    this.#drawTabs();
    this.#drawSummary();
    const byRow = new Map();
    for (const message of messages.filter(({ table, row, level }) => table === this.name && row && level !== "note")) {
      byRow.set(message.row, [...(byRow.get(message.row) ?? []), message]);
    }
    for (const cell of this.#sheet.querySelectorAll("[aria-invalid], td.warning")) {
      cell.removeAttribute("aria-invalid");
      cell.classList.remove("warning");
    }
    for (const said of this.#sheet.querySelectorAll(".said")) said.remove();
    for (const row of this.#sheet.querySelectorAll("[data-row]")) {
      const own = byRow.get(this.table.numbers[row.dataset.row]) ?? [];
      row.className = own.some(({ level }) => level === "error") ? "error" : own.length ? "warning" : "";
      const said = own.map(({ level, cause }) => notice(level, hinted(capital(cause), this.id)));
      if (own.length) row.after(h(`tr.said.${row.className}`, h("th"), h("td", { colspan: row.cells.length - 1 }, said)));
      for (const { level, column } of own) {
        const cell = row.querySelector(`[data-column="${this.table.header.indexOf(column)}"]`);
        if (level === "error") cell?.setAttribute("aria-invalid", "true");
        else cell?.classList.add("warning");
      }
    }
  }

  #drawTabs() {
    const title = ({ name, rows }) => {
      const worst = ["error", "warning"].find((level) => this.#messages.some((m) => m.table === name && m.level === level));
      return [name, [capital(name), h("small", rows.length.toLocaleString("en")), worst && h(`span.${worst}`, { title: `Has ${worst}s` }, icon(worst))]];
    };
    const absent = Object.keys(this.notes).filter((name) => !this.tables.some((table) => table.name === name));
    const entry = (name) => [capital(name), Object.keys(this.notes[name]).slice(0, 4).join(", "), () => this.#addTable(name)];
    redraw(
      this.#tabs,
      tabs(this.tables.map(title), this.name, (name) => this.#open(name)),
      absent.length > 0 && menu([icon("plus"), "Table"], absent.map(entry)),
    );
  }

  /** Messages that stand beside a row are only counted here, with a way to each. */
  #drawSummary() {
    const hasRow = ({ table, row }) => row && this.tables.some(({ name }) => name === table);
    const line = ({ level, text }) => notice(level, hinted(text, this.id));
    const atRows = (level) => {
      const own = this.#messages.filter((message) => message.level === level && hasRow(message));
      const next = () => this.#reveal(own[this.#revealed++ % own.length]);
      const words = own.length > 1 ? ["are marked at their rows.", "Show the next"] : ["is marked at its row.", "Show it"];
      return own.length > 0 && notice(level, `${counted(own.length, level)} ${words[0]}`, button(".link", words[1], next));
    };
    const loose = this.#messages.filter((message) => message.level !== "note" && !hasRow(message));
    const folded = (title, messages) => messages.length > 0 && h("details", h("summary", title), h(".folded", messages.map(line)));
    fill(
      this.#summary,
      atRows("error"),
      loose.slice(0, MOST_LISTED).map(line),
      atRows("warning"),
      folded(counted(loose.length - MOST_LISTED, "more message"), loose.slice(MOST_LISTED)),
      folded("How the file was read", this.#messages.filter(({ level }) => level === "note")),
    );
  }

  #open(name, page = 0) {
    [this.name, this.#page] = [name, page];
    this.#draw();
    this.#sheet.scrollTo(0, 0);
  }

  #reveal({ table, row, column }) {
    const { numbers, header } = this.tables.find(({ name }) => name === table);
    const index = Math.max(0, numbers.indexOf(row));
    this.#open(table, Math.floor(index / PAGE));
    this.#focus(index, Math.max(0, header.indexOf(column)));
  }

  #focus(row, column) {
    const cell = this.#sheet.querySelector(`[data-row="${row}"] [data-column="${column}"]`);
    cell?.focus();
  }

  #draw() {
    const { table } = this;
    if (table) {
      const pages = Math.ceil(table.rows.length / PAGE);
      this.#page = Math.max(0, Math.min(this.#page, pages - 1));
      fill(this.#sheet, this.#table(table, this.#page * PAGE));
    } else fill(this.#sheet);
    this.#drawFoot();
    this.mark(this.#messages);
  }

  #table({ name, header, rows, numbers }, first) {
    const visible = rows.slice(first, first + PAGE);
    const numeric = header.map((heading, at) =>
      at > 0 && heading !== "predecessors" && visible.filter((row) => isNumber(row[at])).length * 2 > visible.filter((row) => shown(row[at])).length);
    const heading = (text, at) => {
      const [, kind, own] = text.match(/^(?:(product|stage|option):)?(.*)$/s);
      return h("th", { scope: "col", class: { number: numeric[at] }, title: this.notes[name][text] }, kind && h("small", kind), own);
    };
    const cell = (value, at) =>
      h("td", { contenteditable: "plaintext-only", spellcheck: "false", "data-column": at, class: { number: numeric[at] } }, shown(value));
    const row = (cells, offset) => {
      const at = first + offset;
      const remove = button(".quiet.square", icon("close"), () => this.#removeRow(at), { "aria-label": `Delete row ${numbers[at]}`, title: "Delete this row" });
      return h("tr", { "data-row": at }, h("th", { scope: "row" }, numbers[at]), cells.map(cell), h("td.tools", remove));
    };
    return h("table.grid", h("thead", h("tr", h("td.corner"), header.map(heading), h("td.tools"))), h("tbody", visible.map(row)));
  }

  #drawFoot() {
    const size = this.table?.rows.length ?? 0;
    const [first, last] = [this.#page * PAGE + 1, Math.min(size, (this.#page + 1) * PAGE)];
    const turn = (text, by, disabled) => button(".quiet", text, () => this.#open(this.name, this.#page + by), { disabled });
    redraw(
      this.#foot,
      this.table && button(".quiet", [icon("plus"), "Row"], () => this.#addRow()),
      this.table && button(".quiet", [icon("plus"), "Column"], () => this.#addColumn()),
      button(".quiet", [icon("undo"), "Undo"], () => this.#undo(), { disabled: !this.#history.length, "data-focus": "undo" }),
      h("span.grow"),
      size > PAGE
        ? [turn("Previous", -1, first === 1), h("span.soft", `${first} to ${last} of ${size.toLocaleString("en")}`), turn("Next", 1, last === size)]
        : h("span.soft", "Click a cell and type to replace it. Double-click to edit it."),
    );
  }

  /** Rows are replaced and never changed, so that a copy of the lists is enough to undo. */
  #change(edit) {
    const copy = this.tables.map(({ name, header, rows, numbers }) => ({ name, header, rows: [...rows], numbers: [...numbers] }));
    this.#history = [...this.#history.slice(-MOST_UNDONE), { tables: copy, name: this.name, page: this.#page }];
    edit(this.table);
    this.onChange();
  }

  #undo() {
    const { tables, name, page } = this.#history.pop();
    this.tables.splice(0, Infinity, ...tables);
    [this.name, this.#page] = [name, page];
    this.#draw();
    this.onChange();
  }

  #place(cell) {
    return cell.dataset?.column ? [Number(cell.parentElement.dataset.row), Number(cell.dataset.column)] : null;
  }

  /** As in a spreadsheet, a cell is first chosen as a whole, so that typing replaces it. Once `open`, it has a caret. */
  #enter(cell) {
    this.editing = this.#place(cell) && { cell, before: cell.textContent, open: false };
    if (this.editing) getSelection().selectAllChildren(cell);
  }

  #openCell() {
    if (this.editing) this.editing.open = true;
  }

  /** A click chooses a cell, and a double click opens it with the caret at its end. */
  #press(event) {
    const cell = event.target;
    if (!this.#place(cell) || (this.editing?.cell === cell && this.editing.open)) return;
    event.preventDefault();
    cell.focus();
    if (event.detail > 1) this.#caretToEnd(cell);
    else getSelection().selectAllChildren(cell);
  }

  #caretToEnd(cell) {
    this.#openCell();
    getSelection().collapse(cell, cell.childNodes.length);
  }

  #leave(cell) {
    if (this.editing?.cell !== cell) return;
    const [[row, column], text, { before }] = [this.#place(cell), cell.textContent, this.editing];
    this.editing = null;
    if (text === before) return;
    this.#change((table) => (table.rows[row] = table.rows[row].with(column, text.trim() || null)));
    this.#foot.querySelector('[data-focus="undo"]').disabled = false;
  }

  #key(event) {
    const place = this.#place(event.target);
    if (!place || event.isComposing) return;
    const down = { Enter: event.shiftKey ? -1 : 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
    const across = this.editing?.open ? undefined : { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    if (event.key === "F2") return this.#caretToEnd(event.target);
    if (event.key === "Escape") event.target.textContent = this.editing.before;
    else if (!down && !across) return;
    event.preventDefault();
    event.target.blur();
    this.#focus(...place);
    this.#focus(place[0] + (down ?? 0), place[1] + (across ?? 0));
  }

  /** A block of cells from a spreadsheet fills downwards and to the right, adding rows as needed. */
  #paste(event) {
    const [place, block] = [this.#place(event.target.closest?.("td") ?? event.target.parentElement), cellsOf(event.clipboardData.getData("text/plain"))];
    if (!place) return;
    event.preventDefault();
    if (block.length === 1 && block[0].length === 1) return void document.execCommand("insertText", false, block[0][0]);
    const [top, left] = place;
    this.editing = null;
    this.#change((table) => {
      while (block.some((cells) => left + cells.length > table.header.length)) widen(table, `pasted ${table.header.length + 1}`);
      lengthen(table, top + block.length - table.rows.length);
      block.forEach((cells, down) => {
        table.rows[top + down] = table.rows[top + down].toSpliced(left, cells.length, ...cells.map((cell) => cell.trim() || null));
      });
    });
    this.#draw();
    this.#focus(top, left);
  }

  #addRow() {
    this.#change((table) => lengthen(table, 1));
    this.#reveal({ table: this.name, row: this.table.numbers.at(-1) });
  }

  #removeRow(at) {
    this.#change((table) => [table.rows, table.numbers].forEach((list) => list.splice(at, 1)));
    this.#draw();
  }

  async #addColumn() {
    const free = Object.entries(this.notes[this.name]).filter(([name]) => !this.table.header.includes(name));
    const heading = await dialog("Add a column", (close) => {
      const own = h("input", { "aria-label": "Another heading", placeholder: "Or the name of a product, stage or option", required: true });
      const submit = (event) => {
        event.preventDefault();
        close(own.value.trim());
      };
      return [
        h(".choices.compact", free.map(([name, note]) => button(".choice", [h("strong", name), h("small", note)], () => close(name)))),
        h("form.actions", { onsubmit: submit }, own, cancel(close), h("button.primary", "Add")),
      ];
    });
    if (!heading) return;
    if (!this.table.header.includes(heading)) this.#change((table) => widen(table, heading));
    this.#draw();
    this.#focus(this.#page * PAGE, this.table.header.indexOf(heading));
  }

  #addTable(name) {
    const header = FIRST_COLUMNS[name] ?? Object.keys(this.notes[name]).slice(0, 3);
    this.#change(() => this.tables.push({ name, header, rows: [header.map(() => null)], numbers: [1] }));
    this.#reveal({ table: name, row: 1 });
  }
}

function widen(table, heading) {
  table.header = [...table.header, heading];
  table.rows = table.rows.map((row) => [...row, null]);
}

function lengthen(table, count) {
  let last = table.numbers.reduce((most, number) => Math.max(most, number), 0);
  for (let added = 0; added < count; added++) {
    table.rows.push(table.header.map(() => null));
    table.numbers.push(++last);
  }
}

/** A spreadsheet's clipboard text: tabs and line ends, with quotes around a cell that holds either. */
function cellsOf(text) {
  const rows = [[]];
  for (const [, quoted, plain, end] of `${text.replace(/\r?\n$/, "")}\n`.matchAll(/(?:"((?:[^"]|"")*)"|([^\t\n]*?))(\t|\r?\n)/gy)) {
    rows.at(-1).push(quoted?.replaceAll('""', '"') ?? plain);
    if (end !== "\t") rows.push([]);
  }
  return rows.slice(0, -1);
}
