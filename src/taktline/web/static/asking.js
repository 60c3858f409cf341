// What the pages that ask a manager's questions are made of: fields with their help, and faults beside them.

import { fill, h } from "./dom.js";
import { attempt, go, notices } from "./widgets.js";
import { withoutFlags } from "./words.js";

let made = 0;

/** A labelled control. Its `name` is the `option` of the server's messages about it. */
export function field(title, control, help) {
  control.id ||= `field-${++made}`;
  control.setAttribute("aria-describedby", `${control.id}-help ${control.id}-fault`);
  return h(
    ".field",
    title && h("label", { for: control.id }, title),
    control,
    help && h("small.help", { id: `${control.id}-help` }, help),
    h(".fault", { id: `${control.id}-fault` }),
  );
}

export const entry = (name, attributes = {}) => h("input", { name, autocomplete: "off", ...attributes });

/** From [value, text] pairs. */
export function select(attributes, pairs, chosen) {
  return h("select", attributes, pairs.map(([value, text]) => h("option", { value, selected: value === chosen }, text)));
}

/** What a control holds, or null. */
export const typed = (control) => control.value.trim() || null;

/** A numbered part of a form. */
export const step = (title, ...content) => h("section.card.step", h("h2", title), content);

/** One of several radio buttons, as a card. */
export function option(group, value, checked, onchange, ...content) {
  return h("label.question", h("input", { type: "radio", name: group, value, checked, onchange }), h("span", content));
}

/** A page's form. `send` resolves to the job that it has queued, whose screen is then shown. */
export function asking({ title, intro, action, note }, send, ...steps) {
  const faults = h(".faults", { role: "alert" });
  const run = attempt(async () => {
    try {
      go(`/jobs/${(await send()).id}`);
    } catch (error) {
      if (!error.messages) throw error;
      fill(faults, notices(mark(form, error.messages)));
    }
  });
  const submit = (event) => {
    event.preventDefault();
    run(event);
  };
  const form = h(
    "form.asking",
    { onsubmit: submit, "aria-label": title },
    h("div", h("h1", title), h("p.soft", intro)),
    steps,
    h(".go", faults, h(".row", h("button.primary.large", action), note)),
  );
  return form;
}

/** Puts each message under its field, goes to the first, and returns those that have none. */
function mark(form, messages) {
  const placed = new Set();
  for (const control of form.querySelectorAll(".field > [name]")) {
    const own = messages.filter((message) => message.option === control.name);
    const texts = own.map(({ text }) => withoutFlags(text));
    if (own.length && /\d[,\s]\d/.test(control.value)) texts.push("Write it like 45000 or 2.5.");
    fill(control.parentElement.querySelector(".fault"), texts.join(" "));
    control.ariaInvalid = own.length ? "true" : null;
    for (const message of own) placed.add(message);
  }
  form.querySelector("[aria-invalid]")?.focus();
  return messages.filter((message) => !placed.has(message));
}

/** What was typed into a plant's form, so that it is there again on coming back from the result. */
export function memory(name, plant) {
  const key = `${name} ${plant}`;
  return {
    kept: JSON.parse(sessionStorage.getItem(key)) ?? {},
    keep: (values) => sessionStorage.setItem(key, JSON.stringify(values)),
  };
}
