// Saves a plant's tables after each edit, one request at a time. Edits that could not be saved stay on the page.

import * as api from "./api.js";
import { button, fill, h, icon } from "./dom.js";
import { attempt, go, toast } from "./widgets.js";

export class Saver {
  element = h(".saving", { role: "status" });
  #unsaved = false;
  #running = null;

  constructor(plant, signal, onSaved) {
    Object.assign(this, { plant, onSaved, revision: plant.revision });
    addEventListener("beforeunload", (event) => (this.#unsaved || this.#running) && event.preventDefault(), { signal });
  }

  save() {
    this.#unsaved = true;
    // Lost edits are the one thing that is told even when the user has moved on, so this names its plant.
    this.settled().catch((error) => toast(`"${this.plant.name}" was not saved. ${error.message}`));
  }

  /** Resolves once the server has every edit. */
  settled() {
    if (this.#unsaved) this.#running ??= this.#send().finally(() => (this.#running = null));
    return this.#running ?? Promise.resolve();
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
      const lost = [404, 409].includes(error.status);
      const way = lost ? button("", "Save as a copy", attempt(() => this.#copy())) : button("", "Try again", () => this.save());
      fill(this.element, h("strong.wrong", "Not saved"), way);
      throw error;
    }
  }

  async #copy() {
    const { plant } = await api.post("/plants", { tables: this.plant.tables, name: `${this.plant.name.slice(0, 190)} (copy)` });
    this.#unsaved = false;
    go(`/plants/${plant.id}`);
  }
}
