// Drawing a Scene: the modules on their network.

/**
 * @param {Data} data
 * @param {Fit} fit
 * @param {Scene} scene
 * @param {Search} search
 * @returns {SVGElement}
 */
function drawNetwork(data, fit, scene, search) {
  const modules = scene.nodes.map((node) => fit.moduleOf[node[4]]);
  const found = scene.nodes.map(([, , , , feature, size], k) =>
    size > 1 ? search.modules.has(modules[k]) : search.features.has(feature),
  );
  const dimming = found.includes(true);
  const dim = modules.map((module, k) => dimming && !found[k] && !search.modules.has(module));

  const links = (scene.links ?? []).map(([a, b]) => {
    const fused = modules[a] === modules[b] ? modules[a] : undefined;
    const [x1, y1] = scene.nodes[a];
    const [x2, y2] = scene.nodes[b];
    return svg("line", {
      x1, y1, x2, y2,
      style: `stroke:${fused ? fused.paint.line : "var(--mist)"}`,
      "stroke-width": fused ? 3 : 1,
      class: dim[a] || dim[b] ? "dim" : "",
    });
  });
  const nodes = scene.nodes.map((node, k) => {
    const element = drawNode(data, node, scene.names?.[k] ?? data.features[node[4]], modules[k], dim[k]);
    element.classList.toggle("found", found[k]);
    element.classList.toggle("confirmed", Boolean(modules[k]?.cluster));
    return element;
  });
  // Fused edges are listed first and drawn last.
  return fill(drawing(scene.width, scene.height, "The modules and their edges"), {}, [...links.reverse(), ...nodes]);
}

/**
 * @param {Data} data
 * @param {number[]} node
 * @param {string} name
 * @param {Module | undefined} module
 * @param {boolean} dim
 * @returns {SVGElement}
 */
function drawNode(data, [x, y, width, height, feature, size], name, module, dim) {
  const paint = module?.paint ?? paintOf(data, 0);
  const box = { x: x - width / 2, y: y - height / 2, width, height, rx: 10 };
  const lines = (size > 1 ? [name, count(size, "feature")] : [name]).map((line, k) => {
    const text = svg("text", { x, y: y + (size > 1 ? 13 * k - 2.5 : 4.2), fill: paint.text }, [line]);
    // A system without Arial or its like may draw wider letters than the box was made for.
    if (textWidth(line) > width - 8) fill(text, { textLength: width - 8, lengthAdjust: "spacingAndGlyphs" }, []);
    return text;
  });
  return svg("g", { class: module ? "node" : "node zero", "data-feature": feature }, [
    svg("title", {}, [describeFeature(data.features[feature], module)]),
    ...(dim ? [svg("rect", box)] : []),
    svg("g", { class: dim ? "dim" : "" }, [svg("rect", { ...box, fill: paint.fill, stroke: paint.line }), ...lines]),
  ]);
}
