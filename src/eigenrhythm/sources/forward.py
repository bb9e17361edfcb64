"""The forward model of one recording on the template, after checking where its sensors lie."""

import mne
import numpy as np

from eigenrhythm.core.errors import DataError, warn
from eigenrhythm.core.signal import Array
from eigenrhythm.sources import template

# Median height above the scalp, in mm: beyond the first it is doubtful, beyond the second absurd.
_HEIGHT_LIMITS = {"meg": (50.0, 100.0), "eeg": (15.0, 40.0)}
_MAX_SHARE_INSIDE = 0.1
_HEAD_CENTRE = np.array([0.0, -0.02, 0.01])  # fsaverage coordinates, metres


def make_forward(info: mne.Info, anatomy: template.Anatomy) -> mne.Forward:
    has_meg, has_eeg = (len(rows) > 0 for rows in _sensor_rows(info).values())
    try:
        forward = mne.make_forward_solution(
            info,
            template.head_to_mri(),
            anatomy.grid,
            anatomy.eeg_bem if has_eeg else anatomy.meg_bem,
            meg=has_meg,
            eeg=has_eeg,
            # KIT's reference channels are not used for compensation, and MNE refuses them.
            ignore_ref=not info["comps"],
            verbose="error",
        )
    except (RuntimeError, ValueError) as error:
        raise DataError(
            f"The forward model failed ({error}). Check the sensor positions and the "
            "device-to-head transform, or set space: channels."
        ) from None
    if forward["nsource"] != anatomy.grid[0]["nuse"]:
        raise RuntimeError("MNE dropped source points, which would misalign them with the atlas")
    return forward


def check_coregistration(info: mne.Info) -> dict[str, dict[str, float]]:
    """The least, median and greatest height of the sensors above the template's scalp, in mm."""
    summary = {}
    for kind, rows in _sensor_rows(info).items():
        if len(rows):
            heights = _heights(_head_positions(info, kind, rows))
            _judge(kind, heights)
            levels = np.quantile(heights, [0, 0.5, 1]).round(1).tolist()
            summary[kind] = dict(zip(("least", "median", "greatest"), levels, strict=True))
    return summary


def _sensor_rows(info: mne.Info) -> dict[str, Array]:
    return {
        "meg": mne.pick_types(info, meg=True, ref_meg=False, exclude=()),
        "eeg": mne.pick_types(info, eeg=True, exclude=()),
    }


def _head_positions(info: mne.Info, kind: str, rows: Array) -> Array:
    positions = np.array([info["chs"][row]["loc"][:3] for row in rows])
    if kind == "eeg":
        return positions
    transform, frames = info["dev_head_t"], mne.io.constants.FIFF
    if transform is None or (transform["from"], transform["to"]) != (
        frames.FIFFV_COORD_DEVICE,
        frames.FIFFV_COORD_HEAD,
    ):
        raise DataError(
            "It has no device-to-head transform, so the head's place in the helmet is unknown. "
            "Set info['dev_head_t'] and save it as FIF, or set space: channels."
        )
    return np.asarray(mne.transforms.apply_trans(transform, positions))


def _heights(positions: Array) -> Array:
    offsets = mne.transforms.apply_trans(template.head_to_mri(), positions) - _HEAD_CENTRE
    radius = np.linalg.norm(offsets, axis=1)
    to_scalp = template.distance_along(_HEAD_CENTRE, offsets / radius[:, None], template.scalp())
    return np.asarray(1000 * (radius - to_scalp))[np.isfinite(to_scalp)]


def _judge(kind: str, heights: Array) -> None:
    doubtful, absurd = _HEIGHT_LIMITS[kind]
    median, inside = np.median(np.abs(heights)), int((heights < 0).sum()) if kind == "meg" else 0
    finding = f"The {kind.upper()} sensors lie a median {median:.0f} mm from the template's scalp"
    if inside:
        finding += f", and {inside} of them are inside it, by up to {-heights.min():.0f} mm"
    if not median <= absurd or inside > _MAX_SHARE_INSIDE * len(heights):
        remedy = "the device-to-head transform" if kind == "meg" else "preprocess.montage"
        raise DataError(
            f"{finding}. Their positions are in the wrong frame or unit. Put {remedy} right, or "
            "set space: channels."
        )
    if median > doubtful or inside:
        warn(f"{finding}. Sources will be misplaced; check the coregistration.")
