"""Names as an Open-PSA report holds them: XML names, and common-cause events by their members."""

import re
from collections import defaultdict
from collections.abc import Sequence

from ftbdd.analysis.common_cause import row_labels
from ftbdd.expansion.common_cause import causes_of
from ftbdd.model.definitions import Definitions
from ftbdd.reports.markup import Markup, empty, tag

# The letters on which all editions of XML agree: Latin-1, Greek, Cyrillic, kana and Han.
_LETTERS = (
    "A-Za-z_\xc0-\xd6\xd8-\xf6\xf8-\xff\u0391-\u03a1\u03a3-\u03ce\u0410-\u044f"
    "\u3041-\u3094\u30a1-\u30fa\u4e00-\u9fa5"
)
_FORBIDDEN = re.compile(f"^[^{_LETTERS}]|[^{_LETTERS}0-9.-]|_(?=x[0-9A-F]{{4}})")


def xml_name(name: str) -> str:
    """A character that a name cannot hold becomes _xHHHH_, as in SQL/XML, which can be undone."""
    return _FORBIDDEN.sub(lambda found: f"_x{ord(found[0]):04X}_", name)


class EventElements:
    """`sums` are the rows of importance that are no events: common-cause members and groups."""

    def __init__(self, models: Sequence[Definitions], negations: bool) -> None:
        self.sums = {name for each in models for name, _ in row_labels(each)}
        self._negations = negations
        self._groups = {}
        self._members: dict[str, list[str]] = defaultdict(list)
        groups = {name: (each, group) for each in models for name, group in each.groups.items()}
        for definitions, group in groups.values():
            for member in group.members:
                for cause in causes_of(definitions, [member]):
                    self._groups[cause] = group
                    self._members[cause].append(member)

    def event_of(self, member: str) -> str:
        return member.removeprefix("~") if self._negations else member

    def literal(self, member: str) -> Markup:
        element = self.element(self.event_of(member))
        return element if self.event_of(member) == member else tag("not", element)

    def element(self, name: str, **figures: str) -> Markup:
        if name not in self._groups:
            return empty("basic-event", name=xml_name(name), **figures)
        group, members = self._groups[name], self._members[name]
        return tag(
            "ccf-event",
            (empty("basic-event", name=xml_name(each)) for each in members),
            ccf_group=xml_name(group.name),
            order=len(members),
            group_size=len(group.members),
            **figures,
        )
