"""The files of a MAR-D export, as lines, rows and records."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ftbdd.errors import Place, model_error


class Line(NamedTuple):
    text: str
    place: Place

    def fields(self, least: int = 0) -> list[str]:
        fields = [each.strip() for each in self.text.split(",")]
        if len(fields) < least:
            message = f"this row has {len(fields)} fields, where {least} are expected"
            raise model_error(message, self.place, "the file may be damaged or cut short")
        return fields


class Record(NamedTuple):
    """`names` are those of its heading, after the project's."""

    names: list[str]
    lines: list[Line]
    place: Place


class Export:
    """`files` has the text and the name of each file, by its extension."""

    def __init__(self, files: Mapping[str, tuple[str, str]], name: str) -> None:
        self.files, self.place = files, Place(name)

    def lines(self, extension: str) -> Iterator[Line]:
        """Without empty lines and comments."""
        text, file = self.files.get(extension, ("", ""))
        for number, line in enumerate(text.split("\n"), 1):
            if (line := line.strip().lstrip("\ufeff")) and (line[0] != "*" or extension[2] == "Y"):
                yield Line(line, Place(file, number))

    def rows(self, extension: str) -> Iterator[Line]:
        """Of a file that is one table under a heading."""
        return (each for each in self.lines(extension) if not each.text.endswith("="))

    def blocks(self, extension: str) -> Iterator[list[Line]]:
        """What lies between the marks ^EOS."""
        block: list[Line] = []
        for line in (*self.lines(extension), Line("^EOS", self.place)):
            if line.text.upper() != "^EOS":
                block.append(line)
            elif block:
                yield block
                block = []

    def entries(self, extension: str) -> Iterator[list[Line]]:
        """The blocks that hold more than a heading, without it."""
        blocks = self.blocks(extension)
        return filter(None, ([e for e in block if not e.text.endswith("=")] for block in blocks))

    def records(self, extension: str) -> Iterator[Record]:
        """Blocks under a heading such as `PROJECT, TREE =`, which may take several lines."""
        for block in self.blocks(extension):
            size = next((n for n, each in enumerate(block[:3], 1) if each.text.endswith("=")), 0)
            if not size:
                hint = "a record begins with the project's name, its own, and ="
                raise model_error("this record has no heading", block[0].place, hint)
            heading = "".join(each.text for each in block[:size]).removesuffix("=")
            yield Record(
                [each.strip() for each in heading.split(",")[1:]], block[size:], block[0].place
            )
