// Shows the screen that the address names.

import { compare } from "./compare.js";
import { fill, h } from "./dom.js";
import { home } from "./home.js";
import { invest } from "./invest.js";
import { job } from "./job.js";
import { plant } from "./plant.js";
import { whatIf } from "./what-if.js";
import { notices, trail } from "./widgets.js";

const SCREENS = new Map(Object.entries({ plants: plant, jobs: job, compare, invest, "what-if": whatIf }));
let leaving = new AbortController();

/** A screen gets an element to fill, a signal for when it is left, and the ids in the address. */
async function show() {
  leaving.abort();
  leaving = new AbortController();
  const { signal } = leaving;
  const [, name, ...ids] = location.hash.split("/");
  const root = h(".screen", h(".loading", { role: "status", "aria-label": "Loading" }));
  fill(document.getElementById("page"), root);
  for (const open of document.querySelectorAll("dialog")) open.close();
  scrollTo(0, 0);
  try {
    await (SCREENS.get(name) ?? home)(root, signal, ...ids.map(Number));
  } catch (error) {
    if (!error.messages) throw error;
    if (signal.aborted) return;
    trail();
    fill(root, h(".card.narrow", notices(error.messages), h("a.button", { href: "#/" }, "Back to the start")));
  }
}

// A file that misses the drop zone would otherwise replace the page.
for (const name of ["dragover", "drop"]) {
  addEventListener(name, (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
}
addEventListener("hashchange", show);
show();
