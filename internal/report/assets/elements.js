// Building elements. Strings only ever become text nodes or attribute values,
// so a feature's name cannot become markup.

/** @typedef {Record<string, string | number>} Attributes */

/**
 * @template {Element} E
 * @param {E} element
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 * @returns {E}
 */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  for (const child of children) element.append(child);
  return element;
}

/**
 * @param {string} tag
 * @param {Attributes} [attributes]
 * @param {(Node | string)[]} [children]
 * @returns {HTMLElement}
 */
function html(tag, attributes = {}, children = []) {
  return fill(document.createElement(tag), attributes, children);
}

/**
 * @param {string} tag
 * @param {Attributes} [attributes]
 * @param {(Node | string)[]} [children]
 * @returns {SVGElement}
 */
function svg(tag, attributes = {}, children = []) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * @param {number} width
 * @param {number} height
 * @param {string} description for screen readers
 * @returns {SVGElement}
 */
function drawing(width, height, description) {
  return svg("svg", { width, height, viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": description });
}

/**
 * @param {string} selector of an element that page.html has
 * @returns {HTMLElement}
 */
function find(selector) {
  return /** @type {HTMLElement} */ (document.querySelector(selector));
}

/**
 * Gives the keyboard a place to go on from, when the button that it was on is gone.
 * @param {HTMLElement} element
 */
function focusOn(element) {
  fill(element, { tabindex: -1 }, []).focus({ preventScroll: true });
}

/** The colours of package view that the dark theme changes. */
const THEMED = new Map([["#2166ac", "blue"], ["#b2182b", "red"], ["#616e7c", "slate"], ["#b8c1cb", "mist"]]);

/**
 * @param {string} color of a line or a point
 * @returns {string} that colour for a style, so that it shows in either theme
 */
function themed(color) {
  return THEMED.has(color) ? `var(--${THEMED.get(color)})` : color;
}

/**
 * Draws now, and again for another width and for printing.
 * @param {(printing: boolean) => void} draw
 */
function drawAndRedraw(draw) {
  let width = find("main").clientWidth;
  let printing = false;
  addEventListener("resize", () => {
    // A phone resizes its window whenever its toolbar hides.
    if (printing || width === find("main").clientWidth) return;
    width = find("main").clientWidth;
    draw(false);
  });
  for (const type of ["beforeprint", "afterprint"]) addEventListener(type, () => draw((printing = type === "beforeprint")));
  draw(false);
}

/** The width of the whole page, and of one of its two columns, when it is printed. */
const PAPER = { page: 690, column: 360 };

const FONT_FAMILY = 'Arial, "Liberation Sans", Helvetica, sans-serif';
const ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));
ruler.font = `12px ${FONT_FAMILY}`;

/**
 * @param {string} text
 * @returns {number} its width in a drawing
 */
function textWidth(text) {
  return ruler.measureText(text).width;
}

/**
 * @param {string} text
 * @param {number} width
 * @returns {string[]} its lines in a drawing
 */
function wrapText(text, width) {
  /** @type {string[]} */
  const lines = [];
  for (const word of text.split(/[ \n]+/).filter(Boolean)) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && textWidth(longer) <= width) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}

/**
 * @param {number} x
 * @returns {string} x with a true minus sign, and an exponent only at the extremes
 */
function formatNumber(x) {
  const plain = x === 0 || (Math.abs(x) >= 1e-4 && Math.abs(x) < 1e7);
  return (plain ? String(x) : x.toExponential()).replaceAll("-", "−").replace("+", "");
}

/**
 * @param {number} n
 * @param {string} noun
 * @returns {string}
 */
function count(n, noun) {
  return `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;
}
