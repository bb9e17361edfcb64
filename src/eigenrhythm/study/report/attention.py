"""What needs attention: every warning that any tab of the report shows, and the recordings'."""

from collections import defaultdict
from dataclasses import dataclass, field
from html.parser import HTMLParser

from eigenrhythm.core.grouping import by_kind
from eigenrhythm.pipeline.report.words import some
from eigenrhythm.pipeline.result_tables import Row

_HEADINGS = ("h2", "h3", "h4")


@dataclass(frozen=True)
class Caution:
    text: str
    anchor: str = ""  # of the place in the report that it belongs to
    title: str = ""


@dataclass
class _Reader(HTMLParser):
    """Collects the paragraphs of class `warning`, each with the headings above it."""

    found: list[tuple[str, list[Caution]]] = field(default_factory=list)
    headings: dict[str, Caution] = field(default_factory=dict)
    reading: tuple[str, str] | None = None  # the element's tag and id
    words: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        super().__init__()

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        named = {name: value or "" for name, value in attrs}
        if tag in _HEADINGS or (tag == "p" and "warning" in named.get("class", "").split()):
            self.reading, self.words = (tag, named.get("id", "")), []

    def handle_data(self, data: str) -> None:
        if self.reading:
            self.words.append(data)

    def handle_endtag(self, tag: str) -> None:
        if not self.reading or self.reading[0] != tag:
            return
        text = " ".join("".join(self.words).split())
        if tag in _HEADINGS:
            self.headings = {level: each for level, each in self.headings.items() if level < tag}
            self.headings[tag] = Caution(text, self.reading[1])
        else:
            self.found.append((text, list(self.headings.values())))
        self.reading = None


def cautions(study: list[str], pages: list[str], recordings: list[Row]) -> list[Caution]:
    """The study's own, then those in the tabs' HTML, then the recordings'. Each is said once."""
    found = [Caution(text) for text in dict.fromkeys(study)]
    for page in dict.fromkeys(pages):
        found += [each for each in _warnings_in(page) if each.text not in study]
    warned = [(each["name"], text) for each in recordings for text in each["warnings"]]
    return found + [Caution(line, "warnings", "Recordings") for line in by_kind(warned)]


def _warnings_in(page: str) -> list[Caution]:
    (reader := _Reader()).feed(page)
    places = defaultdict[tuple[str, Caution, str], list[list[Caution]]](list)
    for text, headings in reader.found:
        anchor = next(each for each in reversed(headings) if each.anchor)
        places[text, anchor, headings[0].text].append(headings[headings.index(anchor) + 1 :])
    return [
        Caution(text, anchor.anchor, _title(tab, anchor, below))
        for (text, anchor, tab), below in places.items()
    ]


def _title(tab: str, anchor: Caution, below: list[list[Caution]]) -> str:
    """As "Eigenmodes, Alpha networks (Component 2 and Component 3)"."""
    title = tab if anchor.text == tab else f"{tab}, {anchor.text}"
    names = dict.fromkeys(own[-1].text.partition(":")[0] for own in below if own)
    return f"{title} ({some(names, 8)})" if names else title
