// Parts that several screens share.

import { button, fill, h, icon } from "./dom.js";
import { withoutFlags } from "./words.js";

export function go(path) {
  location.hash = `#${path}`;
}

/** The trail in the top bar, from [text, path] pairs. The last names the browser's tab. */
export function trail(...steps) {
  const parts = steps.map(([text, path]) => (path ? h("a", { href: `#${path}` }, text) : h("span", text)));
  fill(document.getElementById("trail"), parts);
  document.title = [steps.at(-1)?.[0], "taktline"].filter(Boolean).join(" · ");
}

export function toast(text) {
  const toasts = document.getElementById("toasts");
  const element = h(".toast", icon("error"), h("span", withoutFlags(text)));
  element.append(button(".quiet.square", icon("close"), () => element.remove(), { "aria-label": "Dismiss" }));
  fill(toasts, element);
  setTimeout(() => element.remove(), 12_000);
}

// A message belongs to the screen that it was shown on.
addEventListener("hashchange", () => fill(document.getElementById("toasts")));

/** An event handler that shows a failure on its own screen, and ignores further clicks until it has finished. */
export function attempt(action) {
  let busy = false;
  return async (...given) => {
    if (busy) return;
    const source = given[0]?.currentTarget;
    const screen = location.hash;
    busy = true;
    source?.setAttribute("aria-busy", "true");
    try {
      await action(...given);
    } catch (error) {
      if (!error.messages) throw error;
      if (location.hash === screen) toast(error.message);
    } finally {
      busy = false;
      source?.removeAttribute("aria-busy");
    }
  };
}

/** A modal dialog. `content` gets the function that closes it with an answer. Escape answers undefined. */
export function dialog(title, content) {
  return new Promise((resolve) => {
    const element = h("dialog", { "aria-label": title, onclose: () => close() });
    const close = (answer) => {
      element.close();
      element.remove();
      resolve(answer);
    };
    document.body.append(fill(element, h("h2", title), content(close)));
    element.showModal();
  });
}

export const cancel = (close) => button("", "Cancel", () => close());

export const confirmed = (title, text) =>
  dialog(title, (close) => [h("p", text), h(".actions", cancel(close), button(".danger", "Delete", () => close(true)))]);

/** A button with a list of [title, note, action] under it. */
export function menu(label, entries) {
  const item = ([title, note, action]) =>
    button(".item", [h("strong", title), note && h("small", note)], attempt(async () => {
      element.open = false;
      await action();
    }));
  const element = h("details.menu", h("summary.button", { role: "button" }, label), h(".items", entries.map(item)));
  element.addEventListener("keydown", (event) => event.key === "Escape" && (element.open = false));
  return element;
}

addEventListener("click", (event) => {
  for (const open of document.querySelectorAll(".menu[open]")) open.open = open.contains(event.target);
});

/** A heading that is renamed by typing in it. */
export function nameField(name, what, rename) {
  const input = h("input.name", { value: name, maxlength: 200, "aria-label": `Name of the ${what}`, title: "Rename" });
  input.addEventListener("keydown", (event) => event.key === "Enter" && input.blur());
  input.addEventListener("change", attempt(async () => {
    if (input.value.trim()) await rename((name = input.value.trim()));
    input.value = name;
  }));
  return input;
}

export const notice = (level, ...content) => h(`.notice.${level}`, icon(level), h("div", content));

export const notices = (messages) => messages.map(({ level, text }) => notice(level, withoutFlags(text)));

const STATES = { queued: "waiting", running: "solving" };
const TONES = { optimal: "good", feasible: "plain" };
// Results that an earlier version saved keep the words of their day.
const RENAMED = { "proven optimal": "best possible", "proven impossible": "impossible" };

export function verdict(outcome) {
  const tone = outcome.verdict === "valid" ? "good" : (TONES[outcome.status] ?? "bad");
  const said = outcome.verdict.replace(/^proven \w+/, (old) => RENAMED[old]);
  return said && h(`span.badge.${tone}`, said);
}

export function badge(job) {
  if (job.outcome) return verdict(job.outcome);
  return h(`span.badge.${job.state in STATES ? "live" : "bad"}`, STATES[job.state] ?? job.state);
}

/** Headline figures. Those that differ from `before` say what they were. */
export function figures(list, before = []) {
  const figure = ({ label, value, note }) => {
    const was = before.find((other) => other.label === label && other.value !== value);
    return h("div", { class: { changed: was } }, h("dt", label), h("dd", value), h("dd.note", was ? `was ${was.value}` : note));
  };
  return h("dl.figures", list.map(figure));
}

export function tabs(names, chosen, choose) {
  const tab = ([key, content]) => {
    const state = { "aria-selected": String(key === chosen), tabindex: key === chosen ? 0 : -1 };
    return button(".tab", content, () => choose(key), { role: "tab", ...state, "data-focus": `tab ${key}` });
  };
  // The tabs are one Tab stop, and the arrow keys go from one to the next.
  const onkeydown = ({ key, target }) => {
    const next = { ArrowLeft: target.previousSibling, ArrowRight: target.nextSibling }[key];
    next?.focus();
    next?.click();
  };
  return h(".tabs", { role: "tablist", onkeydown }, names.map(tab));
}
