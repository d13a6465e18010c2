"""Print what nibabel reads from images, in the form of nibabel.json."""

import json
import sys
from typing import Any

import nibabel as nib
import numpy as np


def read(path: str) -> dict[str, Any]:
    image: Any = nib.load(path)
    if isinstance(image, nib.GiftiImage):
        return {"values": np.concatenate([a.data for a in image.darrays]).tolist()}
    entry = {"values": image.get_fdata().ravel(order="F").tolist(), "affine": image.affine[:3].tolist()}
    if isinstance(image, nib.Nifti1Image) and image.header["qform_code"]:
        entry["qform"] = image.get_qform()[:3].tolist()
    return entry


if __name__ == "__main__":
    json.dump({path: read(path) for path in sys.argv[1:]}, sys.stdout)
