// What should we buy? The page of `invest`.

import * as api from "./api.js";
import { asking, entry, field, memory, option, step, typed } from "./asking.js";
import { fill, h } from "./dom.js";
import { Prices } from "./prices.js";
import { trail } from "./widgets.js";

const AIMS = [
  { key: "budget", title: "I have a budget", text: "The most output for it", asks: "Budget" },
  { key: "target", title: "I need more output", text: "The cheapest way to reach it", asks: "Good units an hour" },
  { key: "pareto", title: "I want an overview", text: "What each sum would buy" },
  { key: "places", title: "I have floor space", text: "Where buffers do most good", asks: "Buffer places in all" },
];
const WORDS = {
  title: "What should we buy?",
  intro: "Hundreds of variants of your line are simulated, to find where a machine or a buffer place pays best.",
  action: "Find the best purchase",
  note: h("span.soft", "Prices and the margin are saved with the plant."),
};

export async function invest(root, signal, id) {
  const [plant, prices, catalogue] = await Promise.all([api.get(`/plants/${id}`), Prices.open(id), api.catalogue()]);
  if (signal.aborted) return;
  trail([plant.name, `/plants/${id}`], [WORDS.title]);
  const { options } = catalogue.verbs.find(({ name }) => name === "invest");
  const { kept, keep } = memory("invest", id);
  const known = { ...plant.defaults.invest, ...kept.options };
  let aim = AIMS.find(({ key }) => (kept.aim ? key === kept.aim : key in known)) ?? AIMS[0];

  const amounts = AIMS.filter(({ asks }) => asks).map(({ key, asks }) => {
    const control = entry(key, { id: `option-${key}`, value: known[key] });
    return { key, control, element: field(asks, control, options.find(({ name }) => name === key).help) };
  });
  const choose = (chosen) => {
    aim = chosen;
    for (const { key, element } of amounts) element.hidden = key !== aim.key;
  };
  const card = (own) =>
    option("aim", own.key, own === aim, () => choose(own), h("strong", own.title), h("small.soft", own.text));
  const limit = entry("time_limit", { id: "option-time_limit", value: known.time_limit, placeholder: 10 });

  const send = async () => {
    const amount = amounts.find(({ key }) => key === aim.key);
    const asked = { [aim.key]: amount ? typed(amount.control) : true, time_limit: typed(limit) };
    keep({ aim: aim.key, options: asked });
    if (!asked[aim.key]) throw new api.Refusal(0, "", [{ option: aim.key, text: "Give a number." }]);
    await prices.save();
    if (aim.key !== "places" && !prices.saved.stages.some(isPriced)) {
      throw new api.Refusal(0, "Nothing is for sale yet. Give the price of a machine or of a buffer place.");
    }
    return api.post("/jobs", { plant: id, verb: "invest", options: asked, name: nameOf(aim, asked[aim.key]) });
  };

  const aims = h(".questions.across", { role: "radiogroup", "aria-label": "Your aim" }, AIMS.map(card));
  const seconds = field("Time limit (s)", limit, "How long to search. A long line gains from more.");
  const steps = [
    step("What is your aim?", aims, h(".fields.three", amounts.map(({ element }) => element), seconds)),
    step("What does more output earn?", prices.terms()),
    step("What is for sale?", h(".wide", prices.stages())),
  ];
  fill(root, asking(WORDS, send, steps));
  choose(aim);
}

const isPriced = ({ cells }) => cells["machine cost"] || cells["buffer cost"];

function nameOf({ key }, amount) {
  const names = {
    budget: `What to buy for ${amount}`,
    target: `What to buy for ${amount} units an hour`,
    pareto: "What money buys",
    places: `Where to put ${amount} buffer places`,
  };
  return names[key].slice(0, 200);
}
