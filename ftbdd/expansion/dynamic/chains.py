"""The chains among a top's events, and what a user must be told of them."""

from collections.abc import Container, Iterator, Sequence

from ftbdd.errors import UsageError, with_hint
from ftbdd.expansion.dynamic.web import Web, key_of
from ftbdd.laws.dynamic.law import DynamicChain
from ftbdd.model.conventions import FOR_STORM
from ftbdd.model.definitions import BasicEvent, Definitions
from ftbdd.model.expression import Operation


def chains_among(events: Sequence[BasicEvent]) -> Iterator[tuple[int, DynamicChain, Operation]]:
    """Those of dynamic parts, each with its row and its law."""
    for row, (_, law, _, _) in enumerate(events):
        if isinstance(law, Operation) and isinstance(law.chain, DynamicChain):
            yield row, law.chain, law


def spares_without_their_gates(
    definitions: Definitions, top: str, events: Sequence[BasicEvent], firsts: Container[object]
) -> Iterator[str]:
    """Warns of standby gates outside the top that would change the top's `events`."""
    names = {each.name for each in events}.union(*(e.members for _, e, _ in chains_among(events)))
    web = Web(definitions.events)
    for owner, gate in definitions.dynamic_gates:
        if gate.operator == "standby" and key_of(gate.inputs[0]) not in firsts:
            for spare in web.inputs(gate)[1:]:
                if isinstance(spare, str) and not names.isdisjoint(web.basic_under([spare])):
                    yield (
                        f"'{spare}' is a spare in '{owner}', which is not under '{top}': that "
                        "gate neither keeps it waiting nor takes it; in Storm it can take a "
                        f"shared spare, and {FOR_STORM}"
                    )


def refuse_to_set_members(events: Sequence[BasicEvent], names: Container[str]) -> None:
    for _, chain, _ in chains_among(events):
        for member in filter(names.__contains__, chain.members):
            message = (
                f"'{member}' is part of the chain '{chain.name}', so its probability cannot be set"
            )
            hint = "make its rate a parameter, and set that; or likewise a fixed probability"
            raise UsageError(with_hint(message, hint))
