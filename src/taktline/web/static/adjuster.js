// Changes by hand to a balance, a sequence or a schedule: their history, the checker's verdict, and saving them.

import * as api from "./api.js";
import { button, fill, h, icon, redraw } from "./dom.js";
import { PlanningBoard } from "./planning.js";
import { Strip } from "./strip.js";
import { attempt, go, toast } from "./widgets.js";
import { counted } from "./words.js";
import { Yamazumi } from "./yamazumi.js";

export class Adjuster {
  tools = h(".row.tools");
  #past = [];
  #future = [];
  #asked = 0;

  static async open(job, signal, onChecked) {
    const layout = job.outcome.kind === "schedule" ? await api.get(`/jobs/${job.id}/board`) : null;
    const adjuster = new Adjuster(job, await api.post(`/jobs/${job.id}/check`, {}), layout, signal, onChecked);
    const kept = JSON.parse(sessionStorage.getItem(adjuster.key));
    if (kept) {
      adjuster.#past.push(adjuster.now);
      [adjuster.now, adjuster.board] = [kept, await api.post(`/jobs/${job.id}/check`, kept)];
    }
    return adjuster;
  }

  /** `saved` is the board of the job's own result, `now` the changes to it, and `board` their outcome. */
  constructor(job, saved, layout, signal, onChecked) {
    Object.assign(this, { job, saved, signal, onChecked, board: saved, key: `changes ${job.id} ${job.created}` });
    this.now = this.first = { stations: {}, sequence: null, moves: [], pinned: saved.pinned };
    if (layout) this.view = new PlanningBoard(this, layout, signal);
    else this.view = saved.outcome.kind === "balance" ? new Yamazumi(this, signal) : new Strip(this, signal);
    addEventListener("keydown", (event) => this.#shortcut(event), { signal });
  }

  get moved() {
    return Object.keys(this.now.stations).length > 0 || this.now.sequence !== null || this.now.moves?.length > 0;
  }

  mount(parent) {
    fill(parent, this.view.element);
    this.#draw();
  }

  change(part) {
    this.#past.push(this.now);
    this.#future = [];
    this.#become({ ...this.now, ...part });
  }

  undo() {
    if (!this.#past.length) return;
    this.#future.push(this.now);
    this.#become(this.#past.pop());
  }

  redo() {
    if (!this.#future.length) return;
    this.#past.push(this.now);
    this.#become(this.#future.pop());
  }

  async save() {
    const job = await api.post(`/jobs/${this.job.id}/adjustments`, this.now);
    sessionStorage.removeItem(this.key);
    return job;
  }

  async #become(now) {
    const asked = ++this.#asked;
    this.now = now;
    this.#keep();
    this.view.element.ariaBusy = "true";
    let refused = false;
    const board = await api.post(`/jobs/${this.job.id}/check`, now).catch((error) => {
      refused = error.status === 422;
      this.#tell(error.message);
    });
    // A later change has its own answer coming. Without an answer, the board stays marked as out of date.
    if (asked !== this.#asked) return;
    if (board?.refused_pins.length) this.#tell(board.refused_pins[0]);
    if ((refused || board?.refused_pins.length) && this.#past.length) return this.#become(this.#past.pop());
    this.board = board ?? this.board;
    this.view.element.ariaBusy = board ? null : "true";
    this.#draw();
    if (board) this.onChecked();
  }

  #tell(text) {
    if (!this.signal.aborted) toast(text);
  }

  /** So that a reload, or a look at another screen, loses nothing. */
  #keep() {
    try {
      if (this.now === this.first) sessionStorage.removeItem(this.key);
      else sessionStorage.setItem(this.key, JSON.stringify(this.now));
    } catch {
      toast("These changes are too large for the browser to remember. Save them before you leave.");
    }
  }

  #draw() {
    const pins = this.now.pinned.length;
    const solve = attempt(async () => {
      const job = await api.post("/jobs", { job: this.job.id, verb: this.saved.outcome.kind, adjustment: this.now });
      go(`/jobs/${job.id}`);
    });
    const save = attempt(async () => go(`/jobs/${(await this.save()).id}`));
    this.view.draw();
    redraw(
      this.tools,
      button(".quiet", [icon("undo"), "Undo"], () => this.undo(), { disabled: !this.#past.length, title: "Ctrl+Z", "data-focus": "undo" }),
      button(".quiet", [icon("redo"), "Redo"], () => this.redo(), { disabled: !this.#future.length, title: "Ctrl+Y", "data-focus": "redo" }),
      button(".quiet", "Start over", () => this.change(this.first), { disabled: JSON.stringify(this.now) === JSON.stringify(this.first) }),
      button("", pins ? `Solve the rest (${counted(pins, "pin")})` : "Solve from here", solve),
      button(".primary", "Save as a new result", save, { disabled: !this.moved }),
    );
  }

  #shortcut(event) {
    const key = event.key?.toLowerCase();
    if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key)) return;
    if (!this.view.element.isConnected || event.target.matches("input, textarea")) return;
    event.preventDefault();
    if (key === "y" || event.shiftKey) this.redo();
    else this.undo();
  }
}
