"""A recording's spectra as rows of the group tables."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from eigenrhythm.core.bands import band_names
from eigenrhythm.core.files import read_json
from eigenrhythm.core.places import Places
from eigenrhythm.core.spectra import squared_unit
from eigenrhythm.core.storage import read_dataset, settings_of
from eigenrhythm.methods.spectrum.limits import Limits
from eigenrhythm.methods.spectrum.summaries import (
    main_channels,
    main_unit,
    maps_of,
    overall,
    own_summary,
)
from eigenrhythm.methods.spectrum.workflow.comparable import unlike_the_others
from eigenrhythm.methods.spectrum.workflow.maps import read_fits, recording_maps, stacked_measure
from eigenrhythm.methods.spectrum.workflow.plan import PREFIX
from eigenrhythm.pipeline.comparing import places_cautions
from eigenrhythm.pipeline.job import Job
from eigenrhythm.pipeline.maps import places_in
from eigenrhythm.pipeline.report.words import some
from eigenrhythm.pipeline.result_tables import Contribution, Row, rows_of
from eigenrhythm.pipeline.results import Asked
from eigenrhythm.pipeline.signals import quality_of


def contribution(job: Job, index: int) -> Contribution:
    fit = read_dataset(job.input.spectrum[index])
    return {"spectrum_peaks": _peak_rows(fit)}, _own_row(fit), _quality_row(fit), quality_of(fit)


def compare(job: Job, phenotypes: list[Row], quality: list[Row]) -> list[str]:
    """The means again, over the places that the recordings have in common. Returns warnings."""
    cautions = list(read_json(job.input.spectrum_range)["cautions"])
    fits = [read_dataset(path) for path in job.input.spectrum]
    rows, places = common_rows(fits)
    for row, found in zip(phenotypes, rows, strict=True):
        row |= found
    names = [each["name"] for each in job.settings["recordings"]]
    if unlike := [name for name, fit in zip(names, fits, strict=True) if unlike_the_others(fit)]:
        cautions.append(
            f"Filters or short pieces of data keep the spectrum of {some(unlike)} from being "
            "measured as the others are. The measures that this affects are left empty."
        )
    return cautions + places_cautions(places, names)


def narrowed(asked: Asked) -> list[Row]:
    return common_rows(read_fits(asked))[0]


def common_rows(fits: Sequence[xr.Dataset]) -> tuple[list[Row], Places]:
    """Each recording's phenotypes. Without a whole map, only its alpha frequency stands."""
    places = places_in(recordings := list(map(recording_maps, fits)))
    rows = list(map(_own_row, fits))
    if places.are_own or not places.stand_for_all:
        return rows, places
    maps = {name: stacked_measure(recordings, places, name) for name in map(str, maps_of(fits[0]))}
    main, unit = main_channels(places.channels), main_unit(places.channels)
    for index, (row, fit) in enumerate(zip(rows, fits, strict=True)):
        own = {name: values[index] for name, values in maps.items()}
        found = overall(fit, own, main & ~places.apart[index])
        row |= _prefixed(found | dict.fromkeys(unlike_the_others(fit) & set(found), np.nan))
        if unit in fit["signal_unit"].values:
            row |= _prefixed({"power_unit": squared_unit(unit)})
    return rows, places


def _own_row(fit: xr.Dataset) -> Row:
    row, unlike = own_summary(fit), unlike_the_others(fit)
    row |= dict.fromkeys(unlike & set(row), np.nan)
    return _prefixed({**row, "power_unit": squared_unit(main_unit(fit))})


def _prefixed(row: Row) -> Row:
    return {PREFIX + name: value for name, value in row.items()}


def _peak_rows(fit: xr.Dataset) -> list[Row]:
    found = fit["peak_frequency"].notnull().values
    frequency = fit["peak_frequency"].values[found]
    return rows_of(
        {
            "channel": fit["channel"].values[found.nonzero()[0]],
            "frequency_hz": frequency,
            "height_db": fit["peak_height"].values[found],
            "width_hz": fit["peak_width"].values[found],
            "band": band_names(frequency, settings_of(fit)["bands"]),
        }
    )


def _quality_row(fit: xr.Dataset) -> Row:
    fitted = Limits.from_text(fit.attrs["limits"]).fitted(settings_of(fit)["fit_range"])
    low, high = fitted or (np.nan, np.nan)
    return _prefixed(
        {
            "error_db": fit["error_db"].to_series().mean(),
            "least_r_squared": fit["r_squared"].to_series().min(),
            "n_unfitted": int(fit["exponent"].isnull().sum()),
            "low_hz": low,
            "high_hz": high,
            "window_s": fit["window_duration"].item(),
            "n_windows": fit["n_windows"].item(),
        }
    )
