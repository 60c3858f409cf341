// The questions that a plant can answer, and the chosen one's options.

import * as api from "./api.js";
import { fill, h, redraw } from "./dom.js";
import { attempt, go, notices } from "./widgets.js";
import { label, withoutFlags } from "./words.js";

const TYPED = {
  balance: "How good is today's line?",
  sequence: "How good is the order as listed?",
  allocate: "How good is the allocation as typed in?",
};

const WORDING = {
  time_limit: { title: "Time limit (s)", help: "It ends sooner once the plan is proven best." },
  verb: { title: "Question", help: "What each run answers." },
  vary: { help: "One on each line, such as: cycle time=150..200:10, or layout=straight,u, or demand=80%..120%:10%, or stages.Oven.buffer=0..6" },
};

/** One verb's fields. `values` holds what was typed, and is changed in place. */
export class Fields {
  #parts = new Map();

  constructor(verb, values, defaults = {}) {
    Object.assign(this, { values, defaults, options: verb.options });
    const short = verb.name === "study" ? ["verb", "vary"] : verb.options.filter((option) => option.everyday).map(({ name }) => name);
    const everyday = ({ name }) => short.includes(name) || name === "time_limit";
    const rest = verb.options.filter((option) => !everyday(option));
    this.more = h("details.more", { open: rest.some(({ name }) => name in values) }, h("summary", "More options"));
    this.more.append(h(".fields.explained", rest.map((option) => this.#field(option))));
    this.element = h("div", h(".fields", verb.options.filter(everyday).map((option) => this.#field(option))), this.more);
    this.#showDefaults();
  }

  #field(option) {
    const { name, choices, help } = { ...option, ...WORDING[option.name] };
    const id = `option-${name}`;
    const input = option.switch
      ? h("input", { id, type: "checkbox", checked: this.values[name] ?? /^(yes|y|x|1|true)$/i.test(this.defaults[name]) })
      : choices.length
        ? h("select", { id }, h("option", { value: "" }), choices.map((choice) => h("option", { selected: choice === this.values[name] }, choice)))
        : h(option.repeated ? "textarea" : "input", { id, autocomplete: "off" });
    if (!option.switch && !choices.length) input.value = [this.values[name] ?? ""].flat().join("\n");
    input.dataset.focus = id;
    input.addEventListener("input", () => this.#typed(option, input));
    const fault = h(".fault", { role: "alert" });
    this.#parts.set(name, { input, fault });
    const title = h("label", { for: id }, WORDING[name]?.title ?? label(name));
    const classes = { switch: option.switch, wide: option.repeated };
    return h(".field", { class: classes, title: withoutFlags(help) }, title, input, h("small.help", withoutFlags(help)), fault);
  }

  #typed(option, input) {
    const text = input.value.trim();
    if (option.switch) this.values[option.name] = input.checked;
    else if (text) this.values[option.name] = option.repeated ? text.split(/\s*\n\s*/) : text;
    else delete this.values[option.name];
    for (const rival of option.rivals.filter((name) => text && this.#parts.has(name))) {
      delete this.values[rival];
      this.#parts.get(rival).input.value = "";
    }
    this.#showDefaults();
  }

  #showDefaults() {
    for (const option of this.options) {
      const overruled = option.rivals.some((rival) => rival in this.values);
      const usual = this.defaults[option.name] ?? option.default ?? option.help.match(/Default (\w+)\.$/)?.[1];
      const { input } = this.#parts.get(option.name);
      if (option.choices.length) input.options[0].text = usual ? `${usual} (default)` : "automatic";
      else input.placeholder = overruled ? "" : (usual ?? "");
    }
  }

  /** Puts each message under its field, and returns those that have none. */
  mark(messages) {
    for (const [name, { input, fault }] of this.#parts) {
      const own = messages.filter((message) => message.option === name);
      fill(fault, own.map(({ text }) => withoutFlags(text)).join(" "));
      input.ariaInvalid = own.length ? "true" : null;
      if (own.length && this.more.contains(input)) this.more.open = true;
    }
    return messages.filter((message) => !this.#parts.has(message.option));
  }
}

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
    const look = JSON.stringify([plant.verbs, plant.typed, plant.defaults, plant.suggested]);
    this.plant = plant;
    this.kept ??= JSON.parse(sessionStorage.getItem(`form ${plant.id}`)) ?? { values: {} };
    if (look !== this.look) this.#draw();
    this.look = look;
  }

  #questions() {
    const { verbs, examples } = this.catalogue;
    const allowed = this.plant.verbs.map((name) => verbs.find((verb) => verb.name === name));
    const typed = allowed.filter(({ name }) => this.plant.typed.includes(name));
    const suggested = examples.find(({ name }) => name === this.plant.name)?.verb;
    return [
      ...allowed.map((verb) => ({ key: verb.name, text: verb.name === "study" ? "What if? Try many variations at once." : verb.question, verb, suggested: verb.name === suggested })),
      ...typed.map((verb) => ({ key: `check ${verb.name}`, text: TYPED[verb.name] ?? `Check: ${verb.question}`, verb, check: true })),
    ];
  }

  #draw() {
    const [questions, title] = [this.#questions(), h("h2", "What do you want to know?")];
    if (!questions.length) {
      const wrong = this.plant.messages.some(({ level }) => level === "error");
      return fill(this.element, title, h("p.soft", wrong ? "Correct the errors in the tables first. Your edits are kept." : "Add a table of tasks, products or orders."));
    }
    const chosen = questions.find(({ key }) => key === this.kept.key) ?? questions.find((q) => q.suggested) ?? questions[0];
    const choice = ({ key, text }) => {
      const choose = () => {
        this.kept.key = key;
        this.#draw();
      };
      const radio = h("input", { type: "radio", name: "question", value: key, checked: key === chosen.key, onchange: choose, "data-focus": key });
      return h("label.question", radio, h("span", text));
    };
    this.chosen = chosen;
    const first = chosen.key === "study" ? { verb: this.plant.verbs[0] } : chosen.check ? {} : { ...this.plant.suggested[chosen.verb.name] };
    this.fields = new Fields(chosen.verb, (this.kept.values[chosen.key] ??= first), this.plant.defaults[chosen.verb.name]);
    const submit = h("button.primary.large", chosen.check ? "Check" : "Solve");
    redraw(this.element, title, h(".questions", { role: "radiogroup" }, questions.map(choice)), this.fields.element, fill(this.#faults), submit);
  }

  async #submit() {
    const { verb, check } = this.chosen;
    const options = { ...this.fields.values, ...(check && { kind: verb.name }) };
    sessionStorage.setItem(`form ${this.plant.id}`, JSON.stringify(this.kept));
    await this.ready();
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
