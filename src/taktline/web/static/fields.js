// One verb's options as form fields, each with the help that the manual gives.

import { button, fill, h } from "./dom.js";
import { askForTakt } from "./takt.js";
import { capital, label, withoutFlags } from "./words.js";

const TITLES = { time_limit: "Time limit (s)", pareto: "Show the trade-offs" };
const CHOICES = {
  u: "U-shaped",
  "two-sided-u": "Two-sided U",
  "multi-manned": "Crews",
  bundle: "Bundles (sewing)",
  "round-robin": "Each in turn",
};
/** These steer the search, and do not change the question. */
const OF_THE_SEARCH = ["method", "seed", "threads", "iterations"];
/** These change an earlier plan, and so belong to its screen. */
const OF_REPLANNING = ["keep", "freeze", "promise"];
/** A plant with orders is scheduled once, so nothing repeats. Few others need these either. */
const RARE = ["mode", "routing", "runs", "count", "dispatch"];
/** Help may open with the verbs that take the option, and with the choice that it goes with. */
const OPENING = /^(?:For [a-z, ]+\. )?(?:For --([a-z]+) ([a-z-]+): )?/;

const choiceOf = (choice) => CHOICES[choice] ?? capital(choice);

function helpOf({ name, help }, objectives) {
  const own = help.replace(OPENING, "").replaceAll("--start", "the earlier plan");
  const names = Object.keys(objectives);
  const choose = name === "objectives" && names.length ? ` Choose from: ${names.join(", ")}.` : "";
  return capital(withoutFlags(own)) + choose;
}

/** The option, and its value, without which this one has no effect. */
const conditionOf = ({ help }) => help.match(OPENING).slice(1);

/** `values` holds what was typed, and is changed in place. `plant` gives the plant, for the takt calculator. */
export class Fields {
  #parts = new Map();

  constructor(verb, values, defaults = {}, plant = null) {
    const options = verb.options.filter(({ name }) => !OF_REPLANNING.includes(name));
    Object.assign(this, { verb, values, defaults, plant, options });
    const place = (option) => {
      const [needs] = conditionOf(option);
      if (OF_THE_SEARCH.includes(option.name) || needs === "method") return "search";
      const usual = option.everyday && !RARE.includes(option.name);
      return usual || needs || option.name === "time_limit" ? "everyday" : "more";
    };
    const { everyday = [], more = [], search = [] } = Object.groupBy(options, place);
    const fields = (group) => h(".fields", group.map((option) => this.#field(option)));
    this.more = h(
      "details.more",
      { open: [...more, ...search].some(({ name }) => name in values) },
      h("summary", "More options"),
      fields(more),
      h("h3", "The search itself, for specialists"),
      fields(search),
    );
    this.element = h("div", fields(everyday), this.more);
    this.#showDefaults();
  }

  #field(option) {
    const { name } = option;
    const id = `option-${name}`;
    const input = this.#control(option);
    Object.assign(input, { id }).dataset.focus = id;
    input.setAttribute("aria-describedby", `${id}-help`);
    input.addEventListener("input", () => this.#typed(option, input));
    const calculate = async () => {
      input.value = (await askForTakt(this.plant())) ?? input.value;
      this.#typed(option, input);
    };
    const unit = name === "cycle_time" && this.plant?.().time_unit;
    const fault = h(".fault", { role: "alert" });
    const element = h(
      ".field",
      { class: { switch: option.switch, wide: option.repeated || name === "objectives" } },
      h("label", { for: id }, TITLES[name] ?? label(name), unit && ` (${unit})`),
      input,
      h("small.help", { id: `${id}-help` }, helpOf(option, this.verb.objectives)),
      name === "cycle_time" && this.plant && button(".link", "Work out the takt", calculate),
      fault,
    );
    this.#parts.set(name, { element, input, fault });
    return element;
  }

  #control({ name, choices, repeated, switch: isSwitch }) {
    const value = this.values[name];
    if (isSwitch) return h("input", { type: "checkbox", checked: value ?? /^(yes|y|x|1|true)$/i.test(this.defaults[name]) });
    const entry = (choice) => h("option", { value: choice, selected: choice === value }, choiceOf(choice));
    if (choices.length) return h("select", h("option", { value: "" }), choices.map(entry));
    const input = h(repeated ? "textarea" : "input", { autocomplete: "off" });
    input.value = [value ?? ""].flat().join("\n");
    return input;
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

  /** A field that has no effect is hidden, unless something is typed in it. */
  #showDefaults() {
    for (const option of this.options) {
      const overruled = option.rivals.some((rival) => rival in this.values);
      const usual = this.defaults[option.name] ?? option.default ?? option.help.match(/Default (\w+)\.$/)?.[1];
      const { element, input } = this.#parts.get(option.name);
      if (option.choices.length) input.options[0].text = usual ? `${choiceOf(usual)} (default)` : "Automatic";
      else input.placeholder = overruled ? "" : (usual ?? "");
      const [needs, value] = conditionOf(option);
      const applies = !needs || (this.values[needs] ?? this.defaults[needs]) === value;
      element.hidden = !applies && !(option.name in this.values);
    }
  }

  /** Puts each message under its field, and returns those that have none. */
  mark(messages) {
    for (const [name, { element, input, fault }] of this.#parts) {
      const own = messages.filter((message) => message.option === name);
      fill(fault, own.map(({ text }) => withoutFlags(text)).join(" "));
      input.ariaInvalid = own.length ? "true" : null;
      if (own.length) element.hidden = false;
      if (own.length && this.more.contains(input)) this.more.open = true;
    }
    return messages.filter((message) => !this.#parts.has(message.option));
  }
}
