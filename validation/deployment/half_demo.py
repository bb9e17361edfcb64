"""The demo with all its methods, cut down for checks that run it several times."""

import yaml

from eigenrhythm.study.demo import prepare_demo

RECORDINGS = 6


def half_demo(folder, keep_intermediates=False):
    config, listing = prepare_demo(folder), folder / "recordings.tsv"
    listing.write_text("\n".join(listing.read_text().splitlines()[: 1 + RECORDINGS]))
    settings = yaml.safe_load(config.read_text())
    settings |= {"sse": {"n_permutations": 99}, "keep_intermediates": keep_intermediates}
    settings["simulation"]["duration"] /= 2
    config.write_text(yaml.safe_dump(settings))
    return config


def assert_intermediates(folder, are_kept):
    for pattern in ("*_desc-clean_signal.nc", "*_fwd.fif", "*_mvar.nc"):
        assert len(list(folder.glob(f"sub-*/{pattern}"))) == RECORDINGS * are_kept
