// The picture of one fit: a network, a profile, an image or a brain, with its key.

/** The width, in pixels, below which the narrow network is drawn. */
const NARROW = 660;
/** The most search results that are marked on a profile. */
const MAX_CURSORS = 200;

/**
 * @param {Data} data
 * @param {Fit} fit
 * @param {Search} search
 * @param {number} width
 */
function showPicture(data, fit, search, width) {
  const { stop } = fit;
  const scene = width < NARROW ? stop.narrow : stop.wide;
  let picture;
  if (fit.modules.length === 0) {
    picture = html("p", {}, ["Every coefficient is zero at this λ. A smaller λ lets features in."]);
  } else if (data.anatomy) {
    picture = drawAnatomy(data, data.anatomy, fit, search);
  } else if (scene) {
    picture = drawNetwork(data, fit, scene, search);
  } else if (stop.profile) {
    const cursors = [...search.features].slice(0, MAX_CURSORS).map((j) => ((j + 0.5) / data.features.length) * SPAN);
    picture = drawChart(stop.profile, width, cursors);
  } else {
    picture = drawImage(data, fit, width, search);
  }
  find("#picture").replaceChildren(picture);
  find("#key").hidden = fit.modules.length === 0;
  find("#note").textContent = scene?.note ?? stop.profile?.caption ?? data.anatomy?.note ?? "";
  find("#levels").replaceChildren(...stop.scale.map((label) => html("span", {}, [label])));
}
