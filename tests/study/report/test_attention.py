from eigenrhythm.study.report.attention import Caution, cautions

PAGE = """<h2 id="sse">Eigenmodes</h2><p class="warning">Of the <b>study</b>.</p><p>All is well.</p>
<h3 id="alpha">Alpha networks</h3>
<h4>Component 1: 60%</h4><h4>Component 2: 20%</h4><p class="warning">Do not
interpret it.</p><h4>Component 3: 9%</h4><p class="warning">Do not interpret it.</p>
<h3>Slopes</h3><p class="note warning">Age &lt; 3.</p>"""


def test_every_warning_of_every_tab_and_recording_is_listed_once_in_words():
    recordings = [{"name": name, "warnings": ["It is short."]} for name in ("sub-1", "sub-2")]
    assert cautions(["Of the study."], [PAGE], recordings) == [
        Caution("Of the study."),
        Caution(
            "Do not interpret it.",
            "alpha",
            "Eigenmodes, Alpha networks (Component 2 and Component 3)",
        ),
        Caution("Age < 3.", "sse", "Eigenmodes (Slopes)"),
        Caution("2 recordings (sub-1, sub-2): It is short.", "warnings", "Recordings"),
    ]
