"""Parses XML safely, and knows the line of each element."""

import re
from typing import TypeAlias

from lxml import etree

from ftbdd.errors import ModelError, Place, model_error
from ftbdd.formats.openpsa._short_cut import RUN_TAG, Run, extract_runs
from ftbdd.model.formula import MAX_NESTING

Element: TypeAlias = etree._Element

_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*\?>")
_MARKUP = re.compile(r"<!--.*?-->|<!\[CDATA\[.*?\]\]>|<\?.*?\?>|<([^!/])", re.DOTALL)
# Quoted text and instructions are passed over, so that a `<!--` in them hides nothing.
_DECLARED = re.compile(
    r"""<!--.*?(?:-->|\Z)|<\?.*?(?:\?>|\Z)|"[^"]*"|'[^']*'|<!(ENTITY|ATTLIST)|<[^!?].*""", re.DOTALL
)
MAX_TEXT_BYTES, MAX_NAME_BYTES = 10_000_000, 50_000
"""The limits of libxml2."""
CONTAINERS = ("define-fault-tree", "define-component", "model-data")
OWN_PREFIX = "ftbdd-"
"""Begins the names of the attributes that carry what the schema has no room for."""
NAME_PREFIX = f"{OWN_PREFIX}name-"
_LAST_EXACT_LINE = 65534


class Document:
    def __init__(self, text: str, file: str) -> None:
        self.file = file
        # The text is decoded already, and empty lines may stand before the declaration.
        if declaration := _DECLARATION.match(text):
            text = "\n" * declaration[0].count("\n") + text[declaration.end() :]
        self._refuse_declarations(text)
        self.runs: dict[Element, Run] = {}
        """The definitions that each element RUN_TAG stands for."""
        if not self._parse_without_runs(text):
            self._load(text)

    def _load(self, text: str) -> None:
        self.root = self._parse(text)
        self._lines = _lines(text, self.root) if text.count("\n") >= _LAST_EXACT_LINE else {}

    def _parse_without_runs(self, text: str) -> bool:
        """False where the short cut does not apply: names may be replaced, or there is an error."""
        if NAME_PREFIX in text or RUN_TAG in text or "<!DOCTYPE" in text:
            return False
        rest, runs = extract_runs(text, self.file)
        try:
            self._load(rest)
        except ModelError:
            return False
        elements = list(self.root.iter(f"{{*}}{RUN_TAG}"))
        for element in elements:
            holders = [each.tag.rpartition("}")[2].lower() for each in element.iterancestors()]
            has_loose_text = bool((element.tail or "").strip())
            if has_loose_text or not holders or not set(holders[:-1]) <= set(CONTAINERS):
                return False
        self.runs = dict(zip(elements, runs, strict=True))
        return True

    def place(self, element: Element) -> Place:
        line = self._lines.get(element) or element.sourceline
        return Place(self.file, line)  # type: ignore[arg-type]

    def _refuse_declarations(self, text: str) -> None:
        """Entities and default attributes would change the model out of the reader's sight."""
        for match in _DECLARED.finditer(text) if "<!DOCTYPE" in text else ():
            if match[1]:
                raise model_error(
                    f"<!{match[1]}> declarations are not supported",
                    Place(self.file, text.count("\n", 0, match.start()) + 1),
                    "write the text in place, or give several model files",
                )

    def _parse(self, text: str) -> Element:
        parser = etree.XMLParser(
            encoding="utf-8",
            resolve_entities=False,
            no_network=True,
            load_dtd=False,
            remove_comments=True,
            remove_pis=True,
        )
        try:
            root = etree.fromstring(text.encode(errors="replace"), parser)
        except etree.XMLSyntaxError as error:
            cause = re.sub(r",? line \d+, column \d+$", "", error.msg).strip()
            place = Place(self.file, error.lineno)
            if re.search(r"(?i)huge text|too (long|big)|size limit", cause):
                raise model_error(
                    f"a text, comment, name or attribute is longer than the limit of "
                    f"{MAX_TEXT_BYTES:,} bytes, or {MAX_NAME_BYTES:,} for a tag",
                    place,
                    "shorten it, or check for a missing quote or tag at this line",
                ) from None
            if error.code == etree.ErrorTypes.ERR_NO_MEMORY:  # type: ignore[attr-defined]
                raise MemoryError from None
            if "depth" in cause.lower():
                raise model_error(
                    f"elements nest deeper than the limit of {MAX_NESTING}",
                    place,
                    "name the inner parts as gates",
                ) from None
            raise model_error(
                f"malformed XML: {cause}", place, "check the tags and quotes at or before this line"
            ) from None
        for entry in parser.error_log:
            if "ENTITY" in entry.type_name:
                raise model_error(
                    f"entities are not supported: {entry.message}", Place(self.file, entry.line)
                )
        return root


def _lines(text: str, root: Element) -> dict[Element, int]:
    """Counts lines from the text, since the parser keeps an element's line in 16 bits."""
    lines, line, position = [], 1, 0
    for match in _MARKUP.finditer(text):
        if match[1]:
            line += text.count("\n", position, match.start())
            position = match.start()
            lines.append(line)
    return dict(zip(root.iter("*"), lines, strict=False))
