// The page's state, and the controls that change it.

/** @returns {void} */
function main() {
  const data = readData();
  const names = data.features.map((name) => name.toLowerCase());
  const { stops } = data.classes[0];
  const slider = /** @type {HTMLInputElement} */ (find("#slider"));
  const box = /** @type {HTMLInputElement} */ (find("#search"));
  const classes = /** @type {HTMLSelectElement | null} */ (document.querySelector("#class"));
  const choices = /** @type {HTMLSelectElement | null} */ (document.querySelector("#choice"));
  /** @type {TableState} */
  const table = { column: data.ranked ? "rank" : "number", descending: false, rows: FIRST_ROWS, listed: new Map() };
  const home = stops.findIndex((stop) => stop.index === data.chosen);
  let fit = unpack(data, 0, home);
  let search = searchFor(names, fit, "");
  let choice = "";
  let printing = false;

  /** @returns {void} */
  function show() {
    const shownClass = classes?.selectedIndex ?? 0;
    if (shownClass !== fit.class || stops[slider.valueAsNumber].index !== fit.stop.index) {
      [fit, choice] = [unpack(data, shownClass, slider.valueAsNumber), ""];
      table.listed.clear();
    }
    search = searchFor(names, fit, box.value);
    showControls(data, fit, search);
    showPicture(data, fit, search, choice, printing ? PAPER.page : find("main").clientWidth);
    showTable(data, fit, search, table);
    for (const shared of data.charts) {
      const chart = shared.name === "paths" && fit.class > 0 ? data.classes[fit.class].paths : shared;
      find(`#${shared.name}`).hidden = !chart;
      if (chart) showChart(chart, printing, chart.lambdas?.slice(fit.stop.index, fit.stop.index + 1) ?? [], chart.lambdas && picker(chart));
    }
  }

  /** @returns {void} */
  function showInPlace() {
    keepInPlace(partInView(), show);
  }

  /**
   * @param {Chart} chart over λ
   * @returns {(at: number) => void}
   */
  function picker({ name, lambdas }) {
    return (at) => {
      slideToNearest((stop) => Math.abs((lambdas?.[stop.index] ?? Infinity) - at));
      keepInPlace(find(`#${name}`), show);
    };
  }

  /** @param {(stop: Stop) => number} distance */
  function slideToNearest(distance) {
    const distances = stops.map(distance);
    slider.valueAsNumber = distances.indexOf(Math.min(...distances));
  }

  /** @param {string} name of a cluster or a module of the fit that the controls are set to */
  function choose(name) {
    box.value = "";
    show();
    choice = name;
    show();
  }

  slider.max = String(stops.length - 1);
  slider.valueAsNumber = home;
  for (const control of [slider, box, classes]) control?.addEventListener("input", showInPlace);
  find("main").classList.toggle("single", stops.length === 1);
  find("#back").addEventListener("click", () => {
    slider.valueAsNumber = home;
    showInPlace();
  });
  for (const rule of new Set(stops.flatMap((stop) => stop.rules ?? []).sort())) {
    const button = html("button", { "data-rule": rule }, [rule]);
    button.addEventListener("click", () => {
      slideToNearest((stop) => (stop.rules?.includes(rule) ? Math.abs(stop.index - fit.stop.index) : Infinity));
      showInPlace();
    });
    find("#rules").append(button);
  }
  find("#picture").addEventListener("click", (event) => {
    const feature = /** @type {Element} */ (event.target).closest("[data-feature]")?.getAttribute("data-feature");
    const name = feature ? data.features[Number(feature)] : "";
    box.value = name === box.value ? "" : name;
    keepInPlace(find("#map"), show);
  });
  choices?.addEventListener("input", () => {
    const name = choices.value;
    keepInPlace(find("#map"), () => choose(name));
  });
  // A place in either table leads to its slices.
  addEventListener("click", (event) => {
    const { target, owner } = /** @type {HTMLElement | null} */ (/** @type {Element} */ (event.target).closest("[data-target]"))?.dataset ?? {};
    if (!target) return;
    if (owner) slider.valueAsNumber = home;
    if (owner && classes) classes.selectedIndex = Number(owner);
    choose(target);
    scrollToPart(find("#map"));
    choices?.focus({ preventScroll: true });
  });
  steerTable(table, () => showTable(data, fit, search, table));

  const suffix = () => data.classes[fit.class].suffix;
  offerFigures((figure) => (figure.id === "map" ? `modules${suffix()}` : figure.id === "paths" ? `paths${suffix()}` : figure.id));
  offerTable("modules", () => tableToSave(data, fit, search, table));
  /** @type {Fit[]} */
  const chosenFits = [];
  offerShared(data.clusters, (row) => {
    const { modules } = (chosenFits[row.class] ??= unpack(data, row.class, home));
    return (row.modules ?? []).flatMap((k) => modules[k].members.map((j) => data.features[j]));
  });
  drawAndRedraw((onPaper) => {
    // The table can break across sheets, so on paper it goes first and fills the one with the summary.
    if (onPaper !== printing) find("#modules")[onPaper ? "after" : "before"](find("#map"));
    printing = onPaper;
    show();
  });
}

/**
 * @param {Data} data
 * @param {Fit} fit
 * @param {Search} search
 */
function showControls(data, fit, search) {
  const { lambda, readout, rules, index } = fit.stop;
  const away = index !== data.chosen;
  find("#lambda").textContent = `λ = ${lambda}`;
  find("#readout").textContent = readout;
  find("#found").textContent = describeSearch(data, fit, search);
  find("#slider").setAttribute("aria-valuetext", lambda);
  find("main").classList.toggle("away", away);
  find("#back").setAttribute("aria-pressed", String(!away));
  for (const button of find("#rules").querySelectorAll("[data-rule]")) {
    button.setAttribute("aria-pressed", String(rules?.includes(button.textContent ?? "") ?? false));
  }
}
