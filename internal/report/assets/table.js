// The table of modules.

/** @typedef {{column: string, descending: boolean, rows: number}} TableState */

const FIRST_ROWS = 20;
const FIRST_MEMBERS = 12;
/** The stability, in percent, from which a module leads its equals in a ranked table. */
const STABLE = 50;

/**
 * @param {Data} data
 * @param {Fit} fit
 * @param {Search} search
 * @param {TableState} state
 */
function showTable(data, fit, search, state) {
  const modules = fit.modules.filter((module) => !search.query || search.modules.has(module));
  const compare = comparison(data, state.column);
  modules.sort((a, b) => (state.descending ? compare(b, a) : compare(a, b)));
  const shown = modules.slice(0, state.rows);

  find("#rows").replaceChildren(...shown.map((module) => drawRow(data, module, search)));
  find("#table").hidden = shown.length === 0;
  find("#table").classList.toggle("stable", fit.stop.stability !== undefined);
  find("#table").classList.toggle("tested", fit.stop.clusters !== undefined);
  find("#shown").textContent = shown.length < modules.length ? `The first ${shown.length} of ${count(modules.length, "row")}.` : "";
  find("#more").hidden = shown.length === modules.length;
  for (const header of find("#table").querySelectorAll("th")) {
    const direction = state.descending ? "descending" : "ascending";
    if (header.dataset.column === state.column) header.setAttribute("aria-sort", direction);
    else header.removeAttribute("aria-sort");
  }
}

/**
 * @param {Data} data
 * @param {string} column
 * @returns {(a: Module, b: Module) => number}
 */
function comparison({ features }, column) {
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
      return (a, b) => a.since - b.since;
    case "hub":
      return (a, b) => features[a.hub].localeCompare(features[b.hub], "en", { numeric: true });
    default:
      return (a, b) => a.number - b.number;
  }
}

/**
 * @param {Data} data
 * @param {Module} module
 * @param {Search} search
 * @returns {HTMLElement}
 */
function drawRow(data, module, search) {
  const swatch = html("span", { class: "swatch", style: `background:${module.paint.fill};color:${module.paint.line}` });
  const members = html("td", { class: "members" });
  listMembers(members, data, module, search, FIRST_MEMBERS);
  return html("tr", {}, [
    html("td", {}, [String(module.number)]),
    html("td", {}, [formatNumber(module.coefficient), swatch]),
    ...(module.effect === undefined ? [] : [html("td", { class: "effect" }, [formatNumber(module.effect)])]),
    html("td", { class: "size" }, [module.members.length.toLocaleString("en")]),
    html("td", { class: "cluster" }, [module.cluster ? String(module.cluster) : ""]),
    html("td", { class: "stability" }, [module.stability === undefined ? "" : `${module.stability}%`]),
    html("td", { class: "since" }, [formatNumber(module.since)]),
    members,
  ]);
}

/**
 * Lists the hub, the features that were searched for, and then the others.
 * @param {HTMLElement} cell
 * @param {Data} data
 * @param {Module} module
 * @param {Search} search
 * @param {number} limit
 */
function listMembers(cell, data, module, search, limit) {
  const ordered = [...new Set([module.hub, ...module.members.filter((j) => search.features.has(j)), ...module.members])];
  const names = ordered.slice(0, limit).flatMap((j, k) => [
    k > 0 ? ", " : "",
    html(search.features.has(j) ? "mark" : "span", j === module.hub ? { class: "hub" } : {}, [data.features[j]]),
  ]);
  cell.replaceChildren();
  fill(cell, {}, names);
  if (ordered.length <= limit) return;
  const more = html("button", { class: "link" }, [`and ${(ordered.length - limit).toLocaleString("en")} more`]);
  more.addEventListener("click", () => listMembers(cell, data, module, search, limit * 20));
  cell.append(" ", more);
}
