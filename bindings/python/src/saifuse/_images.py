"""Hands images to the command, as paths or as the bytes of their files, and turns its maps into nibabel's images."""

import os
import re
from collections.abc import Iterator, Mapping
from importlib.util import find_spec
from typing import Any

import numpy as np
import pandas as pd

from . import _forms
from ._message import Message
from ._server import warn

PARAMETERS = ("mask", "atlas", "surface", "regions", "resample")

_ENDING = re.compile(r"\.(nii|img|hdr|mgh|mgz|gii)(\.gz)?$", re.IGNORECASE)
_SIDES = ("left", "right")
# The settings by which a masker changes the data, beyond choosing its voxels.
_CLEANING = ("smoothing_fwhm", "standardize", "detrend", "low_pass", "high_pass", "high_variance_confounds")


def _is_loaded(value: Any) -> bool:
    return _is_a(value, "FileBasedImage")


def _is_a(value: Any, *kinds: str) -> bool:
    return any(kind.__name__ in kinds for kind in type(value).__mro__)


def _is_one(value: Any) -> bool:
    if isinstance(value, str | os.PathLike):
        return bool(_ENDING.search(os.fspath(value))) or os.path.isfile(value)
    return _is_loaded(value)


def _listed(value: Any) -> list[Any]:
    texts = isinstance(value, np.ndarray | pd.Series) and value.ndim == 1 and value.dtype.kind in "OUT"
    return list(value) if texts or isinstance(value, list | tuple) else [value]


def _gifti(name: str, side: str, part: Any) -> Any:
    """Write one hemisphere of nilearn's: a mesh, or values with a column for each sample."""
    from nibabel.gifti import gifti

    array: Any = gifti.GiftiDataArray
    meta: Any = gifti.GiftiMetaData(AnatomicalStructurePrimary=f"Cortex{side.title()}")  # type: ignore[no-untyped-call]
    if hasattr(part, "faces"):
        arrays = [
            array(np.asarray(part.coordinates, np.float32), "pointset", meta=meta),
            array(np.asarray(part.faces, np.int32), "triangle"),
        ]
    else:  # GIFTI has no wider type
        kind = np.int32 if name == "atlas" else np.float32
        arrays = [array(np.ascontiguousarray(column, kind)) for column in np.reshape(part, (len(part), -1)).T]
    image: Any = gifti.GiftiImage
    return image(meta=meta, darrays=arrays)


def _is_nilearn_surface(value: Any) -> bool:
    return _is_a(value, "SurfaceImage", "PolyMesh")


def _sets(name: str, value: Any) -> dict[str, list[Any]]:
    """Return the images of a volume, or of each hemisphere, under the name that messages call them by."""
    if (items := _listed(value)) and all(map(_is_nilearn_surface, items)):
        held = [getattr(item, "mesh" if name == "surface" else "data", item).parts for item in items]
        if any(parts.keys() != held[0].keys() for parts in held):
            raise ValueError(f"the images of {name} differ in their hemispheres; give each the same")
        value = {side: [_gifti(name, side, parts[side]) for parts in held] for side in held[0]}
    if isinstance(value, Mapping) and value.keys() <= set(_SIDES):
        return {f"{name}.{side}": _listed(value[side]) for side in _SIDES if side in value}
    return {name: _listed(value)}


def holds_images(value: Any) -> bool:
    """Say whether a value is an image, a list of them, or a dict of either by hemisphere."""
    if isinstance(value, Iterator):
        raise _forms.FormError("the data is an iterator, which can be read only once; put it in a list first")
    if any(map(_is_nilearn_surface, _listed(value)[:1])):
        return True
    return any(items and _is_one(items[0]) for items in _sets("", value).values())


def _unchanged_path(image: Any) -> str | None:
    """Return the file of a volume that is still as it was loaded, since the command can then read it in pieces."""
    import nibabel

    path = getattr(getattr(image, "dataobj", None), "file_like", None)
    if not isinstance(path, str) or image.in_memory or not hasattr(image, "affine") or not os.path.isfile(path):
        return None
    saved = nibabel.loadsave.load(path)
    same = saved.shape == image.shape and np.array_equal(saved.affine, image.affine)  # type: ignore[attr-defined]
    return path if same else None


def _content(name: str, image: Any) -> bytes:
    """Write an image with the type of its values, which its header may be too coarse for."""
    from nibabel import nifti1, nifti2
    from nibabel.cifti2 import cifti2

    if not hasattr(image, "dataobj"):  # GIFTI
        return bytes(image.to_bytes())
    values = image.dataobj if isinstance(image.dataobj, np.ndarray) else image.get_fdata(caching="unchanged")
    if values.dtype.kind not in "biuf":
        raise _forms.FormError(f"{name} holds values of the type {values.dtype}, but must hold real numbers")
    if isinstance(values, np.ma.MaskedArray):
        values = np.where(values.mask, np.nan, values.data)
    if values.dtype.char in "?eg":  # types that NIfTI lacks
        values = values.astype(float)
    if isinstance(image, cifti2.Cifti2Image):
        kind: Any = cifti2.Cifti2Image
        return bytes(kind(values, image.header, dtype=values.dtype).to_bytes())
    kind = nifti1.Nifti1Image if type(image) in (nifti1.Nifti1Image, nifti1.Nifti1Pair) else nifti2.Nifti2Image
    header = image.header if isinstance(image, nifti1.Nifti1Pair) else None
    return bytes(kind(values, image.affine, header, dtype=values.dtype).to_bytes())


def _names(name: str, items: list[Any], request: Message) -> list[str]:
    """Return what the command knows each image by, and add to the request those that are in memory."""
    names = []
    for k, item in enumerate(items):
        own = name if len(items) == 1 else f"{name}[{k}]"
        if not isinstance(item, str | os.PathLike) and not _is_loaded(item):
            raise _forms.wrong_form(own, item, "a nibabel image or a path")
        if path := _unchanged_path(item) if _is_loaded(item) else item:
            own = os.path.abspath(path)
        elif _is_loaded(item):
            request[f"file.{own}"] = _content(own, item)
        else:
            raise ValueError(f"{own} is an empty name")
        names.append(own)
    if not names:
        raise ValueError(f"{name} is empty")
    return names


def _volumes(items: list[Any]) -> list[Any]:
    """Split a list of runs into their volumes, since the command takes one from each image of a list."""
    if len(items) < 2 or find_spec("nibabel") is None:
        return items
    import nibabel

    def run_of(item: Any) -> Any:
        if isinstance(item, str | os.PathLike):
            try:
                item = nibabel.loadsave.load(item)
            except Exception:  # the command says what is wrong with the file
                return None
        shape: Any = getattr(item, "shape", ()) if _is_loaded(item) else ()
        return item if len(shape) == 4 and shape[3] > 1 else None

    if run_of(items[0]) is None and all(run_of(item) is None for item in items if _is_loaded(item)):
        return items
    split: Any = nibabel.funcs.four_to_three
    runs = zip(items, map(run_of, items), strict=True)
    return [volume for item, run in runs for volume in ([item] if run is None else split(run))]


def files(key: str, value: Any, name: str | None = None) -> Message:
    """Describe the images of x or of y."""
    request: Message = {}
    for k, (own, items) in enumerate(_sets(name or key, value).items(), 1):
        request[f"{key}.files.{k}"] = _names(own, _volumes(items), request)
    return request


def _of_masker(name: str, masker: Any, attribute: str) -> Any:
    image = getattr(masker, f"{attribute}_", None)
    if image is None and (image := getattr(masker, attribute, None)) is None:
        raise ValueError(f"{name} is a {type(masker).__name__} without {attribute}_; fit it first, or give an image")
    if cleaning := [setting for setting in _CLEANING if getattr(masker, setting, None)]:
        warn(f"{name} gives only its voxels, so its {cleaning[0]} is not applied. Use nilearn.image for that.")
    if name == "atlas" and getattr(masker, "mask_img", None) is not None:
        warn("atlas gives only its labels, so its mask_img is not applied unless it is also given as mask.")
    if getattr(masker, "strategy", "mean") != "mean":
        warn(f"{name} has the strategy {masker.strategy!r}, which is not applied: a region's value is its mean.")
    if getattr(masker, "background_label", 0) != 0:
        warn(f"{name} has the background_label {masker.background_label}, which is not applied: the background is 0.")
    return image


def _label_names(atlas: Any) -> Message:
    """Return the names of the labels, from nilearn's table of them or else from its list."""
    table = getattr(atlas, "lut_", getattr(atlas, "lut", None))
    if isinstance(table, pd.DataFrame):
        return {"atlas.keys": table["index"].to_numpy(float), "atlas.names": _forms.texts(table["name"])}
    if not hasattr(atlas, "maps") or (labels := getattr(atlas, "labels", None)) is None:
        return {}
    names, keys = [k.decode() if isinstance(k, bytes) else str(k) for k in labels], getattr(atlas, "indices", None)
    if keys is None and _is_one(atlas.maps):
        import nibabel

        image: Any = atlas.maps if _is_loaded(atlas.maps) else nibabel.loadsave.load(atlas.maps)
        values = np.unique(image.dataobj if hasattr(image, "dataobj") else image.agg_data())
        present, background = values[values > 0], bool(names) and names[0].lower() in ("background", "unknown")
        if len(present) == len(names) - background:
            keys = [0] * background + list(present)
        elif background and present.max(initial=0) < len(names):
            keys = range(len(names))
    if keys is None or len(keys) != len(names):
        warn("The labels of atlas do not pair with its regions, so these go by their numbers. Give it indices.")
        return {}
    return {"atlas.keys": np.array(keys, float), "atlas.names": names}


def options(**parameters: Any) -> Message:
    """Translate any of the PARAMETERS."""
    request: Message = {}
    for name, value in parameters.items():
        if value is None:
            continue
        if name in ("regions", "resample"):
            if value not in (True, False):
                raise _forms.FormError(f"{name} is {value!r}, but must be True or False")
            request[name] = bool(value) or None
            continue
        if name == "atlas":
            request |= _label_names(value)
        if name == "atlas" and hasattr(value, "maps"):
            value = value.maps
        elif hasattr(value, "fit"):
            value = _of_masker(name, value, "labels_img" if name == "atlas" else "mask_img")
        request[name] = [own for part, items in _sets(name, value).items() for own in _names(part, items, request)]
    return request


def image_of(reply: Message) -> Any:
    """Return the map in a reply: one image, or for two hemispheres a dict with the keys left and right."""
    try:
        from nibabel import nifti1, nifti2
        from nibabel.cifti2 import cifti2
        from nibabel.gifti import gifti
    except ImportError:
        raise ImportError("an image in memory needs nibabel; install it, or use write_map") from None
    images = {}
    for name in reply["map.files"]:
        content = reply[f"file.{name}"]
        kind: Any = nifti2.Nifti2Image if content[4:7] == b"n+2" else nifti1.Nifti1Image
        if name.endswith((".gii", ".dscalar.nii", ".dlabel.nii")):
            kind = gifti.GiftiImage if name.endswith(".gii") else cifti2.Cifti2Image
        prefix = name.partition(".")[0]
        images[{"lh": "left", "rh": "right"}.get(prefix, prefix)] = kind.from_bytes(content)
    return images.get("map", images)
