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

const ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));
ruler.font = '12px Arial, "Liberation Sans", Helvetica, sans-serif';

/**
 * @param {string} text
 * @returns {number} its width in a drawing
 */
function textWidth(text) {
  return ruler.measureText(text).width;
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
