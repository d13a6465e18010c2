"""Write the small invented CIFTI and SPM files in this folder, and nilearn's resampled labels.

Run it here, with nilearn installed: python spaces.py
"""

import json
from pathlib import Path
from typing import Any

import nibabel as nib
import numpy as np
from nibabel import cifti2
from nibabel.eulerangles import euler2mat
from nilearn.image import resample_img
from scipy.io import savemat

SHAPE = (3, 2, 2)
AFFINE = np.array([[-2.0, 0, 0, 2], [0, 2, 0, 0], [0, 0, 2, 0], [0, 0, 0, 1]])


def cortex(side: str, vertices: list[int]) -> cifti2.BrainModelAxis:
    return cifti2.BrainModelAxis.from_surface(vertices, 6, f"cortex_{side}")


def voxels(name: str, listed: list[list[int]], affine: np.ndarray = AFFINE) -> cifti2.BrainModelAxis:
    return cifti2.BrainModelAxis(name, voxel=np.array(listed), affine=affine, volume_shape=SHAPE)


def save(name: str, values: Any, frames: cifti2.Axis, models: cifti2.BrainModelAxis) -> None:
    cifti2.Cifti2Image(np.array(values, dtype="f4"), (frames, models)).to_filename(name)


def write_cifti() -> None:
    subcortex = voxels("thalamus_left", [[2, 1, 0], [2, 0, 0]]) + voxels("thalamus_right", [[0, 0, 1], [0, 0, 0]])
    mixed = cortex("right", [5, 2]) + subcortex + cortex("left", [0, 1, 3])
    values = np.arange(1, 10) + np.array([[0], [10], [20]])
    save("mixed.dscalar.nii", values, cifti2.ScalarAxis(list("abc")), mixed)
    save("mixed.dtseries.nii", values, cifti2.SeriesAxis(0, 1, 3), mixed)
    save("voxels.dscalar.nii", values[:, :4], cifti2.ScalarAxis(list("abc")), subcortex)
    # The same voxels, stored from left to right.
    mirrored = AFFINE * [[-1], [1], [1], [1]]
    other = cortex("left", list(range(6))) + cortex("right", list(range(6)))
    other += voxels("other", [[0, 0, 0], [2, 0, 0]], mirrored)
    table = {key: (name, (0, 0, 0, min(key, 1))) for key, name in enumerate(["???", "motor", "visual", "deep"])}
    save("other.dlabel.nii", [[1, 1, 2, 0, 2, 2, 0, 0, 1, 0, 0, 2, 3, 0]], cifti2.LabelAxis(["parts"], [table]), other)


def write_mat() -> None:
    mat = np.array([[2.0, 0, 0, -5], [0, 3, 0, -3], [0, 0, 4, 1], [0, 0, 0, 1]])
    savemat("version4.mat", {"M": mat * [[-1], [1], [1], [1]]}, format="4")
    savemat("version5.mat", {"other": "text", "mat": mat})
    savemat("version7.mat", {"M": np.eye(4), "mat": mat.astype("i2")}, do_compression=True)


def placed(sides: list[float], origin: list[float], turn: float = 0, order: tuple[int, ...] = (0, 1, 2)) -> np.ndarray:
    return nib.affines.from_matvec((euler2mat(turn, turn / 2, -turn) @ np.diag(sides))[:, order], origin)


def write_resampled() -> None:
    shape, onto_shape, cases = (6, 5, 4), (4, 4, 3), []
    labels = np.arange(1, np.prod(shape) + 1, dtype="i4").reshape(shape, order="F")
    for source, onto in [
        (placed([1, 1, 1], [0, 0, 0]), placed([2, 2, 2], [-0.5, 0.5, 0])),
        (placed([1, 1, 1], [-3.5, -0.5, -2.5]), placed([3, 3, 3], [0, -1, -4])),
        (placed([-2, 2, 2], [10, -2, -4]), placed([-3, 3, 3], [8, 0, -3])),
        (placed([2, 2, 2], [0, 0, 0]), placed([1, 1, 1], [-1, 6, 1])),
        (placed([-1, 1, 1], [5, 0, 0]), placed([1.5, 1, -1], [0, 0, 2])),
        (placed([1, 2, 1], [0, 0, 0], order=(1, 2, 0)), placed([1, 3, 2], [0, 1, 0])),
        (placed([-2, 2, 2], [9, -1, -1], 0.3), placed([2, 2, 2], [1, 0, 0])),
        (placed([2, 2, 2], [0, 0, 0]), placed([-1.7, 2.1, 2], [8, 2, 1], -0.4)),
    ]:
        image = resample_img(nib.Nifti1Image(labels, source), onto, onto_shape, interpolation="nearest")
        cases.append(
            {
                "From": {"Shape": shape, "Affine": source[:3].tolist()},
                "Onto": {"Shape": onto_shape, "Affine": onto[:3].tolist()},
                "Labels": np.asarray(image.dataobj).ravel(order="F").tolist(),
            }
        )
    Path("nilearn.json").write_text(json.dumps(cases) + "\n", encoding="utf-8")


write_cifti()
write_mat()
write_resampled()
