import numpy as np
import pytest

from eigenrhythm import OCA
from eigenrhythm.core.band_limits import BANDS
from tests.added_rhythms import as_raw, head_with


@pytest.mark.parametrize(
    ("rhythms", "expected"),
    [
        ([("POz", 11, 1), ("Fz", 7.3, 2.5)], 11),
        ([("POz", 6.6, 1.5), ("C3", 10.5, 1.5)], 6.6),
        ([("Fz", 7.3, 2)], np.nan),
    ],
)
def test_alpha_is_the_posterior_rhythm(rng, rhythms, expected):
    oca = OCA(n_pca_components=6, verbose=False).fit(as_raw(head_with(rng, *rhythms, seconds=40)))
    assert oca.oscillators_["significant"].sum() >= len(rhythms)
    found = oca.band_summary(BANDS)["frequency"].sel(band="alpha").item()
    assert found == pytest.approx(expected, abs=0.25, nan_ok=True)
