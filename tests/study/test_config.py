import pytest

from eigenrhythm import EigenrhythmError
from eigenrhythm.core.resources import workflow_root
from eigenrhythm.study.config import Config
from eigenrhythm.study.config_docs import generated_files
from eigenrhythm.study.config_file import load_config

LEAST = "input: {recordings: tables/r.tsv}\n"


def load(folder, text, encoding="utf-8"):
    (folder / "c.yaml").write_text(text, encoding=encoding)
    return load_config([folder / "c.yaml"])


def test_paths_are_relative_to_the_file_that_holds_them(tmp_path):
    config = load(tmp_path, LEAST + "sources: {atlas: my.nii.gz}")
    assert config.input.recordings == tmp_path / "tables/r.tsv"
    assert (config.output, config.sources.atlas) == (
        tmp_path / "results",
        str(tmp_path / "my.nii.gz"),
    )
    (tmp_path / "other").mkdir()
    (tmp_path / "other/d.yaml").write_text("output: out\nsse: {order: 5}")
    both = load_config([tmp_path / "c.yaml", tmp_path / "other/d.yaml"], {"sse": {"alpha": 0.05}})
    assert (both.output, both.input) == (tmp_path / "other/out", config.input)
    assert (both.sse.order, both.sse.alpha) == (5, 0.05)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_values_mean_what_they_look_like(tmp_path, encoding):
    text = LEAST + "output: 2024\r\ngroup:\r\nsse: {order: 010, alpha: 1e-2, band: None}"
    config = load(tmp_path, text, encoding)
    assert (config.sse.order, config.sse.alpha, config.sse.band, config.output.name) == (
        10,
        0.01,
        None,
        "2024",
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LEAST + "sse: {oder: 3}", r"sse\.oder is not a setting. Did you mean sse\.order\?"),
        (LEAST + "n_permutations: 500", r"Did you mean sse\.n_permutations"),
        (LEAST + "sources: {orthogonalise: no}", r"Did you mean sources\.orthogonalize"),
        (LEAST + "sse: {order: yes}", r"sse\.order.*integer"),
        (LEAST + "sse: {order: 12.5}", r"sse\.order.*integer"),
        (LEAST + "sse: {n_permutations: 50}", "at least 99"),
        (LEAST + "sse: {band: 2-40}", "list in brackets"),
        (LEAST + "sse: {band: [70, 80]}", "below half"),
        (LEAST + "sse: {epoch_duration: 0.1}", r"at least 0\.2 s"),
        (LEAST + "sse: 12", "must hold settings"),
        (LEAST + "space: voxels", "'sources' or 'channels'"),
        (LEAST + "preprocess: {lowpass: 70}", "must rise"),
        (LEAST + "preprocess: {sfreq: nan}", "finite"),
        (LEAST + "sources: {atlas: aal}", "aal78, aal38, aal16"),
        (LEAST + "seed: 1\nseed: 2", "line 3: seed is given twice"),
        (LEAST + "sse:\n\torder: 3", "line 3.*not tabs"),
        ("seed: 1", "input is required"),
        ("", "holds no settings"),
    ],
)
def test_mistakes_are_explained(tmp_path, text, message):
    with pytest.raises(EigenrhythmError, match=message):
        load(tmp_path, text)


def test_generated_files_are_current():
    for path, text in generated_files().items():
        assert path.read_text(encoding="utf-8") == text, "run `make docs`"


def test_shipped_configs_load_and_the_default_is_the_default():
    configs = {
        path.stem: load_config([path]) for path in (workflow_root() / "config").glob("*.yaml")
    }
    default = configs["default"]
    assert default == Config(input=default.input, output=default.output)
    assert configs["eeg"].space == "channels"


@pytest.mark.parametrize(
    "text",
    [
        "methods: " + "[" * 1000 + "]" * 1000,
        "methods: &a [*a]",
        "a0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(9)),
    ],
    ids=["deep", "circular", "multiplied"],
)
def test_a_config_without_end_is_refused(tmp_path, text):
    with pytest.raises(EigenrhythmError, match="without aliases"):
        load(tmp_path, LEAST + text)
