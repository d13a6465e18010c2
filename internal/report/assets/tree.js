// Drawing a TreeScene: the modules on their tree.

/**
 * @typedef {object} TreeScene
 * @property {number} width
 * @property {number} height
 * @property {number[][]} strokes x₁, y₁, x₂, y₂, thickness and shade
 * @property {{x: number, y: number, text: string, module?: number}[]} rows
 * @property {string} note
 */

/**
 * @param {Data} data
 * @param {Fit} fit
 * @param {TreeScene} scene
 * @param {Search} search
 * @returns {SVGElement}
 */
function drawTree(data, fit, scene, search) {
  const strokes = scene.strokes.map(([x1, y1, x2, y2, thickness, shade]) =>
    svg("line", { x1, y1, x2, y2, style: `stroke:${shade ? paintOf(data, shade).line : "var(--mist)"}`, "stroke-width": thickness }),
  );
  const rows = scene.rows.map(({ x, y, text, module: number }) => {
    const module = fit.modules[(number ?? 0) - 1];
    if (!module) return svg("text", { x, y: y + 4, class: "quiet" }, [text]);
    return svg("g", { class: search.modules.has(module) ? "row found" : "row", "data-feature": module.members[0] }, [
      svg("title", {}, [`Module ${module.number}, with coefficient ${formatNumber(module.coefficient)}`]),
      svg("rect", { x: x - 2, y: y - 9, width: scene.width - x + 2, height: 18 }),
      svg("text", { x, y: y + 4 }, [text]),
    ]);
  });
  return fill(drawing(scene.width, scene.height, "The modules on their tree"), {}, [...rows, svg("g", { "pointer-events": "none" }, strokes)]);
}
