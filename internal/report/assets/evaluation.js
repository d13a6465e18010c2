// The page of an evaluation, which has charts and no controls.

/** @returns {void} */
function showEvaluation() {
  /** @type {{charts: Chart[], clusters: ClusterTable | null}} */
  const { charts, clusters } = JSON.parse(find("#data").textContent ?? "");
  offerFigures((figure) => figure.id);
  offerShared(clusters, (row) => expandNames(row.names));
  drawAndRedraw((printing) => charts.forEach((chart) => showChart(chart, printing, [])));
}
