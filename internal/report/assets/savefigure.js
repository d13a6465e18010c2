// Saving a figure as it stands in the page, with its title, legend, key and footnote.

/** A PNG has so many pixels for each of the page's, which gives it about 300 an inch. */
const PNG_SCALE = 3;
/** What a file must say of each element, since it has no style sheet. */
const PAINT_PROPERTIES = [
  "fill", "fill-opacity", "stroke", "stroke-width", "stroke-dasharray", "stroke-linecap", "stroke-linejoin",
  "opacity", "text-anchor", "font-weight", "image-rendering",
];

/**
 * Makes the buttons of every figure save it.
 * @param {(figure: HTMLElement) => string} nameOf its file, without the ending
 */
function offerFigures(nameOf) {
  for (const figure of document.querySelectorAll("figure")) {
    figure.querySelector('[data-save="svg"]')?.addEventListener("click", () => {
      download(new Blob([figureAsSVG(figure)], { type: "image/svg+xml" }), `${nameOf(figure)}.svg`);
    });
    figure.querySelector('[data-save="png"]')?.addEventListener("click", async () => {
      download(await rasterize(figureAsSVG(figure)), `${nameOf(figure)}.png`);
    });
  }
}

/**
 * The file has the light theme's colours, whichever the page has.
 * @param {HTMLElement} figure
 * @returns {string}
 */
function figureAsSVG(figure) {
  const root = composeFigure(figure);
  const stand = html("div", { class: "paper", hidden: "" }, [root]);
  document.body.append(stand);
  const parts = [...root.querySelectorAll("path, line, rect, circle, text, image, g")];
  const paints = parts.map((part) => {
    const style = getComputedStyle(part);
    const valueOf = (/** @type {string} */ name) => style.getPropertyValue(name).replace(/currentcolor/i, style.color);
    return Object.fromEntries(PAINT_PROPERTIES.map((name) => [name, valueOf(name)]));
  });
  stand.remove();
  parts.forEach((part, k) => fill(part, paints[k], []).removeAttribute("style"));
  // XML cannot hold these characters, which a name may have.
  return new XMLSerializer().serializeToString(root).replace(/[\0-\x08\v\f\x0e-\x1f\ufffe\uffff]/g, " ");
}

/**
 * @param {HTMLElement} figure
 * @returns {SVGElement}
 */
function composeFigure(figure) {
  const [margin, leading] = [12, 17];
  const shown = /** @type {SVGElement} */ (figure.querySelector("svg")?.cloneNode(true));
  const [inner, height] = ["width", "height"].map((side) => Number(shown.getAttribute(side)));
  const width = Math.max(inner, 320);
  /** @type {SVGElement[]} */
  const parts = [];
  let y = 0;
  /** @type {(text: string, attributes: Attributes) => void} */
  const write = (text, attributes) => {
    for (const line of wrapText(text, width * (attributes.class ? 0.9 : 1))) parts.push(svg("text", { y: (y += leading), ...attributes }, [line]));
  };
  write(figure.dataset.title ?? "", { class: "heading" });
  const { doubt } = find("main").dataset;
  if (doubt) write(doubt, { style: "fill:var(--red)" });
  for (const cursor of shown.querySelectorAll(".steerable .cursor")) cursor.remove();
  parts.push(fill(shown, { y: y + 8, overflow: "visible" }, []));
  y += height + 10;
  let x = Infinity;
  for (const entry of figure.querySelectorAll(".legend li")) {
    const name = entry.textContent ?? "";
    const line = entry.querySelector("svg");
    const indent = Number(line?.getAttribute("width") ?? 10) + 4;
    if (x + indent + textWidth(name) > width) [x, y] = [0, y + leading];
    const color = /** @type {HTMLElement} */ (entry.firstElementChild).style.color;
    const key = line ? fill(/** @type {SVGElement} */ (line.cloneNode(true)), { x, y: y - 9 }, []) : svg("circle", { cx: x + 5, cy: y - 4, r: 5, style: `fill:${color}` });
    parts.push(key, svg("text", { x: x + indent, y }, [name]));
    x += indent + textWidth(name) + 14;
  }
  const scale = figure.querySelector("#scale > svg");
  if (scale) {
    parts.push(fill(/** @type {SVGElement} */ (scale.cloneNode(true)), { x: (width - SCALE.width) / 2, y: y + 6, overflow: "visible" }, []));
    y += SCALE.height + 6;
  }
  write([...figure.querySelectorAll(".footnote")].map((note) => note.textContent).join(" "), { style: "fill:var(--slate)" });
  const [outerWidth, outerHeight] = [Math.ceil(width + 2 * margin), Math.ceil(y + 2 * margin)];
  return fill(drawing(outerWidth, outerHeight, figure.dataset.title ?? ""), { "font-family": FONT_FAMILY, "font-size": 12 }, [
    svg("rect", { width: outerWidth, height: outerHeight, fill: "white" }),
    svg("g", { transform: `translate(${margin} ${margin / 2})` }, parts),
  ]);
}

/**
 * @param {string} file an SVG
 * @returns {Promise<Blob>} a PNG
 */
async function rasterize(file) {
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(file)}`;
  await image.decode();
  const canvas = /** @type {HTMLCanvasElement} */ (html("canvas", { width: PNG_SCALE * image.width, height: PNG_SCALE * image.height }));
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  return new Promise((resolve, reject) => canvas.toBlob((png) => (png ? resolve(png) : reject(new Error("the figure is too large for a PNG")))));
}
