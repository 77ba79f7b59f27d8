"""Reads files and texts into a draft, each with the reader of its format."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ftbdd.errors import ModelError, Place, model_error
from ftbdd.formats import archives
from ftbdd.formats.decoding import decode, normalise
from ftbdd.formats.folders import export_files, export_part
from ftbdd.formats.sources import bytes_of_file, check_size, without_gzip
from ftbdd.model.definitions import BasicEvent
from ftbdd.model.draft import Draft

if TYPE_CHECKING:
    from ftbdd.formats.tables.headers import Table

_OTHER_KINDS = (
    (r'\s*[{\[]\s*["{]', "JSON, perhaps a result"),
    (r"\s*\[[\w. -]+\][ \t]*\n", "a settings file"),
    (r'[\w" ]+(?:[,;\t][\w" ]+)+\n', "a table (CSV), perhaps a result"),
)
_GALILEO_TOP = (
    r"""(?mi)^[ \t]{0,99}toplevel[ \t]{1,99}(?:"[^"\n]{1,999}"|[^\s=";]{1,999})\s{0,99};"""
)
_FTAP_END = r"(?i)\n[^\S\n]*ENDTREE[^\S\n]*(?:\n|\Z)"
_NO_HEADER = r"(?mi)^[ \t]*(?:#|top\s+[^\s,]).*|(?s:[={].*)"
_KNOWN = (
    "give Open-PSA XML, .ft, Galileo, FTAP, SAPHIRE's MAR-D or JSInp, or a table of gates or events"
)


def read_files(files: Iterable[str]) -> Draft:
    reading = _Reading()
    for file in files:
        for each in export_files(file) if os.path.isdir(file) else [file]:
            with reading.noting_errors():
                reading.add_bytes(bytes_of_file(each, reading.draft), each)
    return reading.finish(may_include=True)


def read_text(text: str | bytes) -> Draft:
    reading, name = _Reading(), "<text>"
    check_size(len(text), name)
    if isinstance(text, bytes):
        reading.add_bytes(text, name)
    else:
        reading.add_text(normalise(text), name)
    return reading.finish(may_include=False)


class _Reading:
    """Some formats are only set aside, since their meaning can depend on other files."""

    def __init__(self) -> None:
        self.draft = Draft()
        self._xml: list[tuple[str, str]] = []
        self._jsinp: list[tuple[str, str]] = []
        self._export: dict[str, tuple[str, str]] = {}
        self._tables: list[Table] = []
        self._used_by_ftap: dict[str, Place] = {}

    @contextmanager
    def noting_errors(self) -> Iterator[None]:
        try:
            yield
        except ModelError as error:
            self.draft.errors += error.problems
            self.draft.incomplete = True

    def add_bytes(self, data: bytes, file: str) -> None:
        data = without_gzip(data, file)
        if not (archives.is_archive(data) and self._add_archive(data, file)):
            self.add_text(normalise(decode(data, file, self.draft)), file)

    def _add_archive(self, data: bytes, file: str) -> bool:
        def is_wanted(name: str) -> bool:
            is_hidden = os.path.basename(name).startswith(".")
            is_known = export_part(name) or name.lower().endswith((".jsinp", "xl/workbook.xml"))
            return bool(is_known) and not is_hidden

        found = archives.members(data, file, is_wanted)
        if "xl/workbook.xml" in found:
            from ftbdd.formats.tables.sheets import tables_of_workbook

            self._tables += tables_of_workbook(data, file)
            return True
        for name, content in sorted(found.items()):
            inner = f"{file}/{name}"
            self.add_text(normalise(decode(content, inner, self.draft)), inner)
        return bool(found)

    def add_text(self, text: str, file: str) -> None:
        draft, extension = self.draft, os.path.splitext(file.lower().removesuffix(".gz"))[1]
        if (part := export_part(file)) and re.match(
            r"(?:\s*\*.*\n)*\s*(?:.*\n){0,2}.*=\s*(?:\n|\Z)|\s*\Z", text
        ):
            if self._export.setdefault(part, (text, file))[0] != text:
                message = f"this is a second {part} file, after {self._export[part][1]}"
                raise model_error(message, Place(file), "give one MAR-D export at a time")
        elif re.match(r"\s*<", text):
            self._xml.append((text, file))
        elif re.match(r"\s*\{", text) and '"saphiresolveinput"' in text:
            self._jsinp.append((text, file))
        elif extension == ".dft" or (";" in text and re.search(_GALILEO_TOP, text)):
            from ftbdd.formats.galileo.reader import read_galileo

            read_galileo(text, file, draft)
        elif _is_ftap(text):
            from ftbdd.formats.ftap.reader import read_ftap

            self._used_by_ftap |= read_ftap(text, file, draft)
        elif extension in (".csv", ".tsv", ".xlsx") and not text.strip():
            raise model_error("the file is empty", Place(file), "export the table again")
        elif not self._add_table(text, file, extension in (".csv", ".tsv")):
            _read_native(text, file, draft)

    def _add_table(self, text: str, file: str, is_named_so: bool) -> bool:
        """In the native format, a list of names follows `top`, an = or a {."""
        start = text[:20_000] if is_named_so else re.sub(_NO_HEADER, "", text[:20_000])
        if not (is_named_so or re.search(r"[,;\t]", start)):
            return False
        from ftbdd.formats.tables.sheets import tables_of_text

        tables = tables_of_text(text, file, start)
        self._tables += tables
        return bool(tables)

    def finish(self, may_include: bool) -> Draft:
        draft = self.draft
        if self._xml:
            from ftbdd.formats.openpsa.reader import read_openpsa

            read_openpsa(self._xml, draft, may_include)
        with self.noting_errors():
            if self._export or self._jsinp or any(each.is_of_flags for each in self._tables):
                self._read_saphire()
        if tables := [each for each in self._tables if not each.is_of_flags]:
            from ftbdd.formats.tables.reader import read_tables

            read_tables(tables, draft, self._used_by_ftap)
        for name, place in self._used_by_ftap.items():
            if (
                name not in draft.events
                and name not in draft.initiators
                and name not in draft.broken
            ):
                draft.events[name] = BasicEvent(name, None, None, place)
        return draft

    def _read_saphire(self) -> None:
        from ftbdd.formats.saphire.jsinp import parse_jsinp
        from ftbdd.formats.saphire.project import read_project
        from ftbdd.formats.saphire.records import Export
        from ftbdd.formats.tables.flags import flag_sets

        tables = [each for each in self._tables if each.is_of_flags]
        if tables and not self._export:
            raise model_error(
                "a table of flag sets needs a MAR-D export beside it", tables[0].place
            )
        home = os.path.dirname(next(iter(self._export.values()))[1]) if self._export else ""
        export = Export(self._export, home or ".") if self._export else None
        files = [parse_jsinp(*each) for each in self._jsinp]
        read_project(export, files, flag_sets(tables), self.draft)


def _is_ftap(text: str) -> bool:
    has_end = any(each in text for each in ("ENDTREE", "endtree", "Endtree", "EndTree"))
    # A native formula can have such a name on a line of its own, but only after an =.
    end = has_end and re.search(_FTAP_END, text)
    before = re.sub(r"(?m)^\s*\*\*.*", "", text[: end.start()]) if end else "="
    return "=" not in before or bool(re.match(r"(?i)\s*\*\*CHAR", text))


def _read_native(text: str, file: str, draft: Draft) -> None:
    for pattern, kind in _OTHER_KINDS:
        if re.match(pattern, text[:4000]) and not re.match(r"(?i)\s*(top|mission_time)\s", text):
            hint = _KNOWN
            if "CSV" in kind:
                hint = (
                    "a table's header needs a column 'name', and 'inputs', 'probability' or 'rate'"
                )
            raise model_error(
                f"this is not a model that ftbdd reads: it seems to be {kind}", Place(file), hint
            )
    from ftbdd.formats.native.reader import read_native

    read_native(text, file, draft)
