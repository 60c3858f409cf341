// The plant's tables, edited in place, with each message beside its row.

import { Cells, placeOf } from "./cells.js";
import { button, fill, h, icon, redraw } from "./dom.js";
import { viewsOf } from "./matrices.js";
import { hinted } from "./opening.js";
import { Rows } from "./rows.js";
import { dress, markRows, sheet } from "./sheet.js";
import { lengthen, removeRows, widen } from "./tables.js";
import { cancel, dialog, menu, notice, tabs, toast } from "./widgets.js";
import { capital, counted } from "./words.js";

/** How much is drawn at a time. A few thousand cells appear at once, and a matrix may have a million. */
const PAGE = { rows: 200, matrix: 50 };
const ROWS = "Rows";
const MOST_LISTED = 3;
const MOST_UNDONE = 50;
const FIRST_COLUMNS = {
  tasks: ["task", "time", "predecessors"],
  products: ["product", "demand"],
  orders: ["order", "product"],
  shifts: ["shift", "days", "from", "to"],
  changeovers: ["from", "to", "time"],
};

export class Grid {
  #tabs = h(".table-tabs");
  #summary = h(".summary");
  #views = h(".views");
  #sheet = h(".sheet");
  #foot = h(".foot");
  element = h(
    "section.card.tables",
    { "aria-label": "Tables" },
    [this.#tabs, this.#summary, this.#views, this.#sheet, this.#foot],
  );
  #cells = new Cells(this.#sheet, { typed: this.#typed.bind(this), pasted: this.#pasted.bind(this) });
  #messages = [];
  #history = [];
  #revealed = 0;
  #view = null;
  /** By table: the title of the view that it is seen in. */
  #titles = {};
  /** The first row and column that are drawn. */
  #first = [0, 0];
  /** Names on a matrix's side that no row has yet. */
  #added = [];

  /** The plant's `tables` are changed in place, and `onChange` is called after each edit. */
  constructor({ id, tables }, catalogue, onChange) {
    Object.assign(this, { id, tables, onChange, notes: catalogue.tables, namedNotes: catalogue.named_columns });
    this.name = (tables.find(({ name }) => ["tasks", "orders"].includes(name)) ?? tables[0])?.name;
    this.#sheet.addEventListener("click", ({ target }) => this.#click(target));
    this.#draw();
  }

  get table() {
    return this.tables.find((table) => table.name === this.name);
  }

  mark(messages) {
    this.#messages = messages;
    this.#drawTabs();
    this.#drawSummary();
    const own = messages.filter(({ table, row, level }) => table === this.name && row && level !== "note");
    markRows(this.#sheet, this.#view, own, this.id);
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

  #open(name, title = this.#titles[name]) {
    [this.name, this.#titles[name], this.#first, this.#added] = [name, title, [0, 0], []];
    this.#draw();
    this.#sheet.scrollTo(0, 0);
  }

  #reveal(message) {
    this.#open(message.table, ROWS);
    this.#show(...this.#view.placeOf(message).map((at) => Math.max(0, at)));
  }

  /** Turns to a cell's page, and puts the focus on it. */
  #show(row, column) {
    const [rows, columns] = this.#page;
    this.#first = [row - (row % rows), column - (column % columns)];
    this.#draw();
    this.#cells.at(row, column)?.focus();
  }

  /** The rows and the columns of a page. */
  get #page() {
    return this.#view.plain ? [PAGE.rows, Number.MAX_SAFE_INTEGER] : [PAGE.matrix, PAGE.matrix];
  }

  get #sizes() {
    return [this.#view.size, this.#view.columns.length];
  }

  /** The indices of the rows (side 0) or the columns (side 1) that are drawn. */
  #drawn(side) {
    const length = Math.min(this.#page[side], this.#sizes[side] - this.#first[side]);
    return Array.from({ length }, (_, offset) => this.#first[side] + offset);
  }

  #draw() {
    const { table, name } = this;
    const rows = { title: ROWS, usual: true, open: () => new Rows(table, this.notes[name], this.namedNotes[name]) };
    const views = table ? [...viewsOf(table, this.tables, this.notes[name]), rows] : [];
    const chosen = views.find(({ title }) => title === this.#titles[name]) ?? views.find(({ usual }) => usual);
    this.#titles[name] = chosen?.title;
    this.#view = chosen?.open(this.#added);
    if (table) {
      const lastPage = (side) => Math.max(0, Math.ceil(this.#sizes[side] / this.#page[side]) - 1) * this.#page[side];
      this.#first = this.#first.map((first, side) => Math.min(first, lastPage(side)));
      fill(this.#sheet, sheet(this.#view, this.#drawn(0), this.#drawn(1), (row) => this.#removeRow(row)));
      this.#cells.stopAt(this.#cells.at(...this.#first) ?? this.#sheet.firstChild);
    } else fill(this.#sheet);
    this.#drawViews(views, chosen);
    this.#drawFoot();
    this.mark(this.#messages);
  }

  #drawViews(views, chosen) {
    const titles = views.map(({ title }) => [title, title]);
    const choices = tabs(titles, chosen?.title, (title) => this.#open(this.name, title));
    redraw(this.#views, views.length > 1 && [choices, h("p.soft", this.#view.note)]);
  }

  #drawFoot() {
    const view = this.#view;
    const grows = view?.shape?.grows;
    const add = (noun, action) => button(".quiet", [icon("plus"), noun], action, { "data-focus": noun });
    const pagers = view ? [this.#pager(0), this.#pager(1)].filter(Boolean) : [];
    redraw(
      this.#foot,
      view?.plain && [add("Row", () => this.#addRow()), add("Column", () => this.#addColumn())],
      grows && add(grows.noun, () => this.#grow(grows)),
      button(".quiet", [icon("undo"), "Undo"], () => this.#undo(), { disabled: !this.#history.length, "data-focus": "undo" }),
      h("span.grow"),
      pagers.length ? pagers : h("span.soft", "Click a cell and type to replace it. Double-click to edit it."),
    );
  }

  #pager(side) {
    const [size, page, drawn] = [this.#sizes[side], this.#page[side], this.#drawn(side)];
    const [back, on] = side ? ["Left", "Right"] : ["Previous", "Next"];
    const turn = (text, by, disabled) => {
      const go = () => {
        this.#first = this.#first.with(side, drawn[0] + by);
        this.#draw();
        this.#sheet.scrollTo(0, 0);
      };
      return button(".quiet", text, go, { disabled, "data-focus": text });
    };
    const range = h("span.soft", `${drawn[0] + 1} to ${drawn.at(-1) + 1} of ${size.toLocaleString("en")}`);
    return size > page && [turn(back, -page, drawn[0] === 0), range, turn(on, page, drawn.at(-1) === size - 1)];
  }

  /** Rows are replaced and never changed, so that a copy of the lists is enough to undo. */
  #change(edit) {
    const tables = this.tables.map((table) => ({ ...table, rows: [...table.rows], numbers: [...table.numbers] }));
    const seen = { name: this.name, title: this.#titles[this.name], first: this.#first, added: this.#added };
    this.#history = [...this.#history.slice(-MOST_UNDONE), { tables, ...seen }];
    edit(this.table);
    this.#foot.querySelector('[data-focus="undo"]').disabled = false;
    this.onChange();
  }

  #undo() {
    const { tables, name, title, first, added } = this.#history.pop();
    this.tables.splice(0, Infinity, ...tables);
    [this.name, this.#titles[name], this.#first, this.#added] = [name, title, first, added];
    this.#draw();
    this.onChange();
  }

  /** Makes all of the edits, or none. */
  #write(edits) {
    const refusal = this.#view.refusal(edits);
    if (refusal) toast(refusal);
    else this.#change(() => this.#view.write(edits));
  }

  /** The row is brought up to date in place, since the focus may be on its way to one of its cells. */
  #typed(row, column, text) {
    this.#write([[row, column, text]]);
    for (const other of this.#drawn(1)) dress(this.#cells.at(row, other), this.#view.cell(row, other));
  }

  /** A block of cells from a spreadsheet fills downwards and to the right. */
  #pasted(top, left, block) {
    this.#write(block.flatMap((cells, down) => cells.map((text, across) => [top + down, left + across, text])));
    this.#show(top, left);
  }

  #click(element) {
    if (element.matches(".tick")) this.#typed(...placeOf(element), element.ariaChecked === "true" ? "" : "x");
    else if (element.ariaReadOnly) toast(element.title);
  }

  #addRow() {
    this.#change((table) => lengthen(table, 1));
    this.#show(this.table.rows.length - 1, 0);
  }

  #removeRow(row) {
    this.#change((table) => removeRows(table, [row]));
    this.#show(Math.max(0, Math.min(row, this.table.rows.length - 1)), 0);
  }

  async #addColumn() {
    const free = Object.entries(this.notes[this.name]).filter(([name]) => !this.table.header.includes(name));
    const heading = await dialog("Add a column", (close) => {
      const choice = ([name, note]) => button(".choice", [h("strong", name), h("small", note)], () => close(name));
      const own = { "aria-label": "Another heading", placeholder: "Or the name of a product, stage or option" };
      return [h(".choices.compact", free.map(choice)), nameForm(own, close)];
    });
    if (!heading) return;
    if (!this.table.header.includes(heading)) this.#change((table) => widen(table, heading));
    this.#draw();
    this.#cells.at(this.#first[0], this.#view.placeOf({ column: heading })[1])?.focus();
  }

  /** Gives a matrix one more row or column. The table has it once a cell of it is filled in. */
  async #grow({ side, noun, type }) {
    const name = await dialog(`New ${noun.toLowerCase()}`, (close) => nameForm({ "aria-label": noun, type }, close));
    if (!name) return;
    this.#added = [...this.#added, name];
    this.#draw();
    const at = this.#view[side].indexOf(name);
    this.#show(...(side === "down" ? [at, 0] : [0, at]));
  }

  #addTable(name) {
    const header = FIRST_COLUMNS[name] ?? Object.keys(this.notes[name]).slice(0, 3);
    this.#change(() => this.tables.push({ name, header, rows: [header.map(() => null)], numbers: [1] }));
    this.#open(name);
    this.#show(0, 0);
  }
}

function nameForm(attributes, close) {
  const input = h("input", { ...attributes, required: true });
  const submit = (event) => {
    event.preventDefault();
    close(input.value.trim());
  };
  return h("form.actions", { onsubmit: submit }, input, cancel(close), h("button.primary", "Add"));
}
