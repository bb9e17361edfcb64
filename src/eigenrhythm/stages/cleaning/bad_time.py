"""The time that is still spoilt once the components have been cleaned."""

import numpy as np
from scipy import stats

from eigenrhythm.core.signal import Array, Signal
from eigenrhythm.stages.cleaning import faults
from eigenrhythm.stages.cleaning.artefacts import Removal
from eigenrhythm.stages.cleaning.blinks import blink_band, witnesses
from eigenrhythm.stages.cleaning.components import EYE
from eigenrhythm.stages.cleaning.session import Decisions
from eigenrhythm.stages.cleaning.settings import CleanSettings
from eigenrhythm.stages.inputs import masks
from eigenrhythm.stages.inputs.blocks import Blocks

_STANDS_OUT = 4.0  # robust standard deviations
_LEFT_SHARE = 0.2  # of a blink's height


def spoilt_windows(signal: Signal, blocks: Blocks, settings: CleanSettings) -> dict[str, Array]:
    """By their reason, as rows of (segment, start, stop)."""
    if not settings.bad_segment_ratio:
        return {}
    amplitudes, windows = masks.window_amplitudes(list(signal.segments()), signal.sfreq)
    conditions, is_high = blocks.of_segments(signal)[windows[:, 0]], np.zeros(len(windows), bool)
    # Each condition has its own usual amplitude: deep sleep is no artefact of waking.
    for own in (conditions == each for each in np.unique(conditions)):
        is_high[own] = masks.outlying_windows(amplitudes[own], settings.bad_segment_ratio)
    found = {"high amplitude": windows[is_high]}
    return found | (
        {"one sensor popping": faults.pops(signal)} if settings.bad_channels == "auto" else {}
    )


def blinks_left(
    before: Signal, after: Signal, blinks: Array | None, removal: Removal | None
) -> Array:
    """Those that the components did not take away, as when a long blink has a map of its own."""
    if blinks is None or (removal and removal.keeps(EYE)):
        return np.empty((0, 3), int)
    if not (names := witnesses(after)) or not removal:
        return blinks
    starts = (np.cumsum(after.lengths) - after.lengths)[blinks[:, :1]] + blinks[:, 1:]
    is_left = np.zeros(len(blinks), bool)
    for name in names:
        was, now = (np.concatenate(blink_band(each.pick([name]))) for each in (before, after))
        heights = np.array([[np.abs(x[a:b]).max() for a, b in starts] for x in (was, now)])
        least = _STANDS_OUT * stats.median_abs_deviation(now, scale="normal")
        is_left |= heights[1] > np.maximum(least, _LEFT_SHARE * heights[0])
    return np.asarray(blinks[is_left])


def note(decisions: Decisions, settings: CleanSettings) -> list[str]:
    if not decisions.obstacle:
        return []
    instead = f" Instead, the time of each blink in {decisions.witness} was dropped."
    drops = bool(decisions.witness) and settings.eyes_and_heart == "auto"
    return [f"No components were removed, because {decisions.obstacle}.{instead * drops}"]
