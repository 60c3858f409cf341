// Fits charts and tables to the paper when a page is printed, and draws a report's charts. It goes with paper.css.
(() => {
  /** The pixels between the margins of A4, the narrower paper, less a few for rounding. */
  const PAPER = 680;
  /** A dispatch list's few columns wrap instead. */
  const TABLES = ":is(.wide, .group) > table:has(thead):not(.fitted, .dispatch *)";

  /** Plotly draws at the window's width. With a view box, the same drawing scales to any other. */
  function scale(chart) {
    for (const svg of chart.querySelectorAll(".main-svg")) {
      const [width, height] = [svg.getAttribute("width"), svg.getAttribute("height")];
      svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
      chart.style.setProperty("--shape", `${width} / ${height}`);
    }
  }

  /** The columns' numbers, in runs that fit the paper. Each run begins with those that name the rows. */
  function runsOf(table) {
    const headings = [...table.tHead.lastElementChild.cells];
    const widths = headings.map((heading) => heading.offsetWidth);
    const names = table.closest(".handout") ? [0, 1] : [0];
    const width = (run) => run.reduce((sum, at) => sum + widths[at], 0);
    const runs = [[...names]];
    for (let at = names.length; at < widths.length; at++) {
      const isFull = width([...runs.at(-1), at]) > PAPER && runs.at(-1).length > names.length;
      if (isFull) runs.push([...names]);
      runs.at(-1).push(at);
    }
    return runs;
  }

  /** A block's title moves into its table's head, which is repeated on each page. */
  function repeatTitle(title) {
    const table = title.nextElementSibling;
    const row = table.tHead.insertRow(0);
    row.className = "title on-paper";
    Object.assign(row.insertCell(), { textContent: title.textContent, colSpan: table.rows[1].cells.length });
    title.classList.add("on-screen");
  }

  function withColumns(table, run) {
    const copy = table.cloneNode(true);
    for (const row of copy.rows) row.replaceChildren(...[...row.cells].filter((_, at) => run.includes(at)));
    copy.classList.add("on-paper");
    return copy;
  }

  /** A table that is too wide goes on below itself. All are measured in one go, since layout is slow. */
  function split(tables) {
    for (const table of tables) table.classList.add("fitted", "narrowest");
    const runs = tables.map(runsOf);
    tables.forEach((table, at) => {
      table.classList.remove("narrowest");
      if (runs[at].length === 1) return;
      table.before(...runs[at].map((run) => withColumns(table, run)));
      table.classList.add("on-screen");
    });
  }

  addEventListener("beforeprint", () => {
    // The app lays out what it prints on this event.
    dispatchEvent(new Event("paper"));
    for (const fold of document.querySelectorAll("details:not([open], .menu)")) {
      fold.open = true;
      fold.dataset.unfolded = "";
    }
    document.querySelectorAll(".chart").forEach(scale);
    document.querySelectorAll(".group > h3:has(+ table > thead):not(.on-screen)").forEach(repeatTitle);
    split([...document.querySelectorAll(TABLES)]);
  });

  addEventListener("afterprint", () => {
    for (const svg of document.querySelectorAll(".main-svg")) svg.removeAttribute("viewBox");
    for (const copy of document.querySelectorAll(".on-paper")) copy.remove();
    for (const title of document.querySelectorAll("h3.on-screen")) title.classList.remove("on-screen");
    for (const table of document.querySelectorAll("table.fitted")) table.classList.remove("fitted", "on-screen");
    for (const fold of document.querySelectorAll("[data-unfolded]")) {
      fold.open = false;
      delete fold.dataset.unfolded;
    }
  });

  addEventListener("DOMContentLoaded", () => {
    const buttons = [["zoom2d", "pan2d", "resetScale2d", "toImage"]];
    const config = { responsive: true, displaylogo: false, modeBarButtons: buttons };
    const charts = JSON.parse(document.getElementById("charts")?.textContent ?? "{}");
    for (const [id, chart] of Object.entries(charts)) Plotly.newPlot(id, { ...chart, config });
  });
})();

// Nobody can unfold the notes on paper.
addEventListener("beforeprint", () => document.querySelector(".notes")?.setAttribute("open", ""));
