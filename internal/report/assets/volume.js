// Cutting slices out of a volume, as package brain does for the figures.

/** @typedef {{index: number, voxels: number[]}} VoxelAxis */

/**
 * @typedef {object} Volume
 * @property {number[]} shape
 * @property {{through: number, across: VoxelAxis, up: VoxelAxis, aspect: number, ends: string[]}[]} planes
 * @property {string} grey a byte for each cell of the mean image
 * @property {number} step the voxels along a side of a cell
 */

/**
 * @param {Anatomy} anatomy which has a volume
 * @param {number[]} cut a voxel's i, j and k, and its x, y and z
 * @returns {Panel[]}
 */
function slicesThrough({ volume, sites, owners }, cut) {
  const { shape, planes, grey, step } = /** @type {Volume} */ (volume);
  const cells = shape.map((side) => Math.ceil(side / step));
  return planes.map(({ through, across, up, aspect, ends }) => {
    const [width, height] = [across.voxels.length, up.voxels.length];
    const title = `${"xyz"[through]} = ${formatNumber(cut[3 + through])}`;
    /** @type {Panel} */
    const panel = { title, width, height, aspect, ends, shaded: false, grey: "", owners: [] };
    const voxel = cut.slice(0, 3);
    for (let at = 0; at < width * height; at++) {
      voxel[across.index] = across.voxels[at % width];
      voxel[up.index] = up.voxels[height - 1 - Math.floor(at / width)];
      const [i, j, k] = voxel.map((v) => Math.floor(v / step));
      panel.grey += grey[i + cells[0] * (j + cells[1] * k)];
      panel.owners.push(owners[placeIn(sites, voxel[0] + shape[0] * (voxel[1] + shape[1] * voxel[2]))] ?? -1);
    }
    return panel;
  });
}

/**
 * @param {number[]} ascending
 * @param {number} value
 * @returns {number} its place, or −1
 */
function placeIn(ascending, value) {
  let [low, high] = [0, ascending.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (ascending[middle] < value) low = middle + 1;
    else high = middle;
  }
  return ascending[low] === value ? low : -1;
}
