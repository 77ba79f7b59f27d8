"""Checks formulas and expressions against the names that a draft defines."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from ftbdd.errors import Place, suggestion
from ftbdd.model.checks._plain_gates import uses_of_plain_gates
from ftbdd.model.checks.networks import check_network
from ftbdd.model.conventions import FOR_STORM
from ftbdd.model.corrections import INITIATOR
from ftbdd.model.cycles import describe_cycle, sort_by_use
from ftbdd.model.definitions import KIND_NAMES, BasicEvent, Gate
from ftbdd.model.draft import MAX_SUGGESTIONS, Draft
from ftbdd.model.expression import Expression, Operation, ParameterUse, StateTest, terms
from ftbdd.model.formula import Connective, Dynamic, Formula, Network, Reference, parts


def check_gates(draft: Draft) -> dict[str, list[str]]:
    """Returns the names that each gate uses."""
    uses = uses_of_plain_gates(draft.events)
    for name in [name for name, used in uses.items() if used is None]:
        gate = draft.events[name]
        assert isinstance(gate, Gate)
        uses[name] = check_formula(draft, gate.formula, "gate", name)
    return uses  # type: ignore[return-value]


def check_formula(draft: Draft, formula: Formula, kind: str, owner: str) -> list[str]:
    """Checks a formula of the `kind` of thing named `owner`, and returns the names that it uses."""
    names = []
    for part in parts(formula):
        if isinstance(part, Reference):
            names.append(part.name)
            _check_reference(draft, part)
        elif isinstance(part, Connective):
            _check_connective(draft, f"{kind} '{owner}'", part)
        elif isinstance(part, Network):
            check_network(draft, owner, part)
        elif isinstance(part, Dynamic):
            draft.dynamic_gates.append((owner, part))
            for expression in part.expressions:
                check_expression(draft, expression)
            _warn_of_storm_dormancies(draft, owner, part)
    return names


def _warn_of_storm_dormancies(draft: Draft, owner: str, gate: Dynamic) -> None:
    spares = zip(gate.inputs[1:], gate.dormancies, gate.storm_dormancies, strict=False)
    for spare, own, other in spares:
        if own != other and isinstance(spare, Reference) and isinstance(own, float):
            dorm = f"dorm={other:g}" if isinstance(other, float) else "a dorm"
            draft.warn(
                f"spare '{spare.name}' of '{owner}' has {dorm}, but the gate makes it {own:g}",
                spare.place,
                f"in Storm 'dorm' alone decides, and is 1 if it is left out; {FOR_STORM}",
            )


def _check_reference(draft: Draft, use: Reference) -> None:
    event = draft.events.get(use.name)
    if use.kind == INITIATOR:
        hint = "in an event tree, write: if initiator_is(...) { ... }"
        draft.error("a formula can test the initiator only in a cut-set rule", use.place, hint)
    elif event is not None:
        kind = KIND_NAMES[type(event)]
        if use.kind not in (None, "event", kind):
            draft.error(
                f"'{use.name}' is used as a {use.kind}, but it is a {kind}",
                use.place,
                f"see {event.place}",
            )
    elif use.name in draft.broken or draft.incomplete:
        pass
    elif use.kind in ("basic event", "event"):
        few = len(draft.warnings) < MAX_SUGGESTIONS
        defined = (
            name
            for name, other in draft.events.items()
            if not isinstance(other, BasicEvent) or other.probability is not None
        )
        draft.warn(
            f"basic event '{use.name}' is not defined, so it has no probability",
            use.place,
            suggestion(use.name, defined) if few else None,
        )
        draft.events[use.name] = BasicEvent(use.name, None, None, use.place)
    elif use.name in draft.parameters:
        draft.error(
            f"'{use.name}' is a parameter, but is used as an event",
            use.place,
            "define an event that has it as its probability, and use that",
        )
    else:
        subject = f"{use.kind or 'event'} '{use.name}'"
        draft.undefined(subject, use.name, use.place, draft.events)


def _check_connective(draft: Draft, owner: str, connective: Connective) -> None:
    operator, count = connective.operator, len(connective.inputs)
    if count == 0:
        draft.error(f"'{operator}' in {owner} has no inputs", connective.place)
    elif operator == "not" and count > 1:
        draft.error(f"'not' in {owner} has {count} inputs", connective.place, "it takes one")
    elif operator == "atleast" and not 1 <= connective.minimum <= count:
        draft.error(
            f"{owner} asks for at least {connective.minimum} of {count} inputs",
            connective.place,
            f"k must be from 1 to {count}",
        )
    elif operator in ("atleast", "xor"):
        names = Counter(each.name for each in connective.inputs if isinstance(each, Reference))
        for name, times in names.items():
            if times > 1:
                draft.warn(
                    f"'{operator}' in {owner} names '{name}' {times} times, "
                    f"so it counts {times} times",
                    connective.place,
                )


def check_expression(
    draft: Draft, expression: Expression | None, in_tree: bool = False
) -> list[str]:
    """Checks the names in an expression, and returns the parameters that it uses."""
    uses = []
    for term in terms(expression):
        if isinstance(term, ParameterUse):
            uses.append(term)
        elif (
            isinstance(term, Operation)
            and term.operator in ("sub", "div")
            and not term.arguments[1:]
        ):
            draft.warn(
                f"'{term.operator}' has one operand, and gives it unchanged",
                term.place,
                "an operand is probably missing: "
                + ("1 - x is sub(1, x)" if term.operator == "sub" else "1 / x is div(1, x)"),
            )
        elif isinstance(term, StateTest) and not in_tree:
            draft.error(
                f"a test of '{term.name}' is not supported outside an event tree's instructions",
                term.place,
                "test it in a condition, and collect a factor or set a house event there",
            )
    draft.used_parameters.update(use.name for use in uses)
    for name, place in uses:
        if name in draft.parameters:
            continue
        if name in draft.events:
            event = draft.events[name]
            hint = "events combine with & and |; a number that has a name is a parameter"
            if isinstance(event, BasicEvent) and event.probability is not None:
                hint = f"to name a number, write param before its definition: param {name} = ..."
                hint += "; events combine with & and |"
            message = f"'{name}' is a {KIND_NAMES[type(event)]}, but is used as a number"
            draft.error(message, place, hint)
        else:
            draft.undefined(f"parameter '{name}'", name, place, draft.parameters)
    return [use.name for use in uses]


def in_order_of_use(
    draft: Draft, uses: Mapping[str, Sequence[str]], place_of: Callable[[str], Place]
) -> list[str]:
    """The names, each after those that it uses. A cycle is an error."""
    order, cycles = sort_by_use(uses)
    for cycle in cycles:
        draft.error(
            f"'{cycle[0]}' depends on itself, in the cycle {describe_cycle(cycle)}",
            place_of(cycle[0]),
            "remove one of these uses",
        )
    return order
