// The page's state, and the controls that change it.

/** The width of the whole page, and of one of its two columns, when it is printed. */
const PAPER = { page: 690, column: 360 };

function main() {
  /** @type {Data} */
  const data = JSON.parse(find("#data").textContent ?? "");
  expandAnatomy(data);
  const names = data.features.map((name) => name.toLowerCase());
  const slider = /** @type {HTMLInputElement} */ (find("#slider"));
  const box = /** @type {HTMLInputElement} */ (find("#search"));
  /** @type {TableState} */
  const table = { column: data.ranked ? "rank" : "number", descending: false, rows: FIRST_ROWS };
  let printing = false;
  let drawnWidth = 0;

  function show() {
    const fit = unpack(data, data.stops[slider.valueAsNumber]);
    const search = searchFor(names, fit, box.value);
    drawnWidth = find("main").clientWidth;
    find("#lambda").textContent = `λ = ${fit.stop.lambda}`;
    find("#readout").textContent = fit.stop.readout;
    find("#found").textContent = describeSearch(data, fit, search);
    slider.setAttribute("aria-valuetext", fit.stop.lambda);
    for (const button of find("#rules").children) {
      button.setAttribute("aria-pressed", String(fit.stop.rules?.includes(button.textContent ?? "") ?? false));
    }
    showPicture(data, fit, search, printing ? PAPER.page : drawnWidth);
    showTable(data, fit, search, table);
    for (const chart of data.charts) {
      const plot = find(`#${chart.name} .plot`);
      const { lambdas } = chart;
      const alone = plot.matches(":last-child:nth-child(odd) > *");
      const width = !printing ? plot.clientWidth : alone ? PAPER.page : PAPER.column;
      const cursors = lambdas?.slice(fit.stop.index, fit.stop.index + 1) ?? [];
      /** @param {number} at */
      const pick = (at) => moveToNearest((stop) => Math.abs((lambdas?.[stop.index] ?? Infinity) - at));
      plot.replaceChildren(drawChart(chart, width, cursors, lambdas && pick));
      find(`#${chart.name} .legend`).replaceChildren(...drawLegend(chart));
    }
  }

  /** @param {(stop: Stop) => number} distance */
  function moveToNearest(distance) {
    const distances = data.stops.map(distance);
    slider.valueAsNumber = distances.indexOf(Math.min(...distances));
    show();
  }

  slider.max = String(data.stops.length - 1);
  slider.addEventListener("input", show);
  box.addEventListener("input", show);
  find("main").classList.toggle("single", data.stops.length === 1);
  find("#ramp").style.background = `linear-gradient(to right, ${data.paints.map((paint) => paint.fill)})`;

  for (const rule of new Set(data.stops.flatMap((stop) => stop.rules ?? []).sort())) {
    const button = html("button", {}, [rule]);
    button.addEventListener("click", () => {
      const here = data.stops[slider.valueAsNumber].index;
      moveToNearest((stop) => (stop.rules?.includes(rule) ? Math.abs(stop.index - here) : Infinity));
    });
    find("#rules").append(button);
  }
  for (const header of find("#table").querySelectorAll("th")) {
    header.addEventListener("click", () => {
      const column = header.dataset.column ?? "";
      table.descending = column === table.column ? !table.descending : column !== "number" && column !== "hub";
      table.column = column;
      show();
    });
  }
  find("#more").addEventListener("click", () => {
    table.rows *= 10;
    show();
  });
  find("#picture").addEventListener("click", (event) => {
    const feature = /** @type {Element} */ (event.target).closest("[data-feature]")?.getAttribute("data-feature");
    const name = feature ? data.features[Number(feature)] : "";
    box.value = name === box.value ? "" : name;
    show();
  });
  addEventListener("resize", () => find("main").clientWidth !== drawnWidth && show());
  for (const type of ["beforeprint", "afterprint"]) {
    addEventListener(type, () => {
      printing = type === "beforeprint";
      show();
    });
  }
  moveToNearest((stop) => Math.abs(stop.index - data.chosen));
}
