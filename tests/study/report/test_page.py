"""A small study's pages and folder, with awkward text wherever a user can put it."""

import json
import re
import shutil

import mne
import numpy as np
import pytest
from PIL import Image

from eigenrhythm import EigenrhythmWarning
from eigenrhythm.study.report import page as front
from eigenrhythm.study.report.derivative import describe_folder
from eigenrhythm.study.report.rendering import PACKINGS, renderer
from tests.helpers import command, eeg_raw, planned_rules, table, write_study
from tests.study.report.browser import PHONE, check_report, new_page

PEOPLE = {"=1+<i>": 9.0, "$a^$": 10.0, "10": 11.0}
SETTINGS = {
    "space": "channels",
    "sse": {"order": 8, "n_permutations": 99, "band": [2, 40]},
    "statistics": {"questions": ["iaf_hz ~ `<s>dose`"]},
}
_WIDTH = "all => all.reduce((sum, each) => sum + each.width.baseVal.value, 0)"
GROUPS = ("<q>$x^$", "_b</script>", "<q>$x^$")


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder, rng, rows = tmp_path_factory.mktemp("a #study"), np.random.default_rng(3), []
    for index, (subject, frequency) in enumerate(PEOPLE.items()):
        raw = eeg_raw(rng, frequency=frequency)
        raw.apply_function(lambda x: x + 8e-6 * rng.standard_normal(x.shape))
        raw.rename_channels({name: f"@<u>${n}" for n, name in enumerate(raw.ch_names)})
        raw.info["bads"] = raw.ch_names[: index // 2]
        raw.crop(0, raw.times[-1] - 3 * index)
        if subject == "$a^$":  # moves for 40 of 77 s
            moving = 1e-5 * np.random.default_rng(0).normal(size=(8, 40 * 200))
            raw = mne.io.RawArray(np.hstack([raw.get_data(), moving]), raw.info, verbose="error")
            raw.annotations.append(37, 40, "BAD_movement")
        raw.save(folder / f"{index}_raw.fif", verbose="error")
        covariates = {"group": GROUPS[index], "<s>dose": 1.5 + index**2}
        rows.append({"subject": subject, "path": f"{index}_raw.fif", "exclude": "", **covariates})
    rows.append({"subject": "9", "path": "gone.fif", "exclude": "<script>alert(1)</script>"})
    command("run", write_study(folder, rows, **SETTINGS), "--cores", 1)
    return folder, rows


@pytest.mark.workflow
def test_it_works_in_a_browser(study):
    check_report(study[0] / "results/report.html")


@pytest.mark.workflow
@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("body.append(", "Array.of(", "sorting failed"),
        ("base64,iVBOR", "base64,xxxxx", "broken images"),
        ("</head>", '<link rel="stylesheet" href="logs/config.json"></head>', "requests"),
        ("</body>", "<script>missing()</script></body>", "console errors"),
        ("ArrowDown:", "PageDown:", "did not open"),
        ("box.before(", "Array.of(", "without a sign"),
        (", main > section[hidden] {", " {", "not printed"),
    ],
    ids=["sorting", "image", "request", "error", "keyboard", "sign", "printing"],
)
def test_the_browser_check_sees_faults(study, tmp_path, old, new, complaint):
    shutil.copytree(study[0] / "results", tmp_path, dirs_exist_ok=True)
    path = tmp_path / "report.html"
    path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    with pytest.raises(AssertionError, match=complaint):
        check_report(path)


@pytest.mark.workflow
def test_a_link_to_any_anchor_opens_its_tab_there(study):
    front = (study[0] / "results/report.html").as_uri()
    anchors = {"findings": "overview", "exclusions": "overview", "alpha": "sse", "sse": "sse"}
    anchors |= {"question-1": "statistics", "sub-10": "recordings", "settings": "settings"}
    with new_page() as page:
        page.set_viewport_size(PHONE)
        for anchor, tab in anchors.items():
            page.goto("about:blank")
            page.goto(f"{front}#{anchor}")
            assert page.get_by_role("tab", selected=True).get_attribute("href") == f"#{tab}"
            assert -1 < page.locator(f"#{anchor}").bounding_box()["y"] < PHONE["height"]
        page.goto(f"{front}#no-such-place")
        page.locator("#overview").wait_for()
        picture = page.get_by_role("button", name="Mean spectra")
        small = picture.locator("img").bounding_box()["width"]
        picture.press("Enter")
        assert picture.locator("img").bounding_box()["width"] > 1.5 * small


@pytest.mark.workflow
def test_a_reader_is_led_from_a_flag_to_the_time_that_was_dropped(study):
    with new_page() as page:
        page.goto((study[0] / "results/report.html").as_uri())
        lede = page.inner_text(".lede")
        assert "3 EEG recordings" in lede
        assert "excludes 1 other recording" in lede
        assert "quality flag on 1 recording (sub-a)" in lede
        assert page.get_by_text("sub-9 was excluded: <script>alert(1)</script>").is_visible()
        assert page.inner_text('[href="#recordings"] small') == "1 flagged"
        flag = page.locator(".warning", has_text="sub-a is flagged")
        assert re.search(r"Data kept: 4\d%, which is under the limit of 50%", flag.inner_text())
        page.click('nav [href="#recordings"]')
        assert page.locator("#quality tbody tr").first.get_attribute("id") == "sub-a"
        assert page.locator("#quality .flag").count() == page.locator("#sub-a .flag").count() == 1
        assert not page.locator("#sub-9").count()
        page.click("#sub-a a")
        assert "Data kept" in page.locator(".warning").first.inner_text()
        assert re.search(r"Time left out: 40\.\d s", page.inner_text("main"))
        kept, lost = (
            page.locator(f".timeline rect.{state}").evaluate_all(_WIDTH)
            for state in ("kept", "dropped")
        )
        assert lost / (kept + lost) == pytest.approx(40 / 77, abs=0.02)
        assert page.locator(".stretch path.dropped").first.bounding_box()["width"] > 50
        # Its numbers come first, and then the contents.
        peak = table(study[0] / "results/group/phenotypes.tsv").set_index("subject")["iaf_hz"]
        said = page.locator("p", has_text=f"alpha frequency is {peak['$a^$']:#.3g} Hz").first
        assert said.bounding_box()["y"] < page.locator(".contents").bounding_box()["y"]


@pytest.mark.workflow
def test_going_back_keeps_the_sort_and_the_place(study):
    with new_page() as page:
        page.set_viewport_size({"width": PHONE["width"], "height": 400})
        page.goto((study[0] / "results/report.html").as_uri() + "#recordings")
        names, box = page.locator("#quality tbody a"), page.locator(".scroll:has(#quality)")
        first = names.all_inner_texts()
        page.get_by_role("button", name="Good data").click()
        assert (order := names.all_inner_texts()) != first
        left = names.last.bounding_box()["x"]
        box.evaluate("box => box.scrollLeft = 300")
        assert names.last.bounding_box()["x"] == pytest.approx(left, abs=1), "it scrolled away"
        names.last.scroll_into_view_if_needed()
        assert (y := page.evaluate("scrollY")) > 0
        names.last.click()
        page.locator("#traces").wait_for()
        page.go_back()
        assert names.all_inner_texts() == order
        assert (page.evaluate("scrollY"), box.evaluate("box => box.scrollLeft")) == (y, 300)
        names.first.click()
        page.get_by_text("Back to the study").click()
        page.locator("tr:target").wait_for()
        assert names.all_inner_texts() == order


@pytest.mark.workflow
def test_a_paragraph_is_copied_with_its_own_references(study):
    with new_page() as page:
        page.context.grant_permissions(["clipboard-read", "clipboard-write"])
        page.goto((study[0] / "results/report.html").as_uri() + "#methods")
        paragraph = page.locator(".paragraph", has_text="Analyses were run with")
        paragraph.get_by_role("button", name="Copy").click()
        paragraph.get_by_text("Copied").wait_for()
        text, *works = page.evaluate("navigator.clipboard.readText()").split("\n\n")
    assert text.startswith("Analyses were run with eigenrhythm")
    assert [each.partition(",")[0] for each in works] == ["Gramfort", "Mölder"]


@pytest.mark.workflow
def test_a_changed_question_reruns_no_recording(study):
    config, changed = study[0] / "config.yaml", study[0] / "changed.yaml"
    changed.write_text(config.read_text().replace("`<s>dose`", "group"))
    assert planned_rules(changed) == {"questions", "statistics_figures", "report"}


@pytest.mark.workflow
def test_it_opens_with_findings_and_describes_what_ran(study):
    page = (study[0] / "results/report.html").read_text(encoding="utf-8")
    parts = ("exclusions", "findings", "recordings", "sse", "methods", "settings")
    places = [page.index(f' id="{name}"') for name in parts]
    assert places == sorted(places)
    median = table(study[0] / "results/group/phenotypes.tsv")["iaf_hz"].median()
    assert f"in 3 of 3 recordings, at a median of {median:.2f} Hz" in page[places[1] : places[2]]
    methods = page[places[4] : places[5]]
    for words in ("order 8", "99 surrogates", "from 2 to 40 Hz", "excluding 1 recording."):
        assert words in methods
    assert f"NumPy {np.__version__}," in methods
    assert methods.count("Quinn") == 3  # cited, under its paragraph, and in the whole list
    for words in ("beamformer", "Vidaurre", "--forceall"):
        assert words not in methods


@pytest.mark.workflow
def test_users_text_stays_text(study):
    results = study[0] / "results"
    pages = "".join(path.read_text(encoding="utf-8") for path in results.rglob("*.html"))
    for raw in ("<i>", "<u>", "<q>", "<s>", "_b</script>", "<script>alert"):
        assert raw not in pages
        assert raw.replace("<", "&lt;").replace(">", "&gt;") in pages
    numbers = table(results / "group/figures/sse/modes_numbers.tsv")
    assert numbers.query("series == 'Alpha frequency'")["y_name"][:3].tolist() == [
        "'=1+<i>",
        "$a^$",
        "10",
    ]
    drawing = (results / "group/figures/sse/modes.svg").read_text(encoding="utf-8")
    assert ">$a^$<" in drawing
    assert ">=1+&lt;i&gt;<" in drawing
    drawing = (results / "group/figures/overview/spectra.svg").read_text(encoding="utf-8")
    assert ">&lt;q&gt;$x^$ (n = 2)<" in drawing
    assert ">_b&lt;/script&gt; (n = 1)<" in drawing
    assert "'@<u>$7" in set(table(results / "sub-10/sub-10_sse_numbers.tsv")["series"])


@pytest.mark.workflow
def test_the_models_spectrum_lies_on_the_measured_one(study):
    rows = table(study[0] / "results/sub-10/sub-10_sse_numbers.tsv")
    measured, model = (rows[rows["series"] == name] for name in ("Measured", "Mean over channels"))
    ratio = measured["y"] / np.interp(measured["x"], model["x"], model["y"])
    assert np.median(ratio) == pytest.approx(1, abs=0.1)
    assert rows[rows["kind"] == "map"].set_index("place")["value"].idxmax() == "'@<u>$7"


@pytest.mark.workflow
def test_every_figure_has_numbers_and_every_column_a_description(study):
    results = study[0] / "results"
    figures = [path for path in results.rglob("*.png") if ".snakemake" not in path.parts]
    assert len(figures) == 9
    for path in (path for path in figures if "group" in path.parts):
        assert re.search(r'<svg [^>]*width="(88|180)mm"', path.with_suffix(".svg").read_text())
    assert all(len(table(path.with_name(f"{path.stem}_numbers.tsv"))) for path in figures)
    for path in results.rglob("*.tsv"):
        sidecar = json.loads(path.with_suffix(".json").read_bytes())
        assert all(sidecar[column]["Description"] for column in table(path))
    described = json.loads((results / "dataset_description.json").read_bytes())
    assert (described["DatasetType"], described["GeneratedBy"][0]["Name"]) == (
        "derivative",
        "eigenrhythm",
    )


@pytest.mark.workflow
def test_an_excluded_recordings_page_goes(study):
    (folder, rows), pages = study, study[0] / "results/group/pages"
    shutil.copytree(folder / "results", folder / "kept")
    (pages / "sub-notes.html").write_text("The user's own")
    fewer = [row | {"exclude": "moved"} if row["subject"] == "10" else row for row in rows]
    try:
        command("run", write_study(folder, fewer, **SETTINGS), "--cores", 1)
        assert {path.stem for path in pages.glob("*.html")} == {"sub-1i", "sub-a", "sub-notes"}
        assert "sub-10" not in (pages / "sub-a.html").read_text(encoding="utf-8")
    finally:
        shutil.rmtree(folder / "results")
        (folder / "kept").rename(folder / "results")


def test_pictures_are_packed_only_as_far_as_the_limit_needs(tmp_path, rng, monkeypatch):
    Image.fromarray(rng.integers(0, 256, (200, 200, 3), np.uint8)).save(tmp_path / "a.png")

    def one_figure(name, folder, output, packing):
        macros = renderer("macros.html", folder, output, packing).__self__.module
        return lambda content, packed: str(macros.figure(tmp_path / "a.png", ""))

    monkeypatch.setattr(front, "renderer", one_figure)
    sizes = [len(one_figure("", tmp_path, tmp_path, each)({}, 0).encode()) for each in PACKINGS]
    assert sizes == sorted(set(sizes), reverse=True)
    for size in sizes:
        monkeypatch.setattr(front, "MAX_BYTES", size + 1)
        assert len(front._front_page(tmp_path, {}).encode()) == size
    monkeypatch.setattr(front, "MAX_BYTES", 100)
    with pytest.warns(EigenrhythmWarning, match="over 15 MB"):
        front._front_page(tmp_path, {"methods": {}})


@pytest.mark.parametrize("text", ['{"Name": "Raw", "GeneratedBy": [{"Name": "other"}]}', "[", "1"])
def test_another_data_sets_folder_is_left_alone(tmp_path, text):
    (tmp_path / "dataset_description.json").write_text(text)
    with pytest.warns(EigenrhythmWarning, match="left alone"):
        assert describe_folder(tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == [text]


def test_the_users_files_and_additions_are_kept(tmp_path):
    own = {"README.md": "Mine", "participants.tsv": "id\n", ".bidsignore": "notes\n"}
    for name, text in own.items():
        (tmp_path / name).write_text(text)
    with pytest.warns(EigenrhythmWarning, match="add these lines to it: /report.html"):
        describe_folder(tmp_path)
    assert {name: (tmp_path / name).read_text() for name in own} == own
    assert not (tmp_path / "README").exists()

    ignored, description = tmp_path / ".bidsignore", tmp_path / "dataset_description.json"
    ignored.unlink()
    describe_folder(tmp_path)
    ignored.write_text(ignored.read_text().replace("/logs", "notes"))
    added = {"Name": "Our study", "License": "CC0"}
    description.write_text(json.dumps(json.loads(description.read_text()) | added))
    assert describe_folder(tmp_path) == []
    assert {"notes", "/logs"} <= set(ignored.read_text().splitlines())
    assert added.items() <= json.loads(description.read_text()).items()
