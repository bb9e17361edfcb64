"""The forward model of one recording, after checking where its sensors lie."""

from functools import partial
from typing import Any

import mne
import numpy as np

from eigenrhythm.core import fsaverage
from eigenrhythm.core.errors import DataError, warn
from eigenrhythm.core.shared_work import once
from eigenrhythm.core.signal import Array
from eigenrhythm.stages.sources import template
from eigenrhythm.stages.sources.head import Head, Mesh

# Median height above the scalp, in mm: beyond the first it is doubtful, beyond the second absurd.
_HEIGHT_LIMITS = {"meg": (50.0, 100.0), "eeg": (10.0, 15.0)}
_OFF_SCALP_MM = 25.0
_CAP_SIZES, _CAP_SLACK = (0.75, 1.6), 0.004  # what a cap may be scaled by; m that need no scaling
_MAX_SHARE_ASTRAY = 0.1  # MEG sensors inside the head, or electrodes off the scalp
_MIN_DEPTH_MM, _MAX_SHARE_OUTSIDE = 2.0, 0.25
_OF_A_SENSOR = ("ch_name", "kind", "coil_type", "coord_frame", "loc", "cal", "range")
_HEAD_CENTRE = np.array([0.0, -0.02, 0.01])  # fsaverage coordinates, metres


def make_forward(info: mne.Info, anatomy: template.Anatomy) -> mne.Forward:
    bem = anatomy.eeg_bem if _has_eeg(info) else anatomy.meg_bem
    forward = _solve(_sized_to_template(info), fsaverage.head_to_mri(), anatomy.grid, bem, 0.0)
    if forward["nsource"] != anatomy.grid[0]["nuse"]:
        raise RuntimeError("MNE dropped source points, which would misalign them with the atlas")
    return forward


def personal_forward(info: mne.Info, head: Head, points: Array) -> tuple[mne.Forward, Array]:
    """For points in the person's MRI frame. Also the numbers of those that lie inside the skull."""
    bem = head.conductor(3 if _has_eeg(info) else 1)
    forward = _solve(info, head.head_to_mri, template.discrete_sources(points), bem, _MIN_DEPTH_MM)
    if (outside := 1 - forward["nsource"] / len(points)) > _MAX_SHARE_OUTSIDE:
        warn(f"{outside:.0%} of the source points lie outside its skull. Check the anatomy.")
    return forward, forward["src"][0]["vertno"]


def _sized_to_template(info: mne.Info) -> mne.Info:
    """A measured cap is scaled about the point between the ears, so that a child's fits too."""
    rows = _sensor_rows(info)["eeg"]
    positions = _head_positions(info, "eeg", rows)
    if not len(rows) or not np.isfinite(positions).all():
        return info
    if abs(np.median(fsaverage.heights(positions))) < _CAP_SLACK:
        return info
    scales = np.geomspace(*_CAP_SIZES, 77)
    scale = scales[np.argmin([abs(np.median(fsaverage.heights(s * positions))) for s in scales])]
    info = info.copy()
    for row in rows:
        info["chs"][row]["loc"][:6] *= scale
    return info


def _has_eeg(info: mne.Info) -> bool:
    return len(_sensor_rows(info)["eeg"]) > 0


def _solve(
    info: mne.Info, transform: mne.Transform, sources: mne.SourceSpaces, bem: Any, depth_mm: float
) -> mne.Forward:
    sensors = [[each[key] for key in _OF_A_SENSOR] for each in info["chs"]]
    frames = [each and each["trans"] for each in (info["dev_head_t"], transform)]
    head = template.grid_points(sources), template.shells_of(bem["surfs"]), depth_mm
    return once(
        "-fwd.fif",
        (sensors, info["bads"], info["comps"], frames, head),
        lambda: _compute(info, transform, sources, bem, depth_mm),
        partial(mne.write_forward_solution, verbose="error"),
        partial(mne.read_forward_solution, verbose="error"),
    )


def _compute(
    info: mne.Info, transform: mne.Transform, sources: mne.SourceSpaces, bem: Any, depth_mm: float
) -> mne.Forward:
    try:
        return mne.make_forward_solution(
            info,
            transform,
            sources,
            bem,
            meg=len(_sensor_rows(info)["meg"]) > 0,
            eeg=_has_eeg(info),
            mindist=depth_mm,
            # KIT's reference channels are not used for compensation, and MNE refuses them.
            ignore_ref=not info["comps"],
            verbose="error",
        )
    except (RuntimeError, ValueError) as error:
        raise DataError(
            f"The forward model failed ({error}). Check the sensor positions and the "
            "device-to-head transform, or set space: channels."
        ) from None


def outline(info: mne.Info, head: Head | None) -> dict[str, Any]:
    """To draw, in whole mm of the MRI frame: the sensors, and two silhouettes of the scalp."""
    from scipy.spatial import ConvexHull

    transform, scalp, centre = _frame(head)
    info = info if head else _sized_to_template(info)
    sensors = np.vstack(
        [
            _head_positions(info, kind, rows)
            for kind, rows in _sensor_rows(info).items()
            if len(rows)
        ]
    )
    sensors, points = (
        np.rint(1000 * (each - centre)).astype(int)
        for each in (mne.transforms.apply_trans(transform, sensors), scalp["rr"])
    )
    views = [points[:, [axis, 2]] for axis in (1, 0)]
    return {
        "sensors": np.unique(sensors, axis=0).tolist(),
        "scalp": [view[ConvexHull(view).vertices].tolist() for view in views],
    }


def _frame(head: Head | None) -> tuple[mne.Transform, Mesh, Array]:
    """The transform from head to MRI, the scalp, and a point in the middle of the brain."""
    if head is None:
        return fsaverage.head_to_mri(), fsaverage.scalp(), _HEAD_CENTRE
    return head.head_to_mri, head.scalp, head.place(_HEAD_CENTRE[None])[0]


def check_coregistration(info: mne.Info, head: Head | None = None) -> dict[str, dict[str, float]]:
    """The least, median and greatest height of the sensors above the scalp, in mm."""
    summary, info = {}, info if head else _sized_to_template(info)
    for kind, rows in _sensor_rows(info).items():
        if len(rows):
            heights = _heights(_head_positions(info, kind, rows), head)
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


def _heights(positions: Array, head: Head | None) -> Array:
    transform, scalp, centre = _frame(head)
    offsets = mne.transforms.apply_trans(transform, positions) - centre
    radius = np.linalg.norm(offsets, axis=1)
    to_scalp = template.distance_along(centre, offsets / radius[:, None], scalp)
    return np.asarray(1000 * (radius - to_scalp))[np.isfinite(to_scalp)]


def _judge(kind: str, heights: Array) -> None:
    doubtful, absurd = _HEIGHT_LIMITS[kind]
    median, inside = np.median(np.abs(heights)), int((heights < 0).sum()) if kind == "meg" else 0
    finding = f"The {kind.upper()} sensors lie a median {median:.0f} mm from the scalp"
    if inside:
        finding += f", and {inside} of them are inside it, by up to {-heights.min():.0f} mm"
    off = int((np.abs(heights) > _OFF_SCALP_MM).sum()) if kind == "eeg" else 0
    if off:
        finding += f", and {off} of them over {_OFF_SCALP_MM:.0f} mm"
    if not median <= absurd or max(inside, off) > _MAX_SHARE_ASTRAY * len(heights):
        remedy = "the device-to-head transform" if kind == "meg" else "preprocess.montage"
        raise DataError(
            f"{finding}. Their positions are in the wrong frame or unit. Put {remedy} or any "
            "trans file right, or set space: channels."
        )
    if median > doubtful or inside:
        warn(f"{finding}. Sources will be misplaced; check the coregistration.")
