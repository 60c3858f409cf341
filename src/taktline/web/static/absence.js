// A tick for each operator who is absent.

import { h } from "./dom.js";

/** `absent` is the names that start ticked, and `onChange` gets the option `absent` for the ticks as they are now. */
export function absentees(people, absent, onChange) {
  const ticked = new Set(absent);
  const tick = ({ name, present }) => {
    const onchange = ({ target }) => {
      if (target.checked) ticked.add(name);
      else ticked.delete(name);
      onChange(absentOf(people, ticked));
    };
    const state = { checked: !present || ticked.has(name), disabled: !present };
    const box = h("input", { type: "checkbox", ...state, onchange, "data-focus": `absent ${name}` });
    return h("label.person", box, h("span", name));
  };
  const isFixed = people.some(({ present }) => !present);
  return h(
    "fieldset.absentees",
    h("legend", "Who is absent?"),
    h(".people", people.map(tick)),
    isFixed && h("small.help", "A grey tick is set in the plant's tables."),
  );
}

/** For a solve form: the `ticks`, which change its `values` in place, and the `verb` without the field they replace. */
export function withTicks(verb, people, values) {
  const options = verb.options.filter(({ name }) => name !== "absent");
  if (options.length === verb.options.length) return { verb };
  const ticked = [values.absent ?? []].flat();
  const change = (names) => {
    if (names.length) values.absent = names;
    else delete values.absent;
  };
  // Someone who was ticked may since have been taken out of the tables.
  change(absentOf(people, new Set(ticked)));
  return { verb: { ...verb, options }, ticks: people.length > 0 && absentees(people, ticked, change) };
}

/** The option `absent`. It replaces the plant's setting, so once it is needed it names everyone who is away. */
export function absentOf(people, ticked) {
  const isNeeded = people.some(({ name, present }) => present && ticked.has(name));
  return isNeeded ? people.filter(({ name, present }) => !present || ticked.has(name)).map(({ name }) => name) : [];
}
