// Who stands where in a balance, who has moved, and the way to a new line-up when someone is absent.

import { absentees, absentOf } from "./absence.js";
import * as api from "./api.js";
import { button, fill, h } from "./dom.js";
import { attempt, go } from "./widgets.js";
import { counted, share } from "./words.js";

const LIST = new Intl.ListFormat("en-GB");
const LONGEST_NAME = 80;

/** Whether the line-up is what its reader wants first: where tasks cannot be dragged, or someone is missing. */
export const leads = (board) => board.people.length > 0 && (board.bundled || board.people.some(({ absent }) => absent));

/** `others` are the plant's jobs, the newest first, and `verb` is the catalogue's entry for balance. */
export function lineUp({ job, board, report, others, verb }) {
  const stage = h(".card.section.line-up");
  const hasToday = board.people.some(({ today }) => today);
  const earlier = others.find(({ id, outcome }) => id < job.id && isBalanced(outcome));
  fill(stage, roster(board, hasToday && sinceToday));
  const compare = attempt(async () => {
    const before = await api.post(`/jobs/${earlier.id}/check`, {});
    if (before.people.length) fill(stage, roster(board, since(before, earlier.name)));
  });
  if (!hasToday && earlier) compare();
  return h(".staffing", stage, again(job, board, report, verb));
}

const isBalanced = (outcome) => outcome?.kind === "balance" && ["optimal", "feasible"].includes(outcome.status);

const stationOf = (board, name) => board.stations.find(({ operator }) => operator === name);

/** A comparison has the `name` of what it compares with, and gives each person's `change`, or null for none. */
const sinceToday = {
  name: "today's line",
  change: ({ today, moved }, station) => (today ? moved && `Was at ${placeName(today)}` : station && "Joins the line"),
};

const placeName = (label) => (/^\d+$/.test(label) ? `station ${label}` : label);

function since(before, name) {
  const change = (person, station) => {
    const old = stationOf(before, person.name);
    if (!old) return station && "Joins the line";
    const [had, has] = [old, station].map((one) => one?.tasks.map(({ id }) => id) ?? []);
    const [takes, leaves] = [has.filter((id) => !had.includes(id)), had.filter((id) => !has.includes(id))];
    const shares = (one) => one.tasks.map((task) => `${task.id} ${share(task.share)}`).sort().join();
    const isSameWork = !takes.length && !leaves.length;
    // On a bundle line the numbers are no places, and only the work tells of a move.
    const words = [
      !before.bundled && old.number !== station?.number && `Was at station ${old.number}`,
      takes.length > 0 && `Takes on ${takes.join(", ")}`,
      leaves.length > 0 && `Gives up ${leaves.join(", ")}`,
      isSameWork && shares(old) !== shares(station) && "The same tasks, in new shares",
    ];
    return words.filter(Boolean).join(". ");
  };
  return { name: `“${name}”`, change };
}

function roster(board, comparison) {
  const entry = (person) => {
    const station = stationOf(board, person.name);
    return { person, station, change: comparison && comparison.change(person, station) };
  };
  const place = ({ station }) => station?.number ?? Number.MAX_SAFE_INTEGER;
  const entries = board.people.filter(({ absent }) => !absent).map(entry).sort((a, b) => place(a) - place(b));
  const absent = board.people.filter((person) => person.absent).map(({ name }) => name);
  const changed = entries.filter(({ change }) => change).length;
  const row = ({ person, station, change }) =>
    h(
      "tr",
      { class: { moved: change } },
      h("td", station ? (station.label ?? station.number) : "–"),
      h("th", { scope: "row" }, person.name),
      h("td", station ? station.tasks.map(work) : "Not needed"),
      h("td.number", station && board.cycle_time > 0 && share(station.load / board.cycle_time)),
      comparison && h("td", change || h("span.soft", "No change")),
    );
  const headings = [h("th", "Station"), h("th", "Operator"), h("th", "Work"), h("th.number", "Busy")];
  return [
    h("h2", "Who stands where"),
    h(
      "p.soft",
      absent.length ? `Absent: ${LIST.format(absent)}.` : "Everyone is here.",
      comparison && ` Compared with ${comparison.name}: a change for ${counted(changed, "operator")}.`,
    ),
    h("table.plain", h("thead", h("tr", headings, comparison && h("th", "Change"))), h("tbody", entries.map(row))),
  ];
}

function work(task) {
  const part = task.share < 1 && h("span.soft", ` (${share(task.share)} of the pieces)`);
  return h("span.work", h("strong", task.id), task.description && ` ${task.description}`, part);
}

/** Balances the plant's tables as they are now, with this result's options. */
function again(job, board, report, verb) {
  const away = board.people.filter((person) => person.absent).map(({ name }) => name);
  let absent = absentOf(board.people, new Set(away));
  const solve = attempt(async () => {
    const kept = verb.options.map(({ name }) => [name, report.options[name]]);
    const options = { ...Object.fromEntries(kept), absent: absent.length ? absent : null };
    const listed = `Line-up without ${LIST.format(absent)}`;
    const short = listed.length <= LONGEST_NAME ? listed : `Line-up with ${absent.length} absent`;
    const name = absent.length ? short : "Line-up";
    go(`/jobs/${(await api.post("/jobs", { plant: job.plant, verb: verb.name, options, name })).id}`);
  });
  const ticks = absentees(board.people, absent, (names) => (absent = names));
  return h(".card.section", ticks, button(".primary", "Get the new line-up", solve));
}
