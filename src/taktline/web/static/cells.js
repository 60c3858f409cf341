// Moving among a sheet's cells, and typing or pasting in them, as in a spreadsheet. The sheet is one Tab stop.

const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const LEAP = 10;

export class Cells {
  /** The focused cell, if it can be typed in. Typing replaces it as a whole. Once `open`, it has a caret. */
  #editing = null;

  /** `typed(row, column, text)` and `pasted(row, column, block)` get each edit. */
  constructor(sheet, { typed, pasted }) {
    Object.assign(this, { sheet, typed, pasted });
    sheet.addEventListener("focusin", (event) => this.#enter(event.target));
    sheet.addEventListener("focusout", (event) => this.#leave(event.target));
    sheet.addEventListener("mousedown", (event) => this.#press(event));
    sheet.addEventListener("input", () => this.#open());
    sheet.addEventListener("keydown", (event) => this.#key(event));
    sheet.addEventListener("paste", (event) => this.#paste(event));
  }

  at(row, column) {
    return this.sheet.querySelector(`[data-row="${row}"] [data-column="${column}"]`);
  }

  /** Makes this the one element of the sheet at which Tab stops. */
  stopAt(element) {
    for (const other of this.sheet.querySelectorAll('[tabindex="0"]')) other.tabIndex = -1;
    if (element) element.tabIndex = 0;
  }

  #enter(element) {
    if (element.matches("[data-row] *")) this.stopAt(element);
    this.#editing = element.isContentEditable ? { cell: element, before: element.textContent, open: false } : null;
    if (this.#editing) getSelection().selectAllChildren(element);
  }

  #leave(cell) {
    if (this.#editing?.cell !== cell) return;
    const { before } = this.#editing;
    this.#editing = null;
    if (cell.textContent !== before) this.typed(...placeOf(cell), cell.textContent.trim());
  }

  #open() {
    if (this.#editing) this.#editing.open = true;
  }

  #openAtEnd(cell) {
    this.#open();
    getSelection().collapse(cell, cell.childNodes.length);
  }

  /** A click chooses a cell, and a double click opens it. */
  #press(event) {
    const cell = event.target;
    if (!cell.isContentEditable || (this.#editing?.cell === cell && this.#editing.open)) return;
    event.preventDefault();
    cell.focus();
    if (event.detail > 1) this.#openAtEnd(cell);
    else getSelection().selectAllChildren(cell);
  }

  #key(event) {
    const { target, key } = event;
    if (!target.matches("[data-row] *") || event.isComposing) return;
    if (key === "F2" && this.#editing) return this.#openAtEnd(target);
    if (key === "Escape" && this.#editing) target.textContent = this.#editing.before;
    const step = this.#step(event);
    if (!step) return;
    event.preventDefault();
    const next = this.#beside(target, ...step);
    target.blur();
    next.focus();
  }

  /** The rows down and the cells across that a key goes. Tab goes on from a cell that was typed in, and else leaves. */
  #step({ key, shiftKey, target }) {
    const way = shiftKey ? -1 : 1;
    const always = { Escape: [0, 0], PageUp: [-LEAP, 0], PageDown: [LEAP, 0] };
    if (key === "Enter") return target.matches("button") ? null : [way, 0];
    if (!this.#editing?.open) return { ...always, ...STEPS, Home: [0, -Infinity], End: [0, Infinity] }[key];
    return { ...always, ArrowUp: STEPS.ArrowUp, ArrowDown: STEPS.ArrowDown, Tab: [0, way] }[key];
  }

  /** Stops at the sheet's edges. */
  #beside(element, down, across) {
    const within = (list, at) => list[Math.max(0, Math.min(list.length - 1, at))];
    const stops = (row) => [...row.querySelectorAll("[tabindex]")];
    const rows = [...this.sheet.querySelectorAll("[data-row]")];
    const row = element.closest("tr");
    const nextRow = within(rows, rows.indexOf(row) + down);
    return within(stops(nextRow), stops(row).indexOf(element) + across);
  }

  #paste(event) {
    const cell = event.target.closest?.("td") ?? event.target.parentElement;
    if (!cell?.isContentEditable) return;
    event.preventDefault();
    const block = cellsOf(event.clipboardData.getData("text/plain"));
    if (block.length === 1 && block[0].length === 1) return void document.execCommand("insertText", false, block[0][0]);
    this.#editing = null;
    this.pasted(...placeOf(cell), block);
  }
}

export const placeOf = (cell) => [Number(cell.closest("tr").dataset.row), Number(cell.dataset.column)];

/** A spreadsheet's clipboard text: tabs and line ends, with quotes around a cell that holds either. */
function cellsOf(text) {
  const rows = [[]];
  const cells = `${text.replace(/\r?\n$/, "")}\n`.matchAll(/(?:"((?:[^"]|"")*)"|([^\t\n]*?))(\t|\r?\n)/gy);
  for (const [, quoted, plain, end] of cells) {
    rows.at(-1).push((quoted?.replaceAll('""', '"') ?? plain).trim());
    if (end !== "\t") rows.push([]);
  }
  return rows.slice(0, -1);
}
