// A report's sections: the same charts and tables as in the downloaded page.

import { button, fill, h } from "./dom.js";
import { titled } from "./words.js";

const FIRST_ROWS = 30;
const FIRST_GROUPED_ROWS = 400;
const CONFIG = { responsive: true, displaylogo: false, modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]] };
let loading;

/** Plotly is several megabytes, so it is loaded when the first chart is wanted. */
export function plotly() {
  return (loading ??= new Promise((resolve, reject) => {
    const failed = () => {
      loading = null;
      reject();
    };
    document.head.append(h("script", { src: "/static/plotly.min.js", onload: () => resolve(window.Plotly), onerror: failed }));
  }));
}

export function chart(figure, title, signal) {
  const element = h(".chart", { role: "figure", "aria-label": title, style: { "min-height": `${figure.layout.height}px` } });
  const draw = (Plotly) => {
    if (!element.isConnected) return;
    Plotly.newPlot(element, { ...structuredClone(figure), config: CONFIG });
    signal.addEventListener("abort", () => Plotly.purge(element));
  };
  plotly().then(draw, () => fill(element, h("p.soft", "The chart could not be loaded. Is taktline still running?")));
  return element;
}

export function sections(list, signal) {
  const section = ({ title, text, chart: figure, table, grouped, paged }) =>
    h("section.card.section", { class: { paged } }, h("h2", title), text && h("p.soft", text), figure && chart(figure, title, signal), table && rows(table, grouped));
  return list.map(section);
}

/** For the printer: every row, and the charts drawn at once. `parent` must be in the document. */
export function wholeSections(parent, list) {
  fill(parent);
  for (const { title, text, chart: figure, table, grouped } of list) {
    const drawing = figure && h(".chart", !window.Plotly && "The chart was not loaded yet. Print again to get it.");
    const all = table && rows(table, grouped, Infinity);
    parent.append(h("section.section", h("h2", title), text && h("p.soft", text), drawing, all));
    if (figure) window.Plotly?.newPlot(drawing, structuredClone(figure));
  }
}

function rows(table, grouped, first = grouped ? FIRST_GROUPED_ROWS : FIRST_ROWS) {
  const element = h("div");
  const draw = (count) => {
    const shown = table.rows.slice(0, count);
    const all = table.rows.length;
    fill(
      element,
      grouped ? groups(table, shown) : h(".wide", plain(table.header, table.numeric, shown)),
      shown.length < all && button(".quiet", `Show all ${all.toLocaleString("en")} rows`, () => draw(all)),
      shown.length === all && all < table.size && h("p.soft", `The workbook has all ${table.size.toLocaleString("en")} rows.`),
    );
  };
  draw(first);
  return element;
}

export function plain(header, numeric, rows) {
  const cells = (tag, row) => h("tr", row.map((cell, at) => h(tag, { class: { number: numeric[at] } }, cell)));
  return h("table.plain", h("thead", cells("th", header)), h("tbody", rows.map((row) => cells("td", row))));
}

function groups({ header, numeric }, rows) {
  const blocks = [];
  for (const [name, ...rest] of rows) {
    if (blocks.at(-1)?.name !== name) blocks.push({ name, rows: [] });
    blocks.at(-1).rows.push(rest);
  }
  const block = ({ name, rows }) => h(".group", h("h3", titled(header[0], name)), plain(header.slice(1), numeric.slice(1), rows));
  return h(".groups", blocks.map(block));
}
