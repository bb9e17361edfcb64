"""A user's forward model, checked against a recording and tied to the study's points."""

from pathlib import Path

import mne
import numpy as np
from scipy.spatial import KDTree

from eigenrhythm.core.errors import DataError, warn
from eigenrhythm.core.signal import Array
from eigenrhythm.stages.sources.freesurfer import talairach
from eigenrhythm.stages.sources.head import affine

NOWHERE = -1
_REACH = 0.012  # m, to the nearest of the study's points
_MOVED, _ELSEWHERE = 0.005, 0.02  # m; heads move by the first within a session


def ready_forward(
    path: Path, folder: Path | None, info: mne.Info, names: list[str], points: Array
) -> tuple[mne.Forward, Array]:
    """The model, and for each of its sources the nearest of `points`, or NOWHERE."""
    try:
        forward = mne.read_forward_solution(path, verbose="error")
    except Exception as error:  # a file that is not FIF fails in several ways
        raise DataError(f"{path.name} is not a forward model ({error}). Give a -fwd.fif.") from None
    if lacking := [name for name in names if name not in forward.ch_names]:
        raise DataError(
            f"{path.name} lacks {len(lacking)} of its channels, as {lacking[0]}. Give the forward "
            "model that was made for this recording."
        )
    _compare_sensors(forward["info"], info, path)
    if folder is None and forward["src"][0].get("subject_his_id") != "fsaverage":
        raise DataError(
            f"{path.name} was not made on fsaverage, so the atlas cannot be placed. Give the "
            "person's FreeSurfer folder in the column anatomy."
        )
    to_template = np.eye(4) if folder is None else talairach(folder)
    places = affine(to_template @ np.linalg.inv(forward["mri_head_t"]["trans"]))(
        forward["source_rr"]
    )
    distance, nearest = KDTree(points).query(places)
    return forward, np.where(distance <= _REACH, nearest, NOWHERE)


def _compare_sensors(made_for: mne.Info, info: mne.Info, path: Path) -> None:
    if not len(mne.pick_types(info, meg=True)):
        return
    if _grade(made_for) != _grade(info):
        raise DataError(f"{path.name} has another CTF compensation grade. Make it again.")
    if made_for["dev_head_t"] is not None and info["dev_head_t"] is not None:
        offset = made_for["dev_head_t"]["trans"][:3, 3] - info["dev_head_t"]["trans"][:3, 3]
        distance = np.linalg.norm(offset)
        finding = f"{path.name} was made for a head {1000 * distance:.0f} mm from this one's place."
        if distance > _ELSEWHERE:
            raise DataError(f"{finding} Give the forward model that was made for this recording.")
        if distance > _MOVED:
            warn(finding)


def _grade(info: mne.Info) -> int:
    """FIF keeps it in the upper half of each coil type; a forward model has no `comps` to ask."""
    rows = mne.pick_types(info, meg=True, ref_meg=False, exclude=())
    return max((int(info["chs"][row]["coil_type"]) >> 16 for row in rows), default=0)
