"""What a row says of a gate."""

import re
from collections.abc import Container, Sequence

from ftbdd.errors import Place, model_error
from ftbdd.formats.tables.cells import Row
from ftbdd.model.formula import Connective, Constant, Formula, Reference

_OPERATORS = {
    **dict.fromkeys(("and", "*", "&"), ("and", False)),
    **dict.fromkeys(("or", "+", "|"), ("or", False)),
    **{"not": ("not", False), "xor": ("xor", False), "nand": ("and", True), "nor": ("or", True)},
}
_VOTES = ("atleast", "at least", "vote", "voting", "kofn", "k of n", "k/n", "combination", "com")
_COUNTED = re.compile(
    rf"(?:(?:{'|'.join(_VOTES)})[ (]*)?(\d{{1,6}})?\)?(?: ?(/|of|oo|out of) ?(\d{{1,6}}))?"
)
_WORD = re.compile(r"(?:(?:not\s+|NOT\s+|[~/!-])?`(?:[^`]|``)+`)|(?:(?:not|NOT)\s+)?[^\s`]+")
_LISTED = re.compile(r"(?:`(?:[^`]|``)+`|[^,;\n])+")


def kind_of(row: Row) -> str:
    return " ".join(row.text("type").lower().replace("-", " ").split()).removesuffix(" gate")


def is_gate_kind(kind: str) -> bool:
    return kind in _OPERATORS or bool(kind and not kind.isdecimal() and _COUNTED.fullmatch(kind))


def input_cells(row: Row) -> list[str]:
    """Where the inputs' column is the last, the cells to its right are more of them."""
    positions = row.table.columns.get("inputs", [])
    if positions and positions[-1] == row.table.width - 1:
        positions = [*positions, *range(row.table.width, len(row.cells))]
    return [text for position in positions if (text := row.text_at(position))]


def formula_of(row: Row, name: str, cells: Sequence[str], known: Container[str]) -> Formula:
    kind, place = kind_of(row), row.place
    inputs = tuple(_input(word, known, place) for cell in cells for word in _words(cell, known))
    if kind in _OPERATORS:
        operator, is_negated = _OPERATORS[kind]
        formula = Connective(operator, inputs, place)
        return Connective("not", (formula,), place) if is_negated else formula
    if not kind and len(inputs) == 1:
        return inputs[0]
    if not kind or not (found := _COUNTED.fullmatch(kind)):
        hint = "write AND, OR, NOT, NAND, NOR, XOR, or a vote such as '2 of 3'"
        raise model_error(
            f"the type '{row.text('type')[:40]}' of gate '{name}' is not known", place, hint
        )
    needs = float(found[1]) if found[1] else row.number("k")
    if needs is None or needs % 1:
        raise model_error(f"the vote '{name}' has no whole number k", place, "write '2 of 3'")
    if found[3] and int(found[3]) != len(inputs):
        raise model_error(f"gate '{name}' is {kind}, but has {len(inputs)} inputs", place)
    if found[2] == "oo" and 2 * needs != len(inputs) + 1:
        failures = f"{len(inputs) + 1 - needs:g} of {len(inputs)}"
        hint = f"write '{failures}' if {needs:g} must work, as in IEC 61508"
        raise model_error(f"{kind} of gate '{name}' may count failures or successes", place, hint)
    return Connective("atleast", inputs, place, int(needs))


def _words(cell: str, known: Container[str]) -> list[str]:
    """Names may hold spaces, so those part them only where nothing else does."""
    parts = [cell] if cell in known else [each.strip() for each in _LISTED.findall(cell)]
    is_list = len(parts) > 1
    return [
        word
        for part in filter(None, parts)
        for word in (
            [part] if part in known or is_list or _negated(part) in known else _WORD.findall(part)
        )
    ]


def _negated(word: str) -> str | None:
    found = re.fullmatch(r"(?is)(?:not\s+|[~/!-]\s*)(.+)", word)
    return found[1] if found else None


def _input(word: str, known: Container[str], place: Place) -> Formula:
    if word not in known and (inner := _negated(word)):
        return Connective("not", (_name(inner, known, place),), place)
    return _name(word, known, place)


def _name(word: str, known: Container[str], place: Place) -> Formula:
    if word not in known and word.lower() in ("true", "false"):
        return Constant(word.lower() == "true", place)
    is_quoted = word not in known and len(word) > 2 and word[0] == word[-1] == "`"
    return Reference(word[1:-1].replace("``", "`") if is_quoted else word, None, place)
