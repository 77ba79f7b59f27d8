"""The compiled short cuts must read what the full readers read, on clean and on damaged text."""

import random

import pytest
from tangled import TangledModel

import ftbdd
from ftbdd.formats.native import reader
from ftbdd.formats.openpsa.document import Document

PIECES = {
    "ft": [*' \n\t&|~(),."`#=01e-', "true", "atleast(", "top ", ' "label"', "é", "1e-400"],
    "xml": [
        *' \n"<>/&.01e-',
        *("<!--", "-->", "<!-- <or> -->", "<label> a b </label>", ' role="private"', "&amp;", "é"),
        *("<not>", "</not>", '<event name="e1"/>', '<house-event name="e1"/>', "<![CDATA[", "]]>"),
    ],
}


class NoShortCut:
    def __init__(self, *_):
        self.read_from = lambda *start: start


def outcome(text):
    try:
        model = ftbdd.loads(text)
    except ftbdd.ModelError as error:
        return error.problems
    return model.dumps(), model.warnings


def damaged(text, pieces, rng):
    for _ in range(rng.randint(0, 2)):
        ends = [at + 1 for at, letter in enumerate(text) if letter in '>"\n']
        at = rng.choice(ends) if rng.random() < 0.5 else rng.randrange(len(text))
        text = text[:at] + rng.choice(["", *pieces]) + text[at + (rng.random() < 0.3) :]
    return text


@pytest.mark.parametrize("format", PIECES)
def test_they_agree_with_the_full_readers(format, monkeypatch):
    rng = random.Random(0)
    clean = [ftbdd.loads(TangledModel(seed).text).dumps(format) for seed in range(20)]
    texts = [damaged(rng.choice(clean), PIECES[format], rng) for _ in range(1000)]
    quick = list(map(outcome, texts))
    monkeypatch.setattr(reader, "ShortCut", NoShortCut)
    monkeypatch.setattr(Document, "_parse_without_runs", lambda *_: False)
    for text, found in zip(texts, quick, strict=True):
        assert found == outcome(text), text
    assert 200 < sum(isinstance(each[0], str) for each in quick) < 800
