// A table seen as a matrix: each cell stands for one of its rows. An edit touches that row's figure and nothing else.
//
// A `shape` says how (matrices.js has them):
//   down, across  the names along the two sides, to which those that the rows use are added
//   place(record) a row's two names, or null for a row that this matrix does not show
//   read(record)  a row's cell: its `text`, and perhaps why it is `locked`
//   row(down, across, text)  all the cells of a new row
//   figure        the column that is edited
//   placeholders(records)  optional: a function that says what holds at a cell that has no row

import { lengthen, put, recordsOf, removeRows } from "./tables.js";
import { counted } from "./words.js";

const key = (down, across) => JSON.stringify([down, across]);

export class Matrix {
  plain = false;

  constructor(table, shape, added) {
    Object.assign(this, { table, shape, corner: shape.corner });
    this.#index();
    const places = this.places.filter(Boolean);
    for (const [at, side] of ["down", "across"].entries()) {
      const used = places.map((place) => place[at]);
      this[side] = [...new Set([...shape[side], ...used, ...(shape.grows?.side === side ? added : [])])];
    }
    if (shape.order) this.across.sort(shape.order);
    this.columns = this.across.map((name) => ({ title: name, numeric: true, ...shape.heading?.(name) }));
    const hidden = this.records.filter((record) => Object.keys(record).length).length - places.length;
    this.note = hidden ? `${shape.note} Not shown here, and kept: ${counted(hidden, "other row")}.` : shape.note;
  }

  #index() {
    this.records = recordsOf(this.table);
    this.places = this.records.map((record) => (Object.keys(record).length ? this.shape.place(record) : null));
    const shownRows = [...this.places.keys()].filter((at) => this.places[at]);
    this.rowsByCell = Map.groupBy(shownRows, (at) => key(...this.places[at]));
    this.placeholder = this.shape.placeholders?.(this.records);
  }

  /** The table's rows that stand at a cell. */
  #rowsAt(row, column) {
    return this.rowsByCell.get(key(this.down[row], this.across[column])) ?? [];
  }

  get size() {
    return this.down.length;
  }

  label(row) {
    return this.shape.label?.(this.down[row]) ?? this.down[row];
  }

  cell(row, column) {
    const rows = this.#rowsAt(row, column);
    if (!rows.length) return { text: "", placeholder: this.placeholder?.(this.down[row], this.across[column]) };
    const cells = rows.map((at) => this.shape.read(this.records[at]));
    if (cells.length === 1) return cells[0];
    const numbers = rows.map((at) => this.table.numbers[at]).join(", ");
    const locked = `Rows ${numbers} share this cell. Change them under Rows.`;
    return { text: cells.map(({ text }) => text).join(this.shape.adds ? " + " : ", "), locked };
  }

  placeOf({ row }) {
    const [down, across] = this.places[this.table.numbers.indexOf(row)] ?? [];
    return [this.down.indexOf(down), this.across.indexOf(across)];
  }

  refusal(edits) {
    for (const [row, column, text] of edits) {
      if (row >= this.size || column >= this.across.length) return "The block does not fit, so nothing was pasted.";
      const cell = this.cell(row, column);
      const refusal = text !== cell.text && (cell.locked || (!text && this.#lossAt(row, column)));
      if (refusal) return refusal;
    }
    return null;
  }

  /** Emptying a cell deletes its row, which must not hold more than the matrix shows. */
  #lossAt(row, column) {
    const [at] = this.#rowsAt(row, column);
    const bare = this.shape.row(this.down[row], this.across[column], "");
    const isMore = ([name, text]) => name !== this.shape.figure && text !== bare[name];
    const more = Object.entries(this.records[at]).filter(isMore).map(([name, text]) => `${name} ${text}`);
    return more.length > 0 && `Row ${this.table.numbers[at]} also holds ${more.join(", ")}. Delete it under Rows.`;
  }

  write(edits) {
    const { table, shape } = this;
    const emptied = [];
    for (const [row, column, text] of edits) {
      if (text === this.cell(row, column).text) continue;
      const [at] = this.#rowsAt(row, column);
      const cells = shape.row(this.down[row], this.across[column], text);
      if (!text) emptied.push(at);
      else if (at !== undefined) put(table, at, { [shape.figure]: cells[shape.figure] });
      else {
        lengthen(table, 1);
        put(table, table.rows.length - 1, cells);
      }
    }
    removeRows(table, emptied);
    this.#index();
  }
}
