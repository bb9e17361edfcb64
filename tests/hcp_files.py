"""A person's files in the Human Connectome Project's published layout, built from the template."""

import mne
import numpy as np
import scipy.io

from eigenrhythm.core import fsaverage
from eigenrhythm.stages.sources import atlas, template

MNE_TO_4D = np.array([[0.0, 1, 0], [-1, 0, 0], [0, 0, 1]])
SIZE = 0.93  # of the template


def to_head(points):
    """From fsaverage to this person's head, with MNE's axes."""
    return SIZE * mne.transforms.apply_trans(
        np.linalg.inv(fsaverage.head_to_mri()["trans"]), points
    )


def cells(items):
    array = np.empty(len(items), object)
    for index, item in enumerate(items):
        array[index] = item
    return array


def write_anatomy(folder, subject):
    folder.mkdir(parents=True)
    stem, skull = folder / f"{subject}_MEG_anatomy", template.conductor_model(1)["surfs"][0]
    shell = {"pnt": 100 * to_head(skull["rr"]) @ MNE_TO_4D.T, "tri": skull["tris"] + 1.0}
    model = {"bnd": shell, "type": "singleshell", "unit": "cm", "coordsys": "bti"}
    scipy.io.savemat(f"{stem}_headmodel.mat", {"headmodel": model})
    axes = [(at + 8 * np.arange(size)) / 1000 for at, size in ((-76, 20), (-112, 25), (-72, 22))]
    lattice = np.column_stack([each.ravel("F") for each in np.meshgrid(*axes, indexing="ij")])
    lattice = mne.transforms.apply_trans(np.linalg.inv(atlas.TO_MNI152), 1000 * lattice) / 1000
    grid = {"pos": 100 * to_head(lattice) @ MNE_TO_4D.T, "dim": list(map(len, axes)), "unit": "cm"}
    scipy.io.savemat(f"{stem}_sourcemodel_3d8mm.mat", {"sourcemodel3d": grid})
    rigid = fsaverage.head_to_mri()["trans"].copy()
    rigid[:3, :3], rigid[:3, 3] = rigid[:3, :3] @ MNE_TO_4D.T, 1000 * SIZE * rigid[:3, 3]
    rigid[:3, 3] += 0, -3, 5  # the anterior commissure is not quite MNI152's origin
    rows = "\n".join(" ".join(f"{value:.6f}" for value in row) for row in rigid)
    text = f"transform.vox_filename = 'T1.nii';\ntransform.bti2spm = [\n{rows}\n];\n"
    stem.with_name(f"{stem.name}_transform.txt").write_text(text)


def write_rest(folder, subject, raw):
    """As after ICA: the channels' own places are NaN, and the coils' remain."""
    folder.mkdir(parents=True)
    count, device = raw.info["nchan"], raw.info["dev_head_t"]
    places = np.array([each["loc"] for each in raw.info["chs"]])
    grad = {
        "label": cells(raw.ch_names),
        "chantype": cells(["meg"] * count),
        "chanunit": cells(["T"] * count),
        "chanpos": np.full((count, 3), np.nan),
        "chanori": np.full((count, 3), np.nan),
        "pnt": mne.transforms.apply_trans(device, places[:, :3]) @ MNE_TO_4D.T,
        "ori": mne.transforms.apply_trans(device, places[:, 9:], move=False) @ MNE_TO_4D.T,
        "tra": np.eye(count),
        "type": "bti248",
        "unit": "m",
    }
    length = round(2 * raw.info["sfreq"])
    trials = np.split(raw.get_data(), raw.n_times // length, axis=1)
    times = cells([raw.times[:length]] * len(trials))
    data = {"label": grad["label"], "trial": cells(trials), "time": times, "grad": grad}
    scipy.io.savemat(folder / f"{subject}_MEG_3-Restin_rmegpreproc.mat", {"data": data})
