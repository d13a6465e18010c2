// Keeping the reader's place while the page changes its height.

/** @returns {Element} what the reader is looking at: the controls, or once they stick, the part under them */
function partInView() {
  const controls = find("#controls");
  const { top, bottom } = controls.getBoundingClientRect();
  if (top > 0) return controls;
  // A sliver at the top of the window is what the reader has left behind.
  const line = bottom + (innerHeight - bottom) / 5;
  return [...document.querySelectorAll("main figure, main section[id], footer")].find((part) => part.id !== "charts" && part.getBoundingClientRect().bottom > line) ?? controls;
}

/**
 * Makes a change, and scrolls so that the part stays where it was. If it has shrunk out of
 * the top of the window, it comes back.
 * @param {Element} part
 * @param {() => void} change
 */
function keepInPlace(part, change) {
  const before = part.getBoundingClientRect();
  // Without this the browser would scroll up by itself as the page gets shorter.
  document.body.style.minHeight = `${scrollY + innerHeight}px`;
  change();
  const after = part.getBoundingClientRect();
  const lowest = Math.max(before.top, part.id === "controls" ? -Infinity : find("#controls").offsetHeight);
  const wanted = Math.min(Math.max(before.top, Math.min(before.bottom, innerHeight) - after.height), lowest);
  const target = scrollY + after.top - wanted;
  document.body.style.minHeight = `${target + innerHeight}px`;
  scrollTo(scrollX, target);
}

/**
 * Brings a part to just under the controls.
 * @param {Element} part
 */
function scrollToPart(part) {
  scrollBy(0, part.getBoundingClientRect().top - find("#controls").offsetHeight - 8);
}
