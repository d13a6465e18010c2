// Painting a fit on the slices of a volume, and on the views of a surface.

/**
 * @typedef {object} Panel
 * @property {string} title
 * @property {number} width
 * @property {number} height
 * @property {number} aspect
 * @property {string[]} ends the marks of its left and right edges
 * @property {boolean} shaded
 * @property {string} grey a byte for each pixel
 * @property {number[]} owners the feature of each pixel, or −1
 */

/**
 * @typedef {object} Anatomy
 * @property {string} note
 * @property {{title: string, panels: Panel[]}[] | null} surfaces
 * @property {number[]} pixels the owners of all panels of the surfaces
 * @property {Volume | null} volume
 * @property {number[]} sites the voxels that some fit selects
 * @property {number[]} owners their features
 * @property {number} mostSliced
 */

/**
 * A cluster or a module, as something to look at.
 * @typedef {object} Target
 * @property {string} name such as "Cluster 2", which no other of the fit has
 * @property {string} place
 * @property {number[] | null | undefined} cut
 * @property {Module[]} modules
 * @property {boolean} [confirmed]
 */

/**
 * Spells out the lists that the anatomy holds in short.
 * @param {Anatomy} anatomy
 */
function expandAnatomy(anatomy) {
  const pixels = expandRuns(anatomy.pixels);
  let first = 0;
  for (const panel of (anatomy.surfaces ?? []).flatMap((row) => row.panels)) {
    panel.owners = pixels.slice(first, (first += panel.width * panel.height));
    panel.grey = atob(panel.grey);
  }
  anatomy.sites = expandRuns(anatomy.sites);
  anatomy.owners = expandRuns(anatomy.owners);
  if (anatomy.volume) anatomy.volume.grey = atob(anatomy.volume.grey);
}

/**
 * @param {Data} data
 * @param {Fit} fit
 * @returns {Target[]} the clusters, if it is the chosen fit, and then the modules
 */
function targetsOf(data, fit) {
  const clusters = fit.stop.index === data.chosen ? (data.clusters?.rows ?? []).filter((row) => row.class === fit.class) : [];
  return [
    ...clusters.map(({ number, place, cut, confirmed, modules }) => ({ name: `Cluster ${number}`, place, cut, confirmed, modules: (modules ?? []).map((k) => fit.modules[k]) })),
    ...fit.modules.filter((module) => module.place).map((module) => ({ name: `Module ${module.number}`, place: module.place, cut: module.cut, modules: [module] })),
  ];
}

/**
 * Without a choice, the confirmed clusters or else the modules lead, as in the figures.
 * @param {Anatomy} anatomy
 * @param {Target[]} targets
 * @param {Target | undefined} choice
 * @returns {{title: string, panels: Panel[], outlined: Target[]}[]}
 */
function rowsOf(anatomy, targets, choice) {
  const confirmed = targets.filter((target) => target.confirmed);
  const outlined = choice ? [choice] : confirmed;
  const leading = outlined.length > 0 ? outlined : targets.filter((target) => target.name.startsWith("Module"));
  const flat = anatomy.volume?.planes.length === 1 && !choice;
  const sliced = leading.filter((target) => target.cut).slice(0, flat ? 1 : anatomy.mostSliced);
  const surfaces = (choice?.cut ? null : anatomy.surfaces) ?? [];
  return [
    ...surfaces.map(({ title, panels }) => ({ title: choice ? `${title}${title && ". "}${choice.name}: ${choice.place}` : title, panels, outlined })),
    ...sliced.map((target) => ({
      title: flat ? "" : `${target.name}: ${target.place}`,
      panels: slicesThrough(anatomy, target.cut ?? []),
      outlined: flat ? outlined : [target],
    })),
  ];
}

/**
 * @param {Data} data
 * @param {Fit} fit
 * @param {ReturnType<typeof rowsOf>} rows
 * @param {number} room the most that the picture may take
 * @returns {SVGElement}
 */
function drawAnatomy(data, fit, rows, room) {
  const [gap, line] = [8, 17];
  const parts = [];
  let [y, width] = [0, 0];
  for (const { title, panels, outlined } of rows) {
    for (const text of wrapText(title, 0.9 * room)) {
      parts.push(svg("text", { y: (y += line) - 5, class: "heading" }, [text]));
      width = Math.max(width, Math.min(textWidth(text) / 0.9, room));
    }
    const aspect = panels.reduce((sum, panel) => sum + panel.aspect, 0);
    const height = Math.min(panels.length > 1 ? 260 : 420, (room - gap * (panels.length - 1)) / aspect);
    const targetOf = new Map(outlined.flatMap((target) => target.modules.map((module) => [module, target])));
    let x = 0;
    for (const panel of panels) {
      const box = { x, y, width: height * panel.aspect, height };
      const labels = [panel.ends[0], panel.title, panel.ends[1]].map((text, k) =>
        svg("text", { x: x + (k * box.width) / 2, y: y + height + 13, class: "quiet", "text-anchor": ["start", "middle", "end"][k] }, [text]),
      );
      parts.push(svg("g", { class: "panel" }, [fill(drawPanel(data, fit, panel, targetOf, height / panel.height), box, []), ...labels]));
      width = Math.max(width, x + box.width);
      x += box.width + gap;
    }
    y += height + line + gap;
  }
  return fill(drawing(Math.round(width), Math.round(y), "The modules in the image"), {}, parts);
}

/**
 * @param {Data} data
 * @param {Fit} fit
 * @param {Panel} panel
 * @param {Map<Module | undefined, Target>} targetOf the modules to outline
 * @param {number} zoom the height of one of its pixels in the page
 * @returns {SVGElement}
 */
function drawPanel(data, fit, panel, targetOf, zoom) {
  const { width, height, shaded, owners } = panel;
  const canvas = /** @type {HTMLCanvasElement} */ (html("canvas", { width, height }));
  const pixels = new ImageData(width, height);
  owners.forEach((feature, at) => {
    const grey = panel.grey.charCodeAt(at);
    const module = fit.moduleOf[feature];
    const color = module ? parseInt(module.paint.line.slice(1), 16) : 0xffffff;
    const light = !module ? (shaded ? grey : 0.8 * grey) / 255 : shaded ? 0.4 + grey / 400 : 1;
    pixels.data.set([light * (color >> 16), light * ((color >> 8) & 255), light * (color & 255), shaded && grey === 0 ? 0 : 255], 4 * at);
  });
  canvas.getContext("2d")?.putImageData(pixels, 0, 0);
  const stretched = { preserveAspectRatio: "none" };
  const image = svg("image", { ...stretched, width, height, href: canvas.toDataURL(), class: shaded ? "" : "voxels" });
  const around = outline([height, width], (at) => targetOf.get(fit.moduleOf[owners[at]]));
  const root = svg("svg", { ...stretched, viewBox: `0 0 ${width} ${height}` }, [
    svg("title"),
    image,
    svg("path", { d: around, class: "outline", "stroke-width": 1.5 / zoom }),
  ]);
  followPointer(data, fit, root, image, [height, width], (at) => owners[at]);
  return root;
}
