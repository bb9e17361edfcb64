"""The columns that link one recording's rhythms to NMF generators and HMM states."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from eigenrhythm.analyses.agreement import links
from eigenrhythm.analyses.agreement.matching import Rhythm, frequency_of, map_of
from eigenrhythm.core.signal import Array, Signal
from eigenrhythm.methods.nmf.settings import HALF_WIDTH
from eigenrhythm.pipeline.result_tables import Row
from eigenrhythm.stages.sources.atlas import Atlas

LINKED = "linked"
_REACH_MM = 4.0  # the surface runs under the grey matter that an atlas labels
_SHUFFLES = 20


@dataclass(frozen=True)
class Link:
    columns: Row
    chance: float | None = None  # the share of controls that link too; None if none was tried


def _unlinked(method: str, reason: str, chance: float | None = None) -> Link:
    return Link({f"{method}_status": f"not linked: {reason}"}, chance)


def generators_in_parcels(nmf: xr.Dataset, surface: xr.Dataset, atlas: xr.Dataset) -> xr.Dataset:
    """What linking needs of the group's fit, with each side's map averaged within parcels."""
    kept = nmf[["left_out", "alpha_frequency"]]
    if not nmf.sizes.get("generator"):
        return kept
    names = atlas["parcel"].values.tolist()
    volume = Atlas(names, [], atlas["volume"].values, atlas["affine"].values)
    points = surface["position"].sel(vertex=nmf["vertex"]).values
    labels = volume.label(points.reshape(-1, 3), _REACH_MM)
    sides = np.nan_to_num(nmf["map"].values)[:, None] * np.eye(2)[:, :, None]
    maps = links.parcel_means(sides.reshape(len(sides), 2, -1), labels, len(names))
    kept = kept.assign(contribution=nmf["contribution"])
    return kept.assign(map=(("generator", "hemisphere", "parcel"), maps)).assign_coords(
        parcel=names
    )


def to_generator(
    rhythm: Rhythm, own: xr.Dataset, threshold: float, rng: np.random.Generator
) -> Link:
    """`own` is one recording of `generators_in_parcels`."""
    if reason := own["left_out"].item():
        return _unlinked("nmf", f"NMF left the recording out ({reason})")
    if "map" not in own:
        return _unlinked("nmf", "NMF found no reliable generator")
    if abs(frequency_of(rhythm) - (centre := own["alpha_frequency"].item())) > HALF_WIDTH:
        band = f"{centre - HALF_WIDTH:.1f} to {centre + HALF_WIDTH:.1f} Hz"
        return _unlinked("nmf", f"outside NMF's pass band of {band}")
    power, maps = map_of(rhythm), _sides(own)
    found = links.link_generator(power, maps, threshold)
    controls = (
        links.link_generator(rng.permutation(power), maps, threshold) for _ in range(_SHUFFLES)
    )
    chance = sum(not each.why_not for each in controls) / _SHUFFLES
    if found.why_not:
        return _unlinked("nmf", found.why_not, chance)
    columns = {"nmf_generator": found.generator, "nmf_side": found.side, "nmf_status": LINKED}
    return Link(columns | {"nmf_map_correlation": found.correlation}, chance)


def _sides(own: xr.Dataset) -> dict[tuple[int, str], Array]:
    """A rhythm may lie on either side of a generator, or on both in this recording's shares."""
    maps: dict[tuple[int, str], Array] = {}
    sides = own["hemisphere"].values.tolist()
    columns = (own[name].values for name in ("generator", "map", "contribution"))
    for number, both, shares in zip(*columns, strict=True):
        present = np.isfinite(shares)
        maps |= {(int(number), sides[side]): both[side] for side in np.flatnonzero(present)}
        if present.all() and shares.all():
            maps[int(number), "both"] = shares @ both
    return maps


def to_state(rhythm: Rhythm, signal: Signal, probability: Array) -> Link:
    if not np.isfinite(probability).any():
        return _unlinked("hmm", "the recording has no states")
    course = links.power_course(signal, frequency_of(rhythm), map_of(rhythm))
    found = links.link_state(course, probability, signal.sfreq)
    chance = float(not links.link_state(course, probability[::-1], signal.sfreq).why_not)
    if found.why_not:
        return _unlinked("hmm", found.why_not, chance)
    columns = {"hmm_state": found.state, "hmm_power_ratio": found.power_ratio}
    return Link(columns | {"hmm_p_value": found.p_value, "hmm_status": LINKED}, chance)
