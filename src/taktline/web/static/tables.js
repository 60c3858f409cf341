// A plant's tables as the page holds them. A row is replaced and never changed, so that an edit can be undone.

export function shown(cell) {
  if (Array.isArray(cell)) return cell.some((id) => /[,;\n]/.test(id)) ? JSON.stringify(cell) : cell.join(", ");
  return typeof cell === "boolean" ? (cell ? "yes" : "no") : String(cell ?? "");
}

/** A heading as the reader compares it. */
export const plain = (heading) => heading.toLowerCase().replaceAll(/[\s_]+/g, " ").trim();

export const columnOf = (table, name) => table.header.findIndex((heading) => plain(heading) === name);

/** Each row as an object of its filled cells' text, by plain heading. A table that is not there has no rows. */
export function recordsOf(table) {
  const names = table?.header.map(plain);
  const entries = (row) => row.map((cell, at) => [names[at], shown(cell).trim()]);
  return table?.rows.map((row) => Object.fromEntries(entries(row).filter(([, text]) => text))) ?? [];
}

export function widen(table, heading) {
  table.header = [...table.header, heading];
  table.rows = table.rows.map((row) => [...row, null]);
}

export function lengthen(table, count) {
  let last = table.numbers.reduce((most, number) => Math.max(most, number), 0);
  for (let added = 0; added < count; added++) {
    table.rows.push(table.header.map(() => null));
    table.numbers.push(++last);
  }
}

/** Sets a row's cells by the names of their columns, and adds a column only where there is something to put in it. */
export function put(table, row, cells) {
  for (const [name, text] of Object.entries(cells)) {
    if (text && columnOf(table, name) < 0) widen(table, name);
    const column = columnOf(table, name);
    if (column >= 0) table.rows[row] = table.rows[row].with(column, text || null);
  }
}

export function removeRows(table, rows) {
  const gone = new Set(rows);
  table.rows = table.rows.filter((_, at) => !gone.has(at));
  table.numbers = table.numbers.filter((_, at) => !gone.has(at));
}
