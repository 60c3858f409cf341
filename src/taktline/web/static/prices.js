// The prices and terms that a payback time needs. What is typed here is kept in the plant's own tables.

import * as api from "./api.js";
import { entry, field, select, typed } from "./asking.js";
import { h } from "./dom.js";

export const UNITS = [["s", "seconds"], ["min", "minutes"], ["h", "hours"]];
const COLUMNS = [
  ["machine cost", "Price of one more machine", "not for sale"],
  ["buffer", "Buffer places today", "unlimited"],
  ["buffer cost", "Price of one more place", "not for sale"],
];

export class Prices {
  #controls = [];

  static async open(plant) {
    const path = `/plants/${plant}/prices`;
    return Object.assign(new Prices(), { path, saved: await api.get(path) });
  }

  /** The margin, the hours of a week and, where the plant lacks it, the unit of its times. */
  terms() {
    const { settings, hours } = this.saved;
    const setting = (name, control) => {
      control.value = settings[name];
      this.#controls.push({ control, name });
      return control;
    };
    const margin = setting("margin", entry("margin"));
    const week = setting("working week", entry("working week", { placeholder: hours }));
    const unit = "time unit" in settings && select({ name: "time unit" }, [["", "not known"], ...UNITS]);
    return h(
      ".fields.three",
      field("Margin on one unit", margin, "What one more good unit earns: its price, less material and the like."),
      field("Working hours a week", week, "The hours in which the line runs."),
      unit && field("The plant's times are in", setting("time unit", unit), "Needed to count output by the hour."),
    );
  }

  /** Each stage's prices. No unit ever waits in front of the first. */
  stages() {
    const row = (stage, at) => {
      const cell = ([name, title, placeholder]) => {
        if (!at && name !== "machine cost") return h("td");
        if (name === "buffer" && stage.machine_buffer !== null) return h("td", `${stage.machine_buffer} a machine`);
        const label = `${title}: ${stage.name}`;
        const control = entry(`${stage.name}.${name}`, { value: stage.cells[name], placeholder, "aria-label": label });
        this.#controls.push({ control, name, at });
        return h("td", field(null, control));
      };
      return h("tr", h("th", { scope: "row" }, stage.name), h("td", stage.machines), COLUMNS.map(cell));
    };
    const titles = ["Stage", "Machines today", ...COLUMNS.map(([, title]) => title)];
    const head = h("tr", titles.map((title) => h("th", { scope: "col" }, title)));
    return h("table.plain.prices", h("thead", head), h("tbody", this.saved.stages.map(row)));
  }

  /** Sends the cells that were changed. */
  async save() {
    const [settings, stages] = [{}, new Map()];
    for (const { control, name, at } of this.#controls) {
      const stage = this.saved.stages[at];
      if (control.value.trim() === ((stage?.cells ?? this.saved.settings)[name] ?? control.value)) continue;
      if (stage) stages.set(stage.name, { ...stages.get(stage.name), [name]: typed(control) });
      else settings[name] = typed(control);
    }
    const { revision } = this.saved;
    this.saved = await api.patch(this.path, { revision, settings, stages: Object.fromEntries(stages) });
  }
}
