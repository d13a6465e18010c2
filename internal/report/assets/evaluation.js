// The page of an evaluation, which has charts and no controls.

/** @returns {void} */
function showCharts() {
  /** @type {Chart[]} */
  const charts = JSON.parse(find("#data").textContent ?? "");
  /** @returns {void} */
  function show() {
    for (const chart of charts) {
      const plot = find(`#${chart.name} .plot`);
      plot.replaceChildren(drawChart(chart, plot.clientWidth, []));
      find(`#${chart.name} .legend`).replaceChildren(...drawLegend(chart));
    }
  }
  addEventListener("resize", show);
  show();
}
