// The questions that a plant can answer, and the chosen one's options.

import { withTicks } from "./absence.js";
import * as api from "./api.js";
import { fill, h, redraw } from "./dom.js";
import { Fields } from "./fields.js";
import { attempt, go, notices } from "./widgets.js";

const TYPED = {
  balance: "How good is today's line?",
  sequence: "How good is the order as listed?",
  allocate: "How good is the allocation as typed in?",
};

const EMPTY = "Type or paste your tasks, products or orders. The questions that they can answer then appear here.";

/** The questions that have a page of their own. */
const PAGES = {
  invest: { path: "invest", text: "What should we buy, and when is it paid back?" },
  study: { path: "what-if", text: "What if? Try a change before you pay for it." },
};

/** A grid with nothing typed in it yet. That is no error to show. */
export const isEmpty = ({ tables }) => tables.every(({ rows }) => rows.flat().every((cell) => cell === null));

export class Solver {
  element = h("form.card.solver", { "aria-label": "Solve" });
  #faults = h(".faults", { role: "alert" });

  /** `ready` resolves once the edits are saved. `onRefused` gets the messages that concern the tables. */
  constructor(catalogue, ready, onRefused) {
    Object.assign(this, { catalogue, ready, onRefused });
    const submit = attempt(() => this.#submit());
    this.element.addEventListener("submit", (event) => {
      event.preventDefault();
      submit(event);
    });
  }

  /** The form is drawn again only if it would differ, so that a click on it is not lost to a save. */
  show(plant) {
    const { verbs, typed, defaults, suggested, question, time_unit: unit, people } = plant;
    const look = JSON.stringify([verbs, typed, defaults, suggested, question, unit, people]);
    this.plant = plant;
    this.kept ??= JSON.parse(sessionStorage.getItem(`form ${plant.id}`)) ?? { values: {} };
    if (look !== this.look) this.#draw();
    this.look = look;
  }

  #questions() {
    const { verbs } = this.catalogue;
    const allowed = this.plant.verbs.map((name) => verbs.find((verb) => verb.name === name));
    const typed = allowed.filter(({ name }) => this.plant.typed.includes(name));
    const suits = (verb) => verb.name === this.plant.question;
    return [
      ...allowed
        .toSorted((one, other) => suits(other) - suits(one))
        .map((verb) => ({ key: verb.name, text: PAGES[verb.name]?.text ?? verb.question, verb })),
      ...typed.map((verb) => ({ key: `check ${verb.name}`, text: TYPED[verb.name] ?? `Check: ${verb.question}`, verb, check: true })),
    ];
  }

  #draw() {
    const [questions, title] = [this.#questions(), h("h2", "What do you want to know?")];
    if (!questions.length) {
      const next = isEmpty(this.plant) ? EMPTY : "Correct the errors in the tables first. Your edits are kept.";
      return fill(this.element, title, h("p.soft", next));
    }
    const chosen = questions.find(({ key }) => key === this.kept.key) ?? questions[0];
    const choice = ({ key, text }) => {
      const choose = () => {
        this.kept.key = key;
        this.#draw();
      };
      const radio = h("input", { type: "radio", name: "question", value: key, checked: key === chosen.key, onchange: choose, "data-focus": key });
      return h("label.question", radio, h("span", text));
    };
    this.chosen = chosen;
    const radios = h(".questions", { role: "radiogroup", "aria-label": "Question" }, questions.map(choice));
    if (chosen.key in PAGES) return redraw(this.element, title, radios, h("button.primary.large", "Continue"));
    const first = chosen.check ? {} : { ...this.plant.suggested[chosen.verb.name] };
    const values = (this.kept.values[chosen.key] ??= first);
    const { verb, ticks } = withTicks(chosen.verb, this.plant.people, values);
    this.fields = new Fields(verb, values, this.plant.defaults[verb.name], () => this.plant);
    const submit = h("button.primary.large", chosen.check ? "Check" : "Solve");
    redraw(this.element, title, radios, ticks, this.fields.element, fill(this.#faults), submit);
  }

  async #submit() {
    const { key, verb, check } = this.chosen;
    sessionStorage.setItem(`form ${this.plant.id}`, JSON.stringify(this.kept));
    await this.ready();
    if (key in PAGES) return go(`/${PAGES[key].path}/${this.plant.id}`);
    const options = { ...this.fields.values, ...(check && { kind: verb.name }) };
    try {
      const job = await api.post("/jobs", { plant: this.plant.id, verb: check ? "check" : verb.name, options });
      go(`/jobs/${job.id}`);
    } catch (error) {
      if (!error.messages) throw error;
      fill(this.#faults, notices(this.fields.mark(error.messages).slice(0, 3)));
      if (this.plant.verbs.length) this.onRefused(error.messages.filter((message) => message.table));
    }
  }
}
