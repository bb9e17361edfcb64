import numpy as np
import pytest
import xarray as xr

from eigenrhythm.core.signal import Signal
from eigenrhythm.core.storage import write_dataset
from eigenrhythm.methods.hmm.workflow import links
from eigenrhythm.methods.nmf.workflow.rhythms import RHYTHMS
from eigenrhythm.pipeline.rhythms import Matched, Oscillation
from eigenrhythm.stages.simulate.signals import oscillator

SFREQ = 100


def signal_of(data, lengths):
    names = [str(row) for row in range(len(data))]
    return Signal(
        data, SFREQ, np.array(lengths), np.zeros(len(lengths)), names, ["eeg"] * len(data)
    )


def test_all_shifts_at_once_equal_one_at_a_time(rng):
    course, probability = rng.uniform(size=51), rng.uniform(size=(51, 2))
    slow = [[np.corrcoef(np.roll(course, k), p)[0, 1] for p in probability.T] for k in range(51)]
    np.testing.assert_allclose(links.shifted_correlations(course, probability), slow, atol=1e-12)


def test_a_bursting_rhythm_is_linked_to_its_state_and_a_steady_one_to_none(rng):
    on = np.repeat(rng.uniform(size=120) < 0.3, 50)
    data = 0.3 * rng.standard_normal((2, 6000))
    data += [
        on * oscillator(rng, 20, 0.1, SFREQ, (6000,)),
        oscillator(rng, 10, 0.4, SFREQ, (6000,)),
    ]
    signal, probability = signal_of(data, [2500, 3500]), np.column_stack([~on, on]).astype(float)
    probability[:12] = np.nan
    bursting, steady = (
        links.link_state(links.power_course(signal, frequency, power), probability, SFREQ)
        for frequency, power in ((20, np.array([1, 0.1])), (10, np.array([0.1, 1])))
    )
    assert (bursting.state, bursting.why_not) == (1, "")
    assert bursting.power_ratio > 5
    assert steady.state is None
    assert "follows no state" in steady.why_not
    assert "both on and off" in links.link_state(data[0], np.ones((6000, 1)), SFREQ).why_not


def test_power_does_not_cross_a_gap(rng):
    data = np.hstack([rng.standard_normal((1, 300)), np.zeros((1, 300))])
    course = links.power_course(signal_of(data, [300, 300]), 10, np.ones(1))
    assert course[:300].all()
    assert not course[300:].any()


@pytest.fixture
def stored():
    """Generator 1 is in parcels 0 and 4, and generator 2 only in 6. Parcel 8 has no vertex."""
    x = np.arange(8.0).reshape(2, 4) * 0.02
    position = (("hemisphere", "vertex", "axis"), np.stack([x, 0 * x, 0 * x], axis=2))
    coords = {"hemisphere": ["left", "right"], "vertex": np.arange(4)}
    atlas = xr.Dataset(
        {
            "volume": (("i", "j", "k"), np.arange(9).reshape(9, 1, 1)),
            "affine": (("row", "column"), np.diag([20.0, 20, 20, 1])),
        },
        {"parcel": list("abcdefghi")},
    )
    maps = [[np.eye(4)[0], np.eye(4)[0]], [np.full(4, np.nan), np.eye(4)[2]]]
    shares = [[[0.3, 0.3], [np.nan, 0.4]], np.full((2, 2), np.nan)]
    nmf = xr.Dataset(
        {
            "map": (("generator", "hemisphere", "vertex"), maps),
            "contribution": (("recording", "generator", "hemisphere"), shares),
            "left_out": ("recording", ["", "no alpha peak"]),
            "alpha_frequency": ("recording", [10, np.nan]),
        },
        coords | {"generator": [1, 2]},
    )
    return {
        "fit": nmf,
        "surface": xr.Dataset({"position": position}, coords),
        "parcellation": atlas,
    }


@pytest.fixture
def linker(stored, tmp_path):
    for name in RHYTHMS.files:
        write_dataset(tmp_path / f"{name}.nc", stored[name], name, {})
    return RHYTHMS.read.load()({name: [tmp_path / f"{name}.nc"] for name in RHYTHMS.files})


@pytest.mark.parametrize(
    ("recording", "frequency", "parcels", "expected"),
    [
        (0, 10, [0], (1, "left")),
        (0, 10, [0, 4], (1, "both")),
        (0, 12, [6], (2, "right")),
        (0, 10, [2], "no generator has its map"),
        (0, 14, [0], "outside NMF's pass band of 7.0 to 13.0 Hz"),
        (1, 10, [0], "left the recording out (no alpha peak)"),
    ],
)
def test_generator_links(linker, rng, recording, frequency, parcels, expected):
    rhythm = Oscillation(0, frequency, 0.4, 0.1 + np.eye(9)[parcels].sum(axis=0))
    (link,) = linker(Matched(recording, None, [rhythm], 0.7, rng))
    columns = link.columns
    if isinstance(expected, str):
        assert not columns
        assert expected in link.why_not
    else:
        assert (columns["nmf_generator"], columns["nmf_side"]) == expected
        assert columns["nmf_map_correlation"] == pytest.approx(1)
        assert RHYTHMS.cell.format(**columns) == "generator {}, {} (r = 1.00)".format(*expected)
