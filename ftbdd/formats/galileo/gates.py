"""Reads a Galileo file's gates, dependencies and restrictions."""

import re
from collections.abc import Container

from ftbdd.errors import model_error
from ftbdd.formats.galileo.events import value_of
from ftbdd.formats.galileo.tokens import SEMICOLON, name_of
from ftbdd.formats.native.tokens import Token
from ftbdd.formats.numbers import parse_count
from ftbdd.model.definitions import Gate
from ftbdd.model.formula import Connective, Constant, Dynamic, Formula, Reference
from ftbdd.model.ties import Dependency, Restriction, Tie

SPARE_GATES = {"csp": 0.0, "wsp": None, "hsp": 1.0, "spare": None}
"""The dormancy that each kind gives its spares; a warm spare has its own."""
TIES = ("fdep", "pdep", "seq", "mutex")
_VOTE = re.compile(r"(\d{1,9})(?:of|/)(\d{1,9})|vot(\d{1,9})")
_PRIORITY = re.compile(r"(pand|por)(<=|[-_]incl|(<|[-_]excl))?")
_UNSUPPORTED = re.compile(r"(pand|por)[-_<=]\w*|\d*insp[\w.]*|ru")


def is_gate(token: Token) -> bool:
    word = token.text.lower()
    return token.kind == "word" and (
        word in ("and", "or", "not", "xor", *SPARE_GATES, *TIES)
        or any(each.fullmatch(word) for each in (_VOTE, _PRIORITY, _UNSUPPORTED))
    )


def gate_of(tokens: list[Token], defined: Container[str], ties: Container[str]) -> Gate | Tie:
    """The `ties` are left out of a gate's inputs: they stand there only to be drawn."""
    name, kind, *rest = tokens
    word, place, probability = kind.text.lower(), kind.place, None
    if not is_gate(kind):
        raise model_error(
            f"found '{kind.text[:40]}' where a gate type or an attribute is expected",
            place,
            "write and, or, 2of3, prob=0.1 or lambda=1e-3",
        )
    has_sign = bool(rest[1:]) and rest[0].kind == "="
    if word == "pdep":
        if not has_sign:
            raise model_error(f"the pdep '{name.text}' has no probability", place, "write pdep=0.5")
        probability, rest = value_of(rest[1]), rest[2:]
    elif has_sign and word.endswith("<"):
        word, rest = word + "=", rest[1:]
    for token in (each for each in rest if is_gate(each) and each.text not in defined):
        raise model_error(
            f"found '{token.text}' where an input is expected", token.place, SEMICOLON
        )
    names = tuple(map(name_of, rest))
    if word in TIES and not names:
        raise model_error(f"the {word} '{name.text}' has no inputs", place)
    if word in ("fdep", "pdep"):
        return Dependency(name_of(name), names[0], names[1:], probability, None, name.place)
    if word in TIES:
        return Restriction(name_of(name), word, names, None, name.place)
    inputs = tuple(Reference(each.text, None, each.place) for each in rest if each.text not in ties)
    formula = _formula(name.text, kind._replace(text=word), inputs, len(rest))
    return Gate(name_of(name), formula, None, name.place)


def _formula(name: str, kind: Token, inputs: tuple[Formula, ...], written: int) -> Formula:
    _, word, place, _ = kind
    if (priority := _PRIORITY.fullmatch(word)) or word in SPARE_GATES:
        if not inputs:
            raise model_error(f"the {word} gate '{name}' has no inputs", place)
        operator = priority[1] if priority else "standby"
        return Dynamic(operator, inputs, place, bool(priority and priority[3]))
    if _UNSUPPORTED.fullmatch(word):
        hint = "a .ft file has periodic_test and repairable" if word[0] != "p" else None
        raise model_error(f"the dynamic gate '{word}' of '{name}' is not supported", place, hint)
    if (vote := _VOTE.fullmatch(word)) is None:
        is_empty = word == "or" and written and not inputs
        return Constant(False, place) if is_empty else Connective(word, inputs, place)
    if vote[2] and int(vote[2]) not in (written, len(inputs)):
        raise model_error(f"the {word} gate '{name}' has {written} inputs", place)
    return Connective("atleast", inputs, place, parse_count(vote[1] or vote[3], place))
