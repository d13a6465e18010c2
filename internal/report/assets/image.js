// Drawing the coefficients of a grid of features as an image.

/**
 * @param {Data} data
 * @param {Fit} fit
 * @param {number} width the most that the image may take
 * @param {Search} search
 * @returns {SVGElement}
 */
function drawImage(data, fit, width, search) {
  const [rows, columns] = data.shape;
  const cell = Math.min(width / columns, 480 / rows, 48);
  /** @type {Map<string, string>} */
  const areas = new Map();
  for (let row = 0; row < rows; row++) {
    for (let start = 0, end = 1; start < columns; start = end++) {
      const module = fit.moduleOf[row * columns + start];
      while (end < columns && fit.moduleOf[row * columns + end] === module) end++;
      const color = (module?.paint ?? paintOf(data, 0)).fill;
      areas.set(color, `${areas.get(color) ?? ""}M${start} ${row}H${end}v1H${start}z`);
    }
  }
  const line = { fill: "none", stroke: "#1f2933", "vector-effect": "non-scaling-stroke" };
  const root = drawing(columns * cell, rows * cell, "The coefficients as an image");
  fill(root, { viewBox: `0 0 ${columns} ${rows}`, class: "image" }, [
    svg("title"),
    ...[...areas].map(([color, d]) => svg("path", { d, fill: color, "shape-rendering": "crispEdges" })),
    svg("path", { ...line, d: outline(data.shape, (j) => fit.moduleOf[j]), opacity: Math.min(0.3, cell / 40) }),
    svg("path", { ...line, d: outline(data.shape, (j) => search.features.has(j) || undefined), "stroke-width": 2.5, class: "found" }),
  ]);
  followPointer(data, fit, root, root, data.shape, (cell) => cell);
  return root;
}

/**
 * Keeps the feature under the pointer in the root's data, for a click, and in its title.
 * @param {Data} data
 * @param {Fit} fit
 * @param {SVGElement} root whose first child is a title
 * @param {SVGElement} grid
 * @param {number[]} shape
 * @param {(cell: number) => number} featureAt −1 for none
 */
function followPointer(data, fit, root, grid, [rows, columns], featureAt) {
  /** @type {(share: number, n: number) => number} */
  const index = (share, n) => Math.min(Math.max(Math.floor(share * n), 0), n - 1);
  for (const type of /** @type {const} */ (["pointerdown", "pointermove"])) {
    root.addEventListener(type, (event) => {
      const box = grid.getBoundingClientRect();
      const feature = featureAt(index((event.clientY - box.top) / box.height, rows) * columns + index((event.clientX - box.left) / box.width, columns));
      root.dataset.feature = feature < 0 ? "" : String(feature);
      root.children[0].textContent = feature < 0 ? "" : describeFeature(data.features[feature], fit.moduleOf[feature]);
    });
  }
}

/**
 * @param {number[]} shape
 * @param {(feature: number) => unknown} regionOf undefined outside every region
 * @returns {string} a path along the borders between regions
 */
function outline([rows, columns], regionOf) {
  /** @type {(row: number, column: number) => unknown} */
  const at = (row, column) =>
    row < 0 || row >= rows || column < 0 || column >= columns ? undefined : regionOf(row * columns + column);
  let d = "";
  for (let row = 0; row <= rows; row++) {
    for (let column = 0; column <= columns; column++) {
      if (at(row, column) !== at(row, column - 1)) d += `M${column} ${row}v1`;
      if (at(row, column) !== at(row - 1, column)) d += `M${column} ${row}h1`;
    }
  }
  return d;
}
