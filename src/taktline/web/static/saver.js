// Saves a plant's tables after each edit, one request at a time. Edits that could not be saved stay on the page.

import * as api from "./api.js";
import { button, fill, h, icon } from "./dom.js";
import { attempt, go, toast } from "./widgets.js";

export class Saver {
  element = h(".saving", { role: "status" });
  #unsaved = false;
  #running = null;

  constructor(plant, signal, onSaved) {
    Object.assign(this, { plant, onSaved, revision: plant.revision, name: plant.name });
    // A failure to look is no loss: the next save finds the same out.
    addEventListener("focus", () => this.#look().catch(() => {}), { signal });
    addEventListener("beforeunload", (event) => (this.#unsaved || this.#running) && event.preventDefault(), { signal });
  }

  save() {
    this.#unsaved = true;
    // Lost edits are the one thing that is told even when the user has moved on, so this names its plant.
    this.settled().catch((error) => toast(`"${this.name}" was not saved. ${error.message}`));
  }

  /** Resolves once the server has every edit. */
  settled() {
    if (this.#unsaved) this.#running ??= this.#send().finally(() => (this.#running = null));
    return this.#running ?? Promise.resolve();
  }

  /** Gives the new name. One that another window gave meanwhile is told, since it is replaced. */
  async rename(name) {
    const before = (await this.#entry())?.name;
    const answer = await api.patch(`/plants/${this.plant.id}`, { name });
    if (before !== this.name) toast(`Another window had named this plant "${before}". It is now "${answer.name}".`);
    return (this.name = answer.name);
  }

  async #entry() {
    return (await api.get("/plants")).find(({ id }) => id === this.plant.id);
  }

  /** Whoever comes back to this window learns that it is out of date before they edit or solve. */
  async #look() {
    const entry = await this.#entry();
    if (this.#unsaved || this.#running || !(entry?.revision > this.revision)) return;
    const load = button("", "Load the changes", () => this.#reload());
    fill(this.element, h("strong.wrong", "Changed in another window"), load);
  }

  #reload() {
    this.#unsaved = false;
    location.reload();
  }

  async #send() {
    fill(this.element, "Saving…");
    try {
      let answer;
      while (this.#unsaved) {
        this.#unsaved = false;
        answer = await api.patch(`/plants/${this.plant.id}`, { tables: this.plant.tables, revision: this.revision });
        this.revision = answer.revision;
      }
      fill(this.element, icon("check"), "Saved");
      this.onSaved(answer);
    } catch (error) {
      this.#unsaved = true;
      fill(this.element, this.#waysOut(error.status));
      throw error;
    }
  }

  #waysOut(status) {
    const copy = button("", "Save as a copy", attempt(() => this.#copy()));
    const drop = button("", "Drop my edits", () => this.#reload());
    if (status === 409) return [h("strong.wrong", "Not saved: changed in another window"), copy, drop];
    return [h("strong.wrong", "Not saved"), status === 404 ? copy : button("", "Try again", () => this.save())];
  }

  async #copy() {
    const name = `${this.name.slice(0, 190)} (copy)`;
    const { plant } = await api.post("/plants", { tables: this.plant.tables, name });
    this.#unsaved = false;
    go(`/plants/${plant.id}`);
  }
}
