"""From a rhythm to the generator that shares its place."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from eigenrhythm.core.signal import Array
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.methods.nmf.settings import HALF_WIDTH
from eigenrhythm.pipeline.rhythms import Link, Linker, Matched, Oscillation
from eigenrhythm.stages.sources.vertices import vertex_labels
from eigenrhythm.stats.similar_maps import MIN_CHANNELS, map_correlation

_SHUFFLES = 20


@dataclass(frozen=True)
class GeneratorLink:
    generator: int | None = None
    side: str = ""
    correlation: float = np.nan
    why_not: str = ""


def read(files: dict[str, list[str]]) -> Linker:
    stored = (read_dataset(files[name][0]) for name in ("fit", "surface", "parcellation"))
    generators = generators_in_parcels(*stored)

    def link(matched: Matched) -> list[Link]:
        own, least = generators.isel(recording=matched.index), matched.min_map_correlation
        return [to_generator(rhythm, own, least, matched.rng) for rhythm in matched.rhythms]

    return link


def generators_in_parcels(nmf: xr.Dataset, surface: xr.Dataset, atlas: xr.Dataset) -> xr.Dataset:
    """What linking needs of the group's fit, with each side's map averaged within parcels."""
    kept = nmf[["left_out", "alpha_frequency"]]
    if not nmf.sizes.get("generator"):
        return kept
    names = atlas["parcel"].values.tolist()
    labels = vertex_labels(surface.sel(vertex=nmf["vertex"]), atlas)
    sides = np.nan_to_num(nmf["map"].values)[:, None] * np.eye(2)[:, :, None]
    maps = parcel_means(sides.reshape(len(sides), 2, -1), labels, len(names))
    kept = kept.assign(contribution=nmf["contribution"])
    return kept.assign(map=(("generator", "hemisphere", "parcel"), maps)).assign_coords(
        parcel=names
    )


def to_generator(
    rhythm: Oscillation, own: xr.Dataset, threshold: float, rng: np.random.Generator
) -> Link:
    """`own` is one recording of `generators_in_parcels`."""
    if reason := own["left_out"].item():
        return Link(why_not=f"NMF left the recording out ({reason})")
    if "map" not in own:
        return Link(why_not="NMF found no reliable generator")
    if abs(rhythm.frequency - (centre := own["alpha_frequency"].item())) > HALF_WIDTH:
        band = f"{centre - HALF_WIDTH:.1f} to {centre + HALF_WIDTH:.1f} Hz"
        return Link(why_not=f"outside NMF's pass band of {band}")
    power, maps = rhythm.power, _sides(own)
    found = link_generator(power, maps, threshold)
    controls = (link_generator(rng.permutation(power), maps, threshold) for _ in range(_SHUFFLES))
    chance = sum(not each.why_not for each in controls) / _SHUFFLES
    if found.why_not:
        return Link(why_not=found.why_not, chance=chance)
    columns = {"nmf_generator": found.generator, "nmf_side": found.side}
    return Link(columns | {"nmf_map_correlation": found.correlation}, chance=chance)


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


def parcel_means(maps: Array, labels: Array, n_parcels: int) -> Array:
    """From ... x vertices to ... x parcels. NaN for a parcel that holds no vertex."""
    members = labels[:, None] == np.arange(n_parcels)
    counts = members.sum(axis=0)
    return np.asarray(maps @ members / np.where(counts, counts, np.nan))


def link_generator(
    power: Array, generators: dict[tuple[int, str], Array], min_correlation: float
) -> GeneratorLink:
    """`generators` are maps by number and side, with NaN for parcels off the cortex."""
    known = {key: np.isfinite(each) for key, each in generators.items()}
    r = {key: map_correlation(power[on], generators[key][on]) for key, on in known.items()}
    if not (r := {key: value for key, value in r.items() if np.isfinite(value)}):
        return GeneratorLink(
            why_not=f"maps cannot be compared if flat, or of fewer than {MIN_CHANNELS} parcels"
        )
    (number, side), best = max(r.items(), key=lambda item: item[1])
    if best < min_correlation:
        return GeneratorLink(why_not=f"no generator has its map (at best, r = {best:.2f})")
    return GeneratorLink(number, side, best)
