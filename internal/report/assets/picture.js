// The picture of one fit: a network, a tree, a profile, an image or a brain, with its key.

/** The width, in pixels, below which the narrow network is drawn. */
const NARROW = 660;
/** The most search results that are marked on a profile. */
const MAX_CURSORS = 200;
/** The size of the colour scale. */
const SCALE = { width: 280, height: 46 };

/**
 * @param {Data} data
 * @param {Fit} fit
 * @param {Search} search
 * @param {string} choice the name of the cluster or module to outline in an image, if any
 * @param {number} width
 */
function showPicture(data, fit, search, choice, width) {
  const { stop } = fit;
  const scene = width < NARROW ? stop.narrow : stop.wide;
  const empty = fit.modules.length === 0;
  let picture;
  if (empty) {
    picture = html("p", {}, ["Every coefficient is zero at this λ. A smaller λ lets features in."]);
  } else if (data.anatomy) {
    const targets = targetsOf(data, fit);
    const [found, another] = search.modules;
    const wanted = found && !another ? `Module ${found.number}` : choice;
    const target = targets.find(({ name }) => name === wanted);
    showChoices(fit, targets, target);
    picture = drawAnatomy(data, fit, rowsOf(data.anatomy, targets, target), width);
  } else if (scene) {
    picture = "strokes" in scene ? drawTree(data, fit, scene, search) : drawNetwork(data, fit, scene, search);
  } else if (stop.profile) {
    picture = drawChart(stop.profile, width, [...search.features].slice(0, MAX_CURSORS).map((j) => data.positions[j]));
  } else {
    picture = drawImage(data, fit, width, search);
  }
  find("#picture").replaceChildren(picture);
  find("#map").dataset.title = find("#map h2").textContent = stop.title;
  find("#map").classList.toggle("empty", empty);
  find("#meaning").textContent = stop.profile?.footnote ?? data.classes[fit.class].meaning;
  find("#note").textContent = scene?.note ?? stop.profile?.caption ?? data.anatomy?.note ?? "";
  document.querySelector("#scale")?.replaceChildren(drawScale(data, stop, find("#scale").dataset.name ?? ""));
}

/**
 * The list is made anew only for another fit, so that the keyboard can walk through it.
 * @param {Fit} fit
 * @param {Target[]} targets
 * @param {Target | undefined} target
 */
function showChoices(fit, targets, target) {
  const list = /** @type {HTMLSelectElement} */ (find("#choice"));
  const key = `${fit.class} ${fit.stop.index}`;
  if (list.dataset.fit !== key) {
    list.replaceChildren(html("option", { value: "" }, ["The leading ones"]));
    fill(list, { "data-fit": key }, targets.map(({ name, place }) => html("option", { value: name }, [`${name}: ${place}`])));
  }
  list.value = target?.name ?? "";
}

/**
 * @param {Data} data
 * @param {Stop} stop
 * @param {string} name of the coefficients
 * @returns {SVGElement}
 */
function drawScale(data, stop, name) {
  const [left, length] = [0.1 * SCALE.width, 0.8 * SCALE.width];
  const centred = { class: "quiet", "text-anchor": "middle" };
  return fill(drawing(SCALE.width, SCALE.height, "The colour scale"), {}, [
    svg("text", { ...centred, x: SCALE.width / 2, y: 11 }, [`${name} (square-root scale)`]),
    // Each step is painted to the bar's end, so no seam shows between steps.
    ...data.paints.map((paint, k) => {
      const x = (length * k) / data.paints.length;
      return svg("rect", { x: left + x, y: 17, width: length - x, height: 10, fill: data.anatomy ? paint.line : paint.fill });
    }),
    ...stop.scale.map((label, k) => svg("text", { ...centred, x: left + (length * k) / (stop.scale.length - 1), y: 41 }, [label])),
  ]);
}
