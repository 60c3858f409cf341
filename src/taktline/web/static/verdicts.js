// What is said about a plan: by the checker, in its notes, and in the small print.

import { h, icon } from "./dom.js";
import { notice } from "./widgets.js";
import { capital, counted, withoutFlags } from "./words.js";

const MOST = 50;

export function checked(violations) {
  if (!violations.length) return h(".verdict.good", icon("check"), h("strong", "The plan is valid"));
  return [
    h(".verdict.bad", icon("error"), h("strong", counted(violations.length, "broken rule"))),
    h(".violations", violations.slice(0, MOST).map(({ text }) => notice("error", capital(withoutFlags(text))))),
  ];
}

/** A result's warnings, folded into one line. Where there is no plan they hold the reason, and stay open. */
export function notes({ warnings, outcome }) {
  if (!warnings.length) return null;
  const lines = warnings.map(withoutFlags);
  const open = ["impossible", "no plan found"].some((words) => outcome.verdict.startsWith(words));
  const line = h("summary", h("strong", counted(lines.length, "note")), " ", h("span", lines[0]));
  return h("details.notes", { open }, line, lines.slice(1).map((text) => h("p", text)));
}

/** How good each objective is, and the solver's own terms under a fold. */
export function smallPrint({ proofs, details }) {
  const fold = h("details", h("summary", "Details"), `${capital(details.join(", "))}.`);
  return h("footer.soft", proofs.map((proof) => h("div", `${capital(proof)}.`)), fold);
}

export const keys = (...pairs) => h("p.keys.soft", pairs.map(([key, text]) => h("span", key && h("kbd", key), ` ${text}`)));
