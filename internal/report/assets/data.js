// The data that package report puts in the page, and the fit at one stop.

/** @typedef {{at: number, label: string}} Tick */
/** @typedef {{label: string, ticks: Tick[] | null}} Axis */
/** @typedef {{name?: string, style: string, color: string, x: number[], y: number[], error?: number[], dashes?: number[]}} Series */
/** @typedef {{fill: string, line: string, text: string}} Paint */

/**
 * Positions run from 0 to SPAN on both axes.
 * @typedef {object} Chart
 * @property {string} name
 * @property {string} title
 * @property {string} caption
 * @property {Axis} x
 * @property {Axis} y
 * @property {Series[]} series
 * @property {string} [footnote]
 * @property {Tick[]} [marks]
 * @property {{color: string, cells: Tick[]}[]} [atRisk]
 * @property {number[]} [lambdas] the place of each positive λ of the path
 */

/**
 * @typedef {object} Scene
 * @property {number} width
 * @property {number} height
 * @property {number[][]} nodes x, y, width, height, feature and size
 * @property {Record<number, string>} [names] shortened labels, by node
 * @property {number[][]} [links]
 * @property {string} [note]
 */

/**
 * One position of the slider.
 * @typedef {object} Stop
 * @property {number} index its place on the path
 * @property {string} lambda
 * @property {string[]} [rules] what singles it out, such as "λ min"
 * @property {string} title
 * @property {string} readout
 * @property {string[]} scale the labels of the colour scale
 * @property {number[]} runs lengths and modules, alternating, along Class.order
 * @property {number[] | null} coefficients
 * @property {number[]} shades
 * @property {number[]} [hubs]
 * @property {string[]} since
 * @property {number[]} [effects] per standard deviation, if the modules are ranked
 * @property {number[]} [stability] in percent
 * @property {number[]} [clusters] the number of each module's cluster, or 0 unless that is confirmed
 * @property {number[]} [pValues] of the confirmed clusters
 * @property {string[]} [places] where each module lies: in an image, on a tree or along a chain
 * @property {(number[] | null)[]} [cuts] where slices through it meet
 * @property {Scene | TreeScene} [wide]
 * @property {Scene | TreeScene} [narrow]
 * @property {Chart} [profile]
 */

/** @typedef {{names: string[] | null, counts: number[]}} NameRuns each name stands for a count, with its first number growing */

/**
 * A row of the table of clusters.
 * @typedef {object} Cluster
 * @property {string[]} values
 * @property {number} class
 * @property {number} number
 * @property {string} place
 * @property {number[]} [cut]
 * @property {string} [geneSets]
 * @property {number[]} [modules] those of the chosen fit that it is made of
 * @property {NameRuns} [names] its members, in an evaluation
 * @property {boolean} confirmed
 */

/** @typedef {{columns: string[], rows: Cluster[]}} ClusterTable */

/**
 * One of several classes, or the whole of any other model.
 * @typedef {object} Class
 * @property {string} name
 * @property {string} meaning what red and blue predict
 * @property {string} suffix of the names of its files
 * @property {number[]} order
 * @property {Chart} [paths]
 * @property {Stop[]} stops
 */

/**
 * @typedef {object} Data
 * @property {"network" | "tree" | "profile" | "image" | "brain"} layout
 * @property {Anatomy} [anatomy]
 * @property {number[]} shape
 * @property {NameRuns} names
 * @property {string[]} features those names, spelled out
 * @property {boolean} partial whether the features that are always zero lack theirs
 * @property {number[]} positions of the features along a profile
 * @property {Paint[]} paints the colour scale, with zero in the middle
 * @property {Chart[]} charts
 * @property {number} chosen the place on the path to open at
 * @property {boolean} ranked whether the confirmed, the stable and the strong modules lead the table
 * @property {ClusterTable | null} clusters
 * @property {Class[]} classes
 */

/**
 * @typedef {object} Module
 * @property {number} number
 * @property {number} coefficient
 * @property {Paint} paint
 * @property {number} [hub]
 * @property {string} since
 * @property {string} place
 * @property {number[] | null} [cut]
 * @property {number} [effect]
 * @property {number} [stability]
 * @property {number} cluster 0 unless it is confirmed
 * @property {number} pValue its cluster's, or 1 unless that is confirmed
 * @property {number[]} members
 */

/**
 * @typedef {object} Fit
 * @property {number} class
 * @property {Stop} stop
 * @property {Module[]} modules
 * @property {(Module | undefined)[]} moduleOf by feature
 */

const SPAN = 10000;

/**
 * @param {number[] | null | undefined} code doubled steps; an odd 2c + 1 repeats the last step c times
 * @returns {number[]}
 */
function expandRuns(code) {
  const values = [];
  let [value, step] = [0, 0];
  for (const n of code ?? []) {
    if (n % 2 === 0) step = n / 2;
    for (let times = n % 2 === 0 ? 1 : (n - 1) / 2; times > 0; times--) values.push((value += step));
  }
  return values;
}

/**
 * @param {NameRuns | undefined} runs
 * @returns {string[]}
 */
function expandNames(runs) {
  return (runs?.names ?? []).flatMap((name, k) =>
    Array.from({ length: runs?.counts[k] ?? 0 }, (_, step) => (step ? name.replace(/\d{1,9}/, (n) => String(Number(n) + step)) : name)),
  );
}

/** @returns {Data} with the lists that the page holds in short spelled out */
function readData() {
  /** @type {Data} */
  const data = JSON.parse(find("#data").textContent ?? "");
  data.features = expandNames(data.names);
  data.positions = expandRuns(data.positions);
  for (const own of data.classes) own.order = expandRuns(own.order);
  if (data.anatomy) expandAnatomy(data.anatomy);
  return data;
}

/**
 * @param {Data} data
 * @param {number} shade a step of the colour scale, 0 for zero
 * @returns {Paint}
 */
function paintOf(data, shade) {
  return data.paints[(data.paints.length - 1) / 2 + shade];
}

/**
 * @param {Data} data
 * @param {number} shownClass
 * @param {number} position of the slider
 * @returns {Fit}
 */
function unpack(data, shownClass, position) {
  const { order, stops } = data.classes[shownClass];
  const stop = stops[position];
  /** @type {Module[]} */
  const modules = (stop.coefficients ?? []).map((coefficient, k) => ({
    number: k + 1,
    coefficient,
    paint: paintOf(data, stop.shades[k]),
    hub: stop.hubs?.[k],
    since: stop.since[k],
    place: stop.places?.[k] ?? "",
    cut: stop.cuts?.[k],
    effect: stop.effects?.[k],
    stability: stop.stability?.[k],
    cluster: stop.clusters?.[k] ?? 0,
    pValue: stop.pValues?.[(stop.clusters?.[k] ?? 0) - 1] ?? 1,
    members: [],
  }));
  /** @type {Fit["moduleOf"]} */
  const moduleOf = new Array(data.features.length);
  for (let run = 0, at = 0; run < stop.runs.length; run += 2) {
    for (const end = at + stop.runs[run]; at < end; at++) {
      moduleOf[order[at]] = modules[stop.runs[run + 1] - 1];
    }
  }
  moduleOf.forEach((module, feature) => module?.members.push(feature));
  return { class: shownClass, stop, modules, moduleOf };
}
