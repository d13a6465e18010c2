// Painting a fit on the slices of a volume, or on the views of a surface.

/**
 * @typedef {object} Panel
 * @property {string} title
 * @property {number} width
 * @property {number} height
 * @property {number} aspect
 * @property {string[]} ends the marks of its left and right edges
 * @property {boolean} shaded
 * @property {string} grey a byte for each pixel, in base 64
 */

/**
 * @typedef {object} Anatomy
 * @property {string} note
 * @property {{title: string, panels: Panel[]}[] | null} rows
 * @property {number[]} owners the feature of each pixel, through all panels, or −1
 * @property {number[]} order
 * @property {string[]} names
 * @property {number[]} counts
 */

/**
 * @param {number[] | null} code doubled steps; an odd 2c + 1 repeats the last step c times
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
 * Spells out the lists that the anatomy holds in short.
 * @param {Data} data
 */
function expandAnatomy(data) {
  const { anatomy } = data;
  if (!anatomy) return;
  data.features = anatomy.names.flatMap((name, k) =>
    Array.from({ length: anatomy.counts[k] }, (_, step) => (step ? name.replace(/\d{1,9}/, (n) => String(Number(n) + step)) : name)),
  );
  data.order = expandRuns(anatomy.order);
  anatomy.owners = expandRuns(anatomy.owners);
}

/**
 * @param {Data} data
 * @param {Anatomy} anatomy
 * @param {Fit} fit
 * @param {Search} search
 * @returns {HTMLElement}
 */
function drawAnatomy(data, anatomy, fit, search) {
  let first = 0;
  const rows = (anatomy.rows ?? []).map((row) => {
    const panels = row.panels.map((panel) => drawPanel(data, panel, anatomy.owners.slice(first, (first += panel.width * panel.height)), fit, search));
    const aspect = row.panels.reduce((sum, panel) => sum + panel.aspect, 0);
    return html("div", { class: "slices", style: `max-width:${aspect * (panels.length > 1 ? 260 : 420)}px` }, [html("h3", {}, [row.title]), html("div", {}, panels)]);
  });
  return html("div", {}, rows);
}

/**
 * @param {Data} data
 * @param {Panel} panel
 * @param {number[]} owners
 * @param {Fit} fit
 * @param {Search} search
 * @returns {HTMLElement}
 */
function drawPanel(data, panel, owners, fit, search) {
  const { width, height, shaded } = panel;
  const canvas = /** @type {HTMLCanvasElement} */ (html("canvas", { width, height, role: "img", "aria-label": panel.title, style: `aspect-ratio:${panel.aspect}` }));
  const pixels = new ImageData(width, height);
  const greys = atob(panel.grey);
  owners.forEach((feature, at) => {
    const grey = greys.charCodeAt(at);
    const module = fit.moduleOf[feature];
    const color = module ? parseInt(module.paint.line.slice(1), 16) : 0xffffff;
    const light = !module ? (shaded ? grey : 0.8 * grey) / 255 : shaded ? 0.4 + grey / 400 : 1;
    const dim = module && search.query && !search.modules.has(module) ? 0.35 : 1;
    const channels = [color >> 16, (color >> 8) & 255, color & 255].map((v) => dim * light * v + (1 - dim) * grey);
    pixels.data.set([...channels, shaded && grey === 0 ? 0 : 255], 4 * at);
  });
  canvas.getContext("2d")?.putImageData(pixels, 0, 0);
  for (const type of /** @type {const} */ (["pointerdown", "pointermove"])) {
    canvas.addEventListener(type, (event) => {
      const feature = owners[Math.floor((event.offsetY / canvas.clientHeight) * height) * width + Math.floor((event.offsetX / canvas.clientWidth) * width)] ?? -1;
      canvas.dataset.feature = feature < 0 ? "" : String(feature);
      canvas.title = feature < 0 ? "" : describeFeature(data.features[feature], fit.moduleOf[feature]);
    });
  }
  const labels = [panel.ends[0], panel.title, panel.ends[1]].map((text) => html("span", {}, [text]));
  return html("div", { class: shaded ? "panel shaded" : "panel", style: `flex:${100 * panel.aspect}` }, [canvas, html("p", {}, labels)]);
}
