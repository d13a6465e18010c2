import numpy as np
import pandas as pd
import pytest

import saifuse as sf

STEPS = np.repeat([0.0, 3.0], 30) + np.tile([0.1, -0.1], 30)


def test_segments_have_their_means_and_count_from_zero():
    y = np.insert(STEPS, 10, 9)
    result = sf.denoise(y, segments=True)
    np.testing.assert_allclose(result.values, np.repeat([0, 3], [31, 30]), atol=1e-12)
    assert result.segments[["first", "last", "size"]].to_numpy().tolist() == [[0, 30, 31], [31, 60, 30]]
    assert result.segments["outliers"].tolist() == [[10], []]
    np.testing.assert_allclose(sf.denoise(y, max_segments=1).segments["value"], [1.5])
    assert sf.denoise(y).segments is None


def test_columns_are_signals_in_any_order_of_rows():
    frame = pd.DataFrame({"chrom": np.repeat([1, 2], 60), "at": np.tile(np.arange(60) * 10, 2)})
    frame = frame.assign(a=np.r_[STEPS, STEPS], b=np.tile([1.1, 0.9], 60)).sort_values("at", kind="stable")
    result = sf.denoise(frame[["a", "b"]], parts=frame["chrom"], position=frame["at"], segments=True)
    pd.testing.assert_frame_equal(result.values, frame[["a", "b"]].round(), atol=1e-12)
    rows = result.segments[["signal", "chrom", "start", "end", "first"]].to_numpy().tolist()
    assert rows[1:3] == [["a", 1, 300, 590, 30], ["a", 2, 0, 290, 60]]
    assert result.table[["signal", "segments"]].to_numpy().tolist() == [["a", 4], ["b", 2]]


def test_columns_with_several_lams():
    result = sf.denoise([[0, 1], [4, 9]], lam=[1, 0.5], by_column=True)
    np.testing.assert_allclose(result.values, [[[1, 0.5], [2, 1.5]], [[3, 3.5], [8, 8.5]]])
    assert result.table["lam"].tolist() == [1, 0.5, 1, 0.5]


def test_rates_on_a_map():
    cases, people = pd.Series({"a": 0, "b": 8, "island": 1}), pd.Series({"a": 4, "b": 10, "island": 2})
    for options in (dict(loss="poisson", exposure=people), dict(loss="logistic", trials=people)):
        result = sf.denoise(cases, [("a", "b")], 1, segments=True, **options)
        np.testing.assert_allclose(result.values, [0.25, 0.7, 0.5])
        assert result.segments["members"].tolist() == [["a"], ["b"], ["island"]]


@pytest.mark.parametrize(
    ("options", "phrase"),
    [
        (dict(exposure=[1, 1]), 'exposure needs loss="poisson"'),
        (dict(loss="logistic"), "give the trials"),
        (dict(lam=1, max_segments=1), "either it or max_segments"),
        (dict(segments=2), "goes in max_segments"),
        (dict(position=[1, np.nan]), "position, value 2"),
        (dict(position=[1, 2], graph=[(0, 1)]), "position is for a chain"),
    ],
)
def test_refusals(options, phrase):
    with pytest.raises(ValueError, match=phrase):
        sf.denoise([0, 4], **options)


def test_an_image_comes_back_as_one():
    nib = pytest.importorskip("nibabel")
    affine, values = np.diag([2.0, 2, 2, 1]), np.repeat([0.0, 4, 9], 4).reshape(3, 2, 2)
    mask = nib.Nifti1Image((values < 9).astype(np.uint8), affine)
    result = sf.denoise(nib.Nifti1Image(values, affine), lam=[0.5, 1], mask=mask, segments=True)
    np.testing.assert_allclose(result.values.get_fdata()[:, 0, 0], [[1, 0.5], [3, 3.5], [0, 0]])
    np.testing.assert_array_equal(result.values.affine, affine)
    assert result.table["lam"].tolist() == [1, 0.5]
    assert result.segments["members"][0][0] == "0_0_0"
    with pytest.raises(ValueError, match="need an image in y"):
        sf.denoise(values, mask=mask)


def test_named_columns_are_not_taken_for_a_picture_in_silence():
    frame = pd.DataFrame({"a": STEPS, "b": -STEPS})
    with pytest.warns(UserWarning, match="by_column=True"):
        values = sf.denoise(frame, lam=1).values
    np.testing.assert_array_equal(values, sf.denoise(frame.to_numpy(), lam=1).values)


def test_one_number_serves_as_the_trials_of_every_node():
    result = sf.denoise(np.repeat([3, 27], 20), loss="logistic", trials=30, segments=True)
    np.testing.assert_allclose(result.segments["value"], [0.1, 0.9])


def test_a_signal_without_values_does_not_stop_the_others():
    with pytest.warns(UserWarning, match='"b": It has no value'):
        result = sf.denoise(pd.DataFrame({"a": STEPS, "b": np.nan}), by_column=True, segments=True)
    np.testing.assert_allclose(result.segments["value"], [0, 3, np.nan], atol=1e-12)


def test_zeros_and_ones_are_pointed_to_the_logistic_loss():
    with pytest.warns(UserWarning, match="logistic"):
        sf.denoise(np.random.default_rng(0).binomial(1, 0.03, 2000), segments=True)
