"""Tells whether two parts of a model say the same, wherever they were written."""

from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import fields, is_dataclass
from typing import Any

from ftbdd.errors import Place
from ftbdd.laws.deviates import DEVIATES
from ftbdd.model.corrections import INITIATOR
from ftbdd.model.expression import Operation
from ftbdd.model.formula import Connective, Formula, Reference


def form_of(part: Any, draws_apart: bool = False) -> Hashable:
    """Equal for parts that are written alike, but for the order of a connective's inputs.

    With `draws_apart`, two deviates differ however they are written.
    """
    if isinstance(part, Reference):
        return (INITIATOR, part.name) if part.kind == INITIATOR else part.name
    if isinstance(part, Place):
        return None
    if draws_apart and isinstance(part, Operation) and part.operator in DEVIATES:
        return "draw", id(part)
    if isinstance(part, Connective):
        return part.operator, part.minimum, frozenset(Counter(map(form_of, part.inputs)).items())
    if isinstance(part, Formula):
        inner = [getattr(part, name) for name in (*type(part).__slots__, "inputs")]
    elif is_dataclass(part):
        inner = [getattr(part, each.name) for each in fields(part)]
    elif isinstance(part, Mapping):
        return frozenset((key, form_of(each, draws_apart)) for key, each in part.items())
    elif isinstance(part, tuple | list):
        inner = list(part)
    else:
        return part  # type: ignore[no-any-return]
    return type(part), *(form_of(each, draws_apart) for each in inner)


def is_repeated(earlier: Any, later: Any) -> bool:
    """Whether two definitions from files are one. Either may lack the label."""
    if type(earlier) is not type(later) or not (earlier.place.file and later.place.file):
        return False
    if earlier.label and later.label and earlier.label != later.label:
        return False
    return form_of(earlier._replace(label=None)) == form_of(later._replace(label=None))
