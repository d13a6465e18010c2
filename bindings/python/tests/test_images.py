import json
import pickle
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from sklearn.model_selection import cross_val_score

import saifuse

nib = pytest.importorskip("nibabel")

ROOT = Path(__file__).resolve().parents[3]
AFFINE = np.array([[-2.0, 0, 0, 7], [0, 2, 0, 0], [0, 0, 2, 0], [0, 0, 0, 1]])


@pytest.fixture(scope="module")
def cube():
    """Simulated volumes, in which eight voxels around (-4, 3, 3) decide the outcome."""
    values = np.random.default_rng(1).normal(size=(8, 5, 4, 60))
    mask = np.ones(values.shape[:3], np.uint8)
    mask[0] = 0
    image, y = nib.Nifti1Image(values, AFFINE), values[5:7, 1:3, 1:3].sum((0, 1, 2))
    model = saifuse.FusedLasso(mask=nib.Nifti1Image(mask, AFFINE), fusion=0.9, lam=4).fit(image, y)
    return SimpleNamespace(values=values, image=image, y=y, model=model)


def test_the_maps_overlay_the_data(cube):
    model, predicted = cube.model, cube.model.predict(cube.image)
    assert np.array_equal(model.coef_img_.affine, AFFINE)
    assert np.allclose(np.tensordot(model.coef_img_.get_fdata(), cube.values, 3) + model.intercept_, predicted)
    pattern = cube.values @ (predicted - predicted.mean()) / (len(predicted) - 1)
    assert np.allclose(model.pattern_img_.get_fdata()[1:], pattern[1:], atol=1e-6)
    first = model.clusters_.iloc[0]
    assert (first.centre_x, first.centre_y, first.extent, first.side) == (-4, 3, 64, "left")
    assert np.array_equal(pickle.loads(pickle.dumps(model)).predict(cube.image), predicted)
    assert not hasattr(saifuse.FusedLasso().fit(cube.values[0, 0].T, cube.y), "coef_img_")


def test_every_form_gives_one_model(cube, tmp_path):
    volumes = nib.four_to_three(cube.image)
    paths = [tmp_path / f"{k}.nii" for k in range(len(volumes))]
    for volume, path in zip([*volumes, cube.image], [*paths, tmp_path / "all.nii.gz"], strict=True):
        volume.to_filename(path)
    coarse = nib.Nifti1Image(cube.values, AFFINE, dtype=np.int16)  # whose file would round the values
    forms = [volumes, paths, pd.Series(paths).astype(str), tmp_path / "all.nii.gz", nib.load(tmp_path / "all.nii.gz")]
    runs = [cube.image.slicer[..., :25], cube.image.slicer[..., 25:]]
    runs[0].to_filename(tmp_path / "run.nii")
    for x in [*forms, coarse, runs, [tmp_path / "run.nii", runs[1]]]:
        assert np.array_equal(saifuse.FusedLasso(**cube.model.get_params()).fit(x, cube.y).coef_, cube.model.coef_)
    weights = np.arange(60) % 2
    assert np.allclose(
        saifuse.FusedLasso(fusion=0.5).fit(paths, cube.y, weights).coef_,
        saifuse.FusedLasso(fusion=0.5).fit(paths[1::2], cube.y[1::2]).coef_,
    )
    script = "import sys; sys.modules['nibabel'] = None; import saifuse\n"
    script += "saifuse.FusedLasso(fusion=0.5).fit('all.nii.gz', range(60)).write_map('map.nii')"
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    assert nib.load(tmp_path / "map.nii").shape == (8, 5, 4)


def test_doubtful_images(cube):
    other = nib.Nifti1Image(np.ones((16, 10, 8), np.uint8), np.diag([-1, 1, 1, 1]) + np.eye(4, k=3) * 7)
    with pytest.raises(ValueError, match=r"mask has the shape.*resample=True"):
        saifuse.FusedLasso(mask=other).fit(cube.image, cube.y)
    assert saifuse.FusedLasso(mask=other, resample=True, fusion=0.5).fit(cube.image, cube.y).n_features_in_ == 160
    with pytest.raises(ValueError, match="need images"):
        saifuse.FusedLasso(mask=other).fit(cube.values[0, 0].T, cube.y)
    with pytest.raises(ValueError, match="60 samples"):
        saifuse.FusedLasso().fit(cube.image, cube.y[1:])
    with pytest.warns(saifuse.SaifuseWarning, match="not nilearn's"):
        cube.model.predict(cube.values[1:].reshape(-1, 60).T)


def test_surfaces_and_grayordinates():
    folder = ROOT / "internal/read/image/testdata"
    meshes, y = [folder / "lh.strip", nib.load(folder / "strip.surf.gii.gz")], [1.0, 2, 4]
    given = nib.load(folder / "mixed.dscalar.nii")
    model = saifuse.FusedLasso(surface=meshes, fusion=0.5, lam=0.1).fit(given, y)
    assert model.coef_img_.header.get_axis(1) == given.header.get_axis(1)
    assert np.allclose(given.get_fdata() @ model.coef_img_.get_fdata()[0] + model.intercept_, model.predict(given))
    values = np.random.default_rng(1).normal(size=(2, 3, 6)).astype("f4")
    sides = [nib.GiftiImage(darrays=[nib.gifti.GiftiDataArray(row) for row in side]) for side in values]
    maps = model.fit({"right": sides[1], "left": sides[0]}, y).coef_img_
    predicted = values[0] @ maps["left"].agg_data() + values[1] @ maps["right"].agg_data() + model.intercept_
    assert np.allclose(predicted, model.predict({"left": sides[0], "right": sides[1]}), atol=1e-5)


def test_maskers(cube):
    maskers = pytest.importorskip("nilearn.maskers")
    mask = maskers.NiftiMasker(cube.model.mask, standardize=None).fit()
    labels = nib.Nifti1Image(1 + (np.indices((8, 5, 4))[0] > 3).astype(np.uint8), AFFINE)
    names = pd.DataFrame({"index": [0, 1, 2], "name": ["Background", "east", "west"]})
    atlas = maskers.NiftiLabelsMasker(labels, lut=names, standardize=None).fit()
    model = saifuse.FusedLasso(mask=mask, atlas=atlas, fusion=0.9, lam=4).fit(cube.image, cube.y)
    assert np.array_equal(model.coef_, cube.model.coef_) and model.clusters_.region[1] == "west"
    mask.mask_img = None  # as when the masker has computed it
    assert cross_val_score(model, nib.four_to_three(cube.image), cube.y, cv=2).min() > 0.5
    with pytest.warns(saifuse.SaifuseWarning, match="smoothing_fwhm is not applied"):
        model.set_params(mask__smoothing_fwhm=4).fit(cube.image, cube.y)


def test_haxby_gives_the_commands_model(tmp_path):
    plotting, folder = pytest.importorskip("nilearn.plotting"), ROOT.parent / "shared/data/images/haxby"
    if not folder.exists():
        pytest.skip("the real data is absent")
    x, table, mask = folder / "face_house.nii.gz", folder / "face_house.csv", folder / "mask.nii.gz"
    flags = ["--x", x, "--y", table, "--mask", mask, "--response", "label", "--fold-column", "run", "--out", tmp_path]
    subprocess.run([saifuse._server._binary(), "analyze", "--quick", *flags], check=True, capture_output=True)
    volumes, about = nib.load(x), pd.read_csv(table)
    volumes.get_fdata()  # so that it goes as bytes
    model = saifuse.FusedLogisticCV(mask=nib.load(mask)).fit(volumes, about["label"], groups=about["run"])
    assert np.array_equal(model.coef_img_.get_fdata(), nib.load(tmp_path / "coefficients.nii.gz").get_fdata())
    plotting.plot_stat_map(
        model.coef_img_, bg_img=None, display_mode="z", cut_coords=[0], output_file=tmp_path / "a.png"
    )
    model.report(tmp_path / "own.html")
    assert json.dumps("anatomy") in (tmp_path / "own.html").read_text()


def test_an_atlas_keeps_its_list_of_names(cube):
    labels = np.full(cube.values.shape[:3], 2, np.int16)
    labels[4:] = 7
    maps = nib.Nifti1Image(labels, AFFINE)
    for more in [
        dict(labels=["Background", "back", "front"]),
        dict(labels=["front", "back"], indices=["7", "2"]),
        dict(labels=["Background", "-", "back", *"abcd", "front"]),
    ]:
        model = saifuse.FusedLasso(atlas=SimpleNamespace(maps=maps, **more), regions=True, fusion=0.5, lam=1)
        assert list(model.fit(cube.image, cube.y).feature_names_in_) == ["back", "front"]
    with pytest.warns(UserWarning, match="do not pair"):
        model.set_params(atlas=SimpleNamespace(maps=maps, labels=["one"])).fit(cube.image, cube.y)
    for setting in [dict(mask_img=maps), dict(strategy="median"), dict(background_label=2)]:
        with pytest.warns(UserWarning, match=f"{next(iter(setting))}.* not applied"):
            model.set_params(atlas=SimpleNamespace(fit=None, labels_img=maps, **setting)).fit(cube.image, cube.y)
    with pytest.raises(saifuse._forms.FormError, match="put it in a list"):
        model.fit(iter(nib.four_to_three(cube.image)), cube.y)


def test_nilearns_surface_images_are_read():
    surface = pytest.importorskip("nilearn.surface")
    corners = [[0, 0], [0, 1], [1, 0], [1, 1]]
    faces = np.array([[0, 1, 2], [1, 3, 2]])
    mesh = {
        side: surface.InMemoryMesh(np.c_[[x] * 4, corners] * 1.0, faces) for side, x in [("left", -9), ("right", 9)]
    }
    left, right = np.random.default_rng(0).normal(size=(2, 4, 40))
    image = surface.SurfaceImage(mesh, {"right": right, "left": left})
    for own in (image, image.mesh):
        model = saifuse.FusedLasso(surface=own, fusion=0.5, lam=1e-6).fit(image, right[1])
        assert np.allclose(model.coef_, np.arange(8) == 5, atol=1e-4)
