// A tick for each operator who is absent.

import { h } from "./dom.js";

/** `absent` is the names that start ticked, and `onChange` gets those that are ticked now. */
export function absentees(people, absent, onChange) {
  const ticked = new Set(absent);
  const tick = ({ name, present }) => {
    const onchange = ({ target }) => {
      if (target.checked) ticked.add(name);
      else ticked.delete(name);
      onChange(people.map((person) => person.name).filter((other) => ticked.has(other)));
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
    isFixed && h("small.help", 'A grey tick comes from the column "present" of the operators.'),
  );
}

/** For a solve form: the `ticks`, which change its `values` in place, and the `verb` without the field they replace. */
export function withTicks(verb, { people, defaults }, values) {
  const options = verb.options.filter(({ name }) => name !== "absent");
  const usual = defaults[verb.name]?.absent;
  const change = (names) => {
    if (names.length || usual) values.absent = names;
    else delete values.absent;
  };
  if (options.length === verb.options.length) return { verb };
  // Someone who was ticked may since have been taken out of the tables.
  if (values.absent) change(people.map(({ name }) => name).filter((name) => values.absent.includes(name)));
  const ticks = people.length > 0 && absentees(people, values.absent ?? usual?.split(/\s*[,;]\s*/), change);
  return { verb: { ...verb, options }, ticks };
}
