// The table of modules.

/**
 * @typedef {object} TableState
 * @property {string} column
 * @property {boolean} descending
 * @property {number} rows
 * @property {Map<Module, number>} listed how many members the reader has asked to see
 */

const FIRST_ROWS = 20;
const FIRST_MEMBERS = 12;
/** The stability, in percent, from which a module leads its equals in a ranked table. */
const STABLE = 50;

/**
 * @param {TableState} state
 * @param {() => void} redraw
 */
function steerTable(state, redraw) {
  for (const header of find("#table").querySelectorAll("th")) {
    header.addEventListener("click", () => {
      const column = header.dataset.column ?? "";
      state.descending = column === state.column ? !state.descending : !/number|place|members/.test(column);
      state.column = column;
      redraw();
    });
  }
  find("#more").addEventListener("click", () => {
    const shown = state.rows;
    state.rows *= 10;
    redraw();
    focusOn(/** @type {HTMLElement} */ (find("#rows").children[shown]));
  });
}

/**
 * @param {Data} data
 * @param {Fit} fit
 * @param {Search} search
 * @param {TableState} state
 * @returns {Module[]} those that the search leaves, in the table's order
 */
function tabled(data, fit, search, state) {
  const compare = comparison(data, state.column);
  return fit.modules.filter((module) => !search.query || search.modules.has(module)).sort((a, b) => (state.descending ? compare(b, a) : compare(a, b)));
}

/**
 * @param {Data} data
 * @param {Fit} fit
 * @param {Search} search
 * @param {TableState} state
 */
function showTable(data, fit, search, state) {
  const modules = tabled(data, fit, search, state);
  const shown = modules.slice(0, state.rows);
  const headers = [...find("#table").querySelectorAll("th")];
  const columns = headers.map((header) => header.dataset.column ?? "");

  find("#rows").replaceChildren(...shown.map((module) => html("tr", {}, columns.map((column) => drawCell(data, module, column, search, state)))));
  find("#modules").classList.toggle("empty", shown.length === 0);
  find("#modules").classList.toggle("stable", fit.stop.stability !== undefined);
  find("#modules").classList.toggle("tested", fit.stop.clusters !== undefined);
  find("#shown").textContent = shown.length < modules.length ? `The first ${shown.length} of ${count(modules.length, "row")}.` : "";
  find("#more").hidden = shown.length === modules.length;
  for (const header of headers) {
    const direction = state.descending ? "descending" : "ascending";
    if (header.dataset.column === state.column) header.setAttribute("aria-sort", direction);
    else header.removeAttribute("aria-sort");
  }
}

/**
 * @param {Data} data
 * @param {Fit} fit
 * @param {Search} search
 * @param {TableState} state
 * @returns {(string | number)[][]} the headings, and every row with all its members
 */
function tableToSave(data, fit, search, state) {
  const { stop } = fit;
  const { name } = data.classes[fit.class];
  /** @type {[string, unknown, (module: Module) => string | number | undefined][]} */
  const all = [
    ["class", name, () => name],
    ["lambda", true, () => stop.lambda],
    ["module", true, (module) => module.number],
    ["coefficient", true, (module) => module.coefficient],
    ["effect_per_sd", stop.effects, (module) => module.effect],
    ["size", true, (module) => module.members.length],
    ["confirmed_cluster", stop.clusters, (module) => module.cluster || undefined],
    ["stability", stop.stability, (module) => (module.stability ?? 0) / 100],
    ["first_lambda", true, (module) => module.since],
    ["place", stop.places, (module) => module.place],
    ["hub", stop.hubs, (module) => data.features[module.hub ?? 0]],
    ["members", true, (module) => module.members.map((j) => data.features[j]).join()],
  ];
  const columns = all.filter(([, present]) => present);
  return [columns.map(([heading]) => heading), ...tabled(data, fit, search, state).map((module) => columns.map(([, , cell]) => cell(module) ?? "NA"))];
}

/**
 * @param {Data} data
 * @param {string} column
 * @returns {(a: Module, b: Module) => number}
 */
function comparison({ features, layout }, column) {
  const byName = new Intl.Collator("en", { numeric: true }).compare;
  switch (column) {
    case "coefficient":
      return (a, b) => a.coefficient - b.coefficient;
    case "effect":
      return (a, b) => Math.abs(a.effect ?? 0) - Math.abs(b.effect ?? 0);
    case "rank":
      return (a, b) => a.pValue - b.pValue || Number((b.stability ?? 0) >= STABLE) - Number((a.stability ?? 0) >= STABLE) || Math.abs(b.effect ?? 0) - Math.abs(a.effect ?? 0);
    case "cluster":
      return (a, b) => b.pValue - a.pValue || b.cluster - a.cluster;
    case "size":
      return (a, b) => a.members.length - b.members.length;
    case "stability":
      return (a, b) => (a.stability ?? 0) - (b.stability ?? 0);
    case "since":
      return (a, b) => Number(a.since) - Number(b.since);
    case "place":
    case "place-and-members":
      return layout === "tree" ? (a, b) => byName(a.place, b.place) : (a, b) => a.members[0] - b.members[0];
    case "members":
      return (a, b) => byName(features[a.hub ?? a.members[0]], features[b.hub ?? b.members[0]]);
    default:
      return (a, b) => a.number - b.number;
  }
}

/**
 * @param {Data} data
 * @param {Module} module
 * @param {string} column
 * @param {Search} search
 * @param {TableState} state
 * @returns {HTMLElement}
 */
function drawCell(data, module, column, search, state) {
  const cell = html("td", { class: column });
  switch (column) {
    case "coefficient":
      cell.append(formatNumber(module.coefficient), html("span", { class: "swatch", style: `background:${module.paint.fill};color:${module.paint.line}` }));
      break;
    case "effect":
      cell.append(formatNumber(module.effect ?? 0));
      break;
    case "size":
      cell.append(module.members.length.toLocaleString("en"));
      break;
    case "cluster":
      cell.append(module.cluster ? String(module.cluster) : "");
      break;
    case "stability":
      cell.append(module.stability === undefined ? "" : `${module.stability}%`);
      break;
    case "since":
      cell.append(module.since);
      break;
    case "place":
      cell.append(data.anatomy && module.place ? html("button", { class: "link", "data-target": `Module ${module.number}` }, [module.place]) : module.place);
      break;
    case "place-and-members": {
      const place = drawCell(data, module, "place", search, state);
      listMembers(place.appendChild(html("small", { class: "members" })), data, module, search, state);
      return place;
    }
    case "members":
      listMembers(cell, data, module, search, state);
      break;
    default:
      cell.append(String(module.number));
  }
  return cell;
}

/**
 * Lists any hub, the features that were searched for, and then the others.
 * @param {HTMLElement} cell
 * @param {Data} data
 * @param {Module} module
 * @param {Search} search
 * @param {TableState} state
 */
function listMembers(cell, data, module, search, state) {
  const limit = state.listed.get(module) ?? FIRST_MEMBERS;
  const hub = module.hub === undefined ? [] : [module.hub];
  const ordered = [...new Set([...hub, ...module.members.filter((j) => search.features.has(j)), ...module.members])];
  const names = ordered.slice(0, limit).flatMap((j, k) => [
    k > 0 ? ", " : "",
    html(search.features.has(j) ? "mark" : "span", j === module.hub ? { class: "hub" } : {}, [data.features[j]]),
  ]);
  cell.replaceChildren();
  fill(cell, {}, names);
  if (ordered.length <= limit) return;
  const more = html("button", { class: "link" }, [`and ${(ordered.length - limit).toLocaleString("en")} more`]);
  more.addEventListener("click", () => {
    state.listed.set(module, limit * 20);
    listMembers(cell, data, module, search, state);
    focusOn(/** @type {HTMLElement} */ (cell.children[limit]));
  });
  cell.append(" ", more);
}
