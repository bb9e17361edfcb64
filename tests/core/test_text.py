import warnings

import pytest

from eigenrhythm.core.text import decoded, read_text

WORDS = ["\u22121.5", "Müller", "José", "µV", "€", "O\u2019Néill…", "À", "对照", "\u200b", "a"]
TABLES = ["subject\tx\n1\t{}\n", "subject,age,note\n01,20,{}\n02,31,ok\n", "input:\n  bids: {}\n"]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
def test_small_tables_in_each_encoding(tmp_path, encoding):
    for text in (table.format(word) for table in TABLES for word in WORDS):
        content = text.encode(encoding, "replace")
        (tmp_path / "a").write_bytes(content)
        with warnings.catch_warnings(action="ignore" if encoding == "cp1252" else "error"):
            assert read_text(tmp_path / "a") == content.decode(encoding)


def test_any_bytes_of_a_device_give_text():
    assert decoded(b"\x81\x40 eyes")[0].endswith(" eyes")
