// What the checker says about an adjusted plan.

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

export const keys = (...pairs) => h("p.keys.soft", pairs.map(([key, text]) => h("span", key && h("kbd", key), ` ${text}`)));
