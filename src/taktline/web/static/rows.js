// A table as its plain rows. This is the simplest view: a week and a matrix offer the same members to the grid.

import { lengthen, plain, shown, widen } from "./tables.js";

/** Enough rows to tell whether a column holds numbers, which are aligned to the right. */
const SAMPLED = 200;

export class Rows {
  /** Whether each of the view's rows is one of the table's. */
  plain = true;
  note = "";
  corner = "";

  /** `notes` explains each of our columns, and `namedNote` those that are named by the user. */
  constructor(table, notes, namedNote) {
    this.table = table;
    this.columns = table.header.map((heading, at) => {
      const [, kind, title] = heading.match(/^(?:(product|stage|option):)?(.*)$/s);
      const filled = table.rows.slice(0, SAMPLED).map((row) => shown(row[at])).filter(Boolean);
      const numbers = filled.filter((text) => /^-?\d+(\.\d+)?$/.test(text));
      const numeric = at > 0 && heading !== "predecessors" && numbers.length * 2 > filled.length;
      const note = Object.hasOwn(notes, plain(heading)) ? notes[plain(heading)] : namedNote;
      return { heading, title, kind, numeric, note, at };
    });
  }

  get size() {
    return this.table.rows.length;
  }

  label(row) {
    return this.table.numbers[row];
  }

  /** Its `text`. Other views add a `placeholder`, why it is `locked`, or whether it is `ticked`. */
  cell(row, column) {
    return { text: shown(this.table.rows[row][this.columns[column].at]) };
  }

  /** The row and column at which a message belongs. Either is -1 where there is none. */
  placeOf({ row, column }) {
    return [this.table.numbers.indexOf(row), this.columns.findIndex(({ heading }) => heading === column)];
  }

  /** Why these edits, each a [row, column, text], cannot be made. Plain rows take any, and grow as needed. */
  refusal() {
    return null;
  }

  write(edits) {
    const { table } = this;
    for (const [row, column, text] of edits) {
      while (column >= table.header.length) widen(table, `pasted ${table.header.length + 1}`);
      if (row >= table.rows.length) lengthen(table, row + 1 - table.rows.length);
      table.rows[row] = table.rows[row].with(column, text || null);
    }
  }
}
