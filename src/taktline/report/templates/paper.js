// Fits charts and tables to the paper when a page is printed, and draws a report's charts. It goes with paper.css.
(() => {
  /** The pixels between the margins of A4, the narrower paper, less a frame's. */
  const PAPER = 680;
  /** Of the type on paper, over that on the screen. */
  const SMALLER = 0.82;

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
    const factor = table.closest(".handout") ? 1 : SMALLER;
    const widths = headings.map((heading) => heading.offsetWidth * factor);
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

  function withColumns(table, run) {
    const copy = table.cloneNode(true);
    for (const row of copy.rows) row.replaceChildren(...[...row.cells].filter((_, at) => run.includes(at)));
    copy.classList.add("on-paper");
    return copy;
  }

  /** A table that is too wide goes on below itself. All are measured in one go, since layout is slow. */
  function split(tables) {
    for (const table of tables) table.style.width = "min-content";
    const runs = tables.map(runsOf);
    tables.forEach((table, at) => {
      table.style.width = "";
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
    split([...document.querySelectorAll(":is(.wide, .group) > table:has(thead):not(.on-paper, .on-screen)")]);
  });

  addEventListener("afterprint", () => {
    for (const svg of document.querySelectorAll(".main-svg")) svg.removeAttribute("viewBox");
    for (const copy of document.querySelectorAll("table.on-paper")) copy.remove();
    for (const table of document.querySelectorAll("table.on-screen")) table.classList.remove("on-screen");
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
