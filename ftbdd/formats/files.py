"""Reads files and texts into a draft, each with the reader of its format."""

import re
from collections.abc import Iterable

from ftbdd.errors import ModelError, Place, model_error
from ftbdd.formats.decoding import normalise
from ftbdd.formats.sources import check_size, text_of_bytes, text_of_file
from ftbdd.model.draft import Draft

_OTHER_KINDS = (
    (r'\s*[{\[]\s*["{]', "JSON, perhaps a result"),
    (r"\s*\[[\w. -]+\][ \t]*\n", "a settings file"),
    (r'[\w" ]+(?:[,;\t][\w" ]+)+\n', "a table (CSV), perhaps a result"),
)
_GALILEO_TOP = (
    r"""(?mi)^[ \t]{0,99}toplevel[ \t]{1,99}(?:"[^"\n]{1,999}"|[^\s=";]{1,999})\s{0,99};"""
)


def read_files(files: Iterable[str]) -> Draft:
    draft = Draft()
    xml_texts: list[tuple[str, str]] = []
    for file in files:
        try:
            _read(text_of_file(file, draft), file, draft, xml_texts)
        except ModelError as error:
            draft.errors += error.problems
            draft.incomplete = True
    _read_xml(xml_texts, draft, may_include=True)
    return draft


def read_text(text: str | bytes) -> Draft:
    draft, name = Draft(), "<text>"
    xml_texts: list[tuple[str, str]] = []
    check_size(len(text), name)
    text = text_of_bytes(text, name, draft) if isinstance(text, bytes) else normalise(text)
    _read(text, name, draft, xml_texts)
    _read_xml(xml_texts, draft, may_include=False)
    return draft


def _read(text: str, file: str, draft: Draft, xml_texts: list[tuple[str, str]]) -> None:
    """XML is only set aside: a name in one file can depend on the containers of another."""
    if re.match(r"\s*<", text):
        xml_texts.append((text, file))
        return
    if file.lower().removesuffix(".gz").endswith(".dft") or (
        ";" in text and re.search(_GALILEO_TOP, text)
    ):
        from ftbdd.formats.galileo import read_galileo

        read_galileo(text, file, draft)
        return
    for pattern, kind in _OTHER_KINDS:
        if re.match(pattern, text[:4000]) and not re.match(r"(?i)\s*(top|mission_time)\s", text):
            raise model_error(
                f"this is not a model that ftbdd reads: it seems to be {kind}",
                Place(file),
                "give Open-PSA XML, a .ft file or a Galileo file",
            )
    from ftbdd.formats.native.reader import read_native

    read_native(text, file, draft)


def _read_xml(texts: list[tuple[str, str]], draft: Draft, may_include: bool) -> None:
    if texts:
        from ftbdd.formats.openpsa.reader import read_openpsa

        read_openpsa(texts, draft, may_include)
