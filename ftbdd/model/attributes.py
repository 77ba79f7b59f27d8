"""Users' notes on the parts of a model. They change no result, and a conversion keeps them."""

from typing import NamedTuple, TypeAlias

Owner: TypeAlias = tuple[str, ...]
"""A key of OWNER_KINDS, and the names that follow it."""

OWNER_KINDS = {
    "model": 0,
    **dict.fromkeys(("event", "param", "ccf", "initiator", "event_tree", "rule", "end_state"), 1),
    **dict.fromkeys(("substitution", "cut_set_rule", "alignment"), 1),
    **dict.fromkeys(("function", "sequence", "branch", "phase"), 2),
}
"""How many names tell an owner of each kind: a part of an event tree has the tree's first."""


class Attribute(NamedTuple):
    name: str
    value: str
    type: str | None = None
