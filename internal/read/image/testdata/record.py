"""Write the small invented images in this folder, and what nibabel reads from them.

Run it here, with nibabel installed: python record.py
"""

import gzip
import json
from pathlib import Path
from typing import Any

import nibabel as nib
import numpy as np
from nibabel import freesurfer, gifti
from nibabel.eulerangles import euler2mat

RNG = np.random.default_rng(1)
SHAPE = (4, 3, 2)
VERTICES = 6
RECORDS: dict[str, dict[str, Any]] = {}


def oblique(signs: tuple[int, int, int], turn: float = 0.3) -> np.ndarray:
    affine = np.eye(4)
    affine[:3, :3] = euler2mat(turn, -0.2, 0.1) @ np.diag(np.array([2, 3, 4]) * signs)
    affine[:3, 3] = [10, -20, 30]
    return affine


def record(name: str, frames: np.ndarray, **more: Any) -> None:
    values = [None if np.isnan(v) else float(v) for v in frames.ravel(order="F")]
    RECORDS[name] = {"values": values, **more}


def volume(name: str, image: Any, oriented: bool = True) -> None:
    nib.save(image, name)
    record_volume(name, oriented)


def record_volume(name: str, oriented: bool) -> None:
    back: Any = nib.load(name)
    shape = [int(n) for n in back.shape[:3]]
    record(name, back.get_fdata(), shape=shape, affine=back.affine[:3].tolist(), oriented=oriented)


def noise(*shape: int) -> np.ndarray:
    return 100 * RNG.normal(size=shape)


def write_nifti() -> None:
    kinds = {"n1.nii": nib.Nifti1Image, "n2.nii.gz": nib.Nifti2Image}
    for order, tag in (("<", "little"), (">", "big")):
        for name, kind in {**kinds, "pair1.hdr": nib.Nifti1Pair, "pair2.img.gz": nib.Nifti2Pair}.items():
            header = kind.header_class(endianness=order)
            header.set_data_dtype("i2")  # nibabel chooses a slope and an intercept
            volume(f"{tag}_{name}", kind(noise(*SHAPE, 2) + 500, oblique((-1, 1, 1)), header))
    for code in ("u1", "i1", "u2", "i4", "u4", "i8", "u8", "f4", "f8"):
        if code[0] == "f":
            values = noise(*SHAPE).astype(code)
            values[0, 0, 0] = np.nan
        else:
            limits = np.iinfo(code)
            values = RNG.integers(limits.min, limits.max, SHAPE, dtype=np.dtype(code))
        header = nib.Nifti1Header(endianness=">" if code[1] == "4" else "<")
        volume(f"type_{code}.nii", nib.Nifti1Image(values, np.eye(4), header, dtype=code))

    turns = {"right": oblique((1, 1, 1)), "mirrored": oblique((-1, 1, 1), 2.5), "half_turn": np.diag([-2.0, 2, 2, 1])}
    for name, affine in turns.items():
        image = nib.Nifti1Image(noise(*SHAPE), None)
        image.set_qform(affine, 1)
        volume(f"qform_{name}.nii", image)
    image = nib.Nifti1Image(noise(*SHAPE, 1, 3), None)
    image.set_qform(oblique((1, 1, 1)), 1)
    image.set_sform(oblique((1, -1, 1)) + np.diag([0.5, 0, 0], 1), 4)
    image.header.extensions.append(nib.nifti1.Nifti1Extension("comment", b"a comment"))
    volume("sheared_5d_extended.nii", image)
    image = nib.Nifti1Image(noise(*SHAPE), None)
    image.header.set_zooms((2, 3, 4))
    volume("no_affine.nii", image, oriented=False)


def write_analyze_and_mgh() -> None:
    for order, tag, origin in (("<", "little", (0, 0, 0)), (">", "big", (3, 1, 2))):
        header = nib.Spm2AnalyzeHeader(endianness=order)
        header.set_data_shape(SHAPE)
        header.set_data_dtype("i2")
        header.set_zooms((2, 3, 4))
        header["origin"][:3] = origin
        volume(f"{tag}_analyze.img", nib.Spm2AnalyzeImage(noise(*SHAPE), None, header), oriented=False)
    for name, code in (("float.mgz", "f4"), ("short.mgh", "i2"), ("byte.mgh", "u1"), ("int.mgh", "i4")):
        volume(name, nib.MGHImage(np.abs(noise(*SHAPE, 2)).astype(code), oblique((-1, 1, 1))))


def write_surfaces() -> None:
    maps = noise(VERTICES, 3).astype("f4")
    for encoding in ("ASCII", "B64BIN", "B64GZ"):
        for order in ("C", "F"):
            name = f"{encoding.lower()}_{order.lower()}.gii"
            arrays = [
                gifti.GiftiDataArray(maps[:, :2], encoding=encoding, ordering=order),
                gifti.GiftiDataArray(maps[:, 2], encoding=encoding),
            ]
            if (encoding, order) == ("ASCII", "F"):
                continue  # nibabel writes the text by rows whatever the order
            nib.save(gifti.GiftiImage(darrays=arrays), name)
            back: Any = nib.load(name)
            record(name, np.column_stack([a.data for a in back.darrays]), shape=[VERTICES, 1, 1])
    freesurfer.write_morph_data("lh.thickness", maps[:, 0])
    record("lh.thickness", freesurfer.read_morph_data("lh.thickness"), shape=[VERTICES, 1, 1])

    # A strip of four triangles.
    points = np.array([[-10 - k // 2, k % 2, 5] for k in range(VERTICES)], dtype="f4")
    faces = np.array([[0, 1, 2], [2, 1, 3], [2, 3, 4], [4, 3, 5]], dtype="i4")
    freesurfer.write_geometry("lh.strip", points, faces, create_stamp="invented")
    mesh = [
        gifti.GiftiDataArray(points * np.float32([-1, 1, 1]), "pointset", ordering="F"),
        gifti.GiftiDataArray(faces, "triangle"),
    ]
    mesh[0].meta["AnatomicalStructurePrimary"] = "CortexRight"
    Path("strip.surf.gii.gz").write_bytes(gzip.compress(gifti.GiftiImage(darrays=mesh).to_bytes(), mtime=0))
    colours = np.array([[25, 5, 25, 0], [200, 0, 7, 0], [0, 9, 200, 0]])
    freesurfer.write_annot("lh.strip.annot", np.array([0, 1, 1, 2, 2, -1]), colours, ["unknown", "front", "back"])


if __name__ == "__main__":
    write_nifti()
    write_analyze_and_mgh()
    write_surfaces()
    rows = [f"{json.dumps(name)}: {json.dumps(entry)}" for name, entry in RECORDS.items()]
    Path("nibabel.json").write_text("{\n" + ",\n".join(rows) + "\n}\n")
