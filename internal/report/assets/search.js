// Finding features by name.

/**
 * @typedef {object} Search
 * @property {string} query
 * @property {Set<number>} features
 * @property {Set<Module | undefined>} modules those that hold one of the features
 */

/**
 * A whole name finds that feature alone, so that ABL1 does not bring ABL10.
 * Anything else finds the names that contain it. Case does not matter.
 * @param {string[]} names in lower case
 * @param {Fit} fit
 * @param {string} typed
 * @returns {Search}
 */
function searchFor(names, fit, typed) {
  const query = typed.trim();
  const wanted = query.toLowerCase();
  const partial = wanted ? [...names.keys()].filter((j) => names[j].includes(wanted)) : [];
  const whole = partial.filter((j) => names[j].trim() === wanted);
  const features = new Set(whole.length > 0 ? whole : partial);
  const modules = new Set([...features].map((j) => fit.moduleOf[j]));
  modules.delete(undefined);
  return { query, features, modules };
}

/**
 * @param {Data} data
 * @param {Fit} fit
 * @param {Search} search
 * @returns {string}
 */
function describeSearch(data, fit, { query, features, modules }) {
  if (!query) return "";
  if (features.size === 0 && data.partial) return `No selected feature has “${query}” in its name. The page leaves out the names of the others.`;
  if (features.size === 0) return `No feature of the model has “${query}” in its name.`;
  const [first] = features;
  if (features.size === 1) return describeFeature(data.features[first], fit.moduleOf[first]);
  const nonzero = [...features].filter((j) => fit.moduleOf[j]).length;
  if (nonzero === 0) return `${count(features.size, "feature")} match; all are zero at this λ.`;
  return `${count(features.size, "feature")} match, ${nonzero.toLocaleString("en")} of them in ${count(modules.size, "module")}.`;
}

/**
 * @param {string} name
 * @param {Module | undefined} module
 * @returns {string}
 */
function describeFeature(name, module) {
  if (!module) return `${name} is zero at this λ.`;
  const cluster = module.cluster ? ` It belongs to the confirmed cluster ${module.cluster}.` : "";
  return `${name} is in module ${module.number} (${count(module.members.length, "feature")}), with coefficient ${formatNumber(module.coefficient)}.${cluster}`;
}
