// The data that package report puts in the page, and the fit at one stop.

/** @typedef {{at: number, label: string}} Tick */
/** @typedef {{label: string, ticks: Tick[] | null}} Axis */
/** @typedef {{name?: string, style: string, color: string, x: number[], y: number[], error?: number[]}} Series */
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
 * @property {Tick[]} [marks]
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
 * @property {string} readout
 * @property {string[]} scale the labels of the colour scale
 * @property {number[]} runs lengths and modules, alternating, along Data.order
 * @property {number[] | null} coefficients
 * @property {number[]} shades
 * @property {number[]} hubs
 * @property {number[]} since
 * @property {number[]} [effects] per standard deviation, if the modules are ranked
 * @property {number[]} [stability] in percent
 * @property {number[]} [clusters] the number of each module's cluster, or 0 unless that is confirmed
 * @property {number[]} [pValues] of the confirmed clusters
 * @property {Scene} [wide]
 * @property {Scene} [narrow]
 * @property {Chart} [profile]
 */

/**
 * @typedef {object} Data
 * @property {"network" | "profile" | "image" | "brain"} layout
 * @property {Anatomy} [anatomy]
 * @property {number[]} shape
 * @property {string[]} features
 * @property {number[]} order
 * @property {Paint[]} paints the colour scale, with zero in the middle
 * @property {Chart[]} charts
 * @property {number} chosen the place on the path to open at
 * @property {boolean} ranked whether the confirmed, the stable and the strong modules lead the table
 * @property {Stop[]} stops
 */

/**
 * @typedef {object} Module
 * @property {number} number
 * @property {number} coefficient
 * @property {Paint} paint
 * @property {number} hub
 * @property {number} since
 * @property {number} [effect]
 * @property {number} [stability]
 * @property {number} cluster 0 unless it is confirmed
 * @property {number} pValue its cluster's, or 1 unless that is confirmed
 * @property {number[]} members
 */

/**
 * @typedef {object} Fit
 * @property {Stop} stop
 * @property {Module[]} modules
 * @property {(Module | undefined)[]} moduleOf by feature
 */

const SPAN = 10000;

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
 * @param {Stop} stop
 * @returns {Fit}
 */
function unpack(data, stop) {
  /** @type {Module[]} */
  const modules = (stop.coefficients ?? []).map((coefficient, k) => ({
    number: k + 1,
    coefficient,
    paint: paintOf(data, stop.shades[k]),
    hub: stop.hubs[k],
    since: stop.since[k],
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
      moduleOf[data.order[at]] = modules[stop.runs[run + 1] - 1];
    }
  }
  moduleOf.forEach((module, feature) => module?.members.push(feature));
  return { stop, modules, moduleOf };
}
