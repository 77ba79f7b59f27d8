"""Expands common-cause groups: an event for each set of members that can fail together."""

import math
from collections.abc import Iterable
from itertools import combinations

from ftbdd.errors import ModelError
from ftbdd.laws.table import LAWS
from ftbdd.model.checks.common_cause import levels_of
from ftbdd.model.definitions import (
    CCF_FIRST_LEVELS,
    BasicEvent,
    CommonCauseGroup,
    Definitions,
    Event,
    Gate,
    Parameter,
)
from ftbdd.model.draft import Draft
from ftbdd.model.expression import Expression, Operation, ParameterUse
from ftbdd.model.formula import Connective, Formula, Reference
from ftbdd.model.values import Valuation

_MOST_MEMBERS_NAMED = 4


def expand_groups(draft: Draft, definitions: Definitions) -> Definitions:
    """A group's total, or its rate, becomes a parameter of the group's name, if that is free."""
    made: dict[str, Event] = {}
    group_of: dict[str, str] = {}
    parameters = dict(definitions.parameters)
    for group in definitions.groups.values():
        total = group.total
        if group.splits_rate and isinstance(total, Operation):
            total = Operation("ccf rate", total.arguments[:1], group.place)
            if Valuation(definitions, 0.0, {}).varies(total):
                message = f"the rate of common-cause group '{group.name}' depends on the time"
                draft.error(message, group.place, "write a constant rate, or the law itself")
        if group.name not in parameters and group.name not in definitions.events:
            parameters[group.name] = Parameter(group.name, total, group.label, group.place)
            total = ParameterUse(group.name, group.place)
        total = Operation("ccf rate" if group.splits_rate else "ccf total", (total,), group.place)
        causes: dict[str, list[Formula]] = {member: [] for member in group.members}
        for level in levels_of(group):
            share = Operation("mul", (*_share(group, level), total), group.place)
            probability = _with_rate(group, level, share) if group.splits_rate else share
            for members in combinations(group.members, level):
                event = _event(group, members, probability, definitions)
                if event.name in definitions.events or event.name in made:
                    draft.error(f"the name '{event.name}' of a group's event is taken", group.place)
                made[event.name], group_of[event.name] = event, group.name
                use = Reference(event.name, None, group.place)
                for member in members:
                    causes[member].append(use)
        for member, inputs in causes.items():
            formula = Connective("or", tuple(inputs), group.place)
            made[member] = Gate(member, formula, definitions.events[member].label, group.place)
            group_of[member] = group.name
        _check_sum(draft, definitions, group)
    return definitions._replace(
        events={**definitions.events, **made},
        parameters=parameters,
        generated=definitions.generated.union(made),
        generated_parameters=frozenset(parameters.keys() - definitions.parameters.keys()),
        group_of=group_of,
    )


def _event(
    group: CommonCauseGroup,
    members: tuple[str, ...],
    probability: Expression,
    definitions: Definitions,
) -> BasicEvent:
    whole = len(members) == len(group.members) > _MOST_MEMBERS_NAMED
    if len(members) == 1:
        label = definitions.events[members[0]].label
        label = f"{label} (alone)" if label else "Independent failure"
    else:
        label = f"Common cause, {len(members)} of {len(group.members)}"
        label += f": {group.label}" if group.label else ""
    name = f"{group.name}[{'all' if whole else '+'.join(members)}]"
    return BasicEvent(name, probability, label, group.place)


def _with_rate(group: CommonCauseGroup, level: int, rate: Expression) -> Expression:
    """The group's law with this rate, and with the same share of its other ways to fail."""
    law = group.total
    assert isinstance(law, Operation)
    arguments = [rate, *law.arguments[1:]]
    for position, argument in enumerate(LAWS[law.operator].arguments[1:], 1):
        if argument.causes_failure and (own := arguments[position]) != 0.0:
            factors = (argument.keyword == "detected" and group.detected_factors) or group.factors
            check = "ccf rate" if argument.domain.dimension else "ccf total"
            share = _share(group._replace(factors=factors), level)
            whole = Operation(check, (own,), group.place)
            arguments[position] = Operation("mul", (*share, whole), group.place)
    return law._replace(arguments=tuple(arguments))


def _share(group: CommonCauseGroup, level: int) -> list[Expression]:
    """The factors of the part of the total that falls to one given set of `level` members."""

    def operation(operator: str, *arguments: Expression) -> Expression:
        return Operation(operator, arguments, group.place)

    factors = [operation("ccf factor", factor) for factor in group.factors]
    if group.model == "beta_factor":
        return [operation("sub", 1.0, factors[0])] if level == 1 else factors
    if group.model == "phi_factor":
        return [factors[level - 1]]
    sets = math.comb(len(group.members) - 1, level - 1)
    if group.model == "mgl":
        no_more = [operation("sub", 1.0, factor) for factor in factors[level - 1 : level]]
        return [1 / sets, *factors[: level - 1], *no_more]
    if group.is_staggered:
        return [1 / sets, operation("div", factors[level - 1], operation("add", *factors))]
    weighted = (operation("mul", float(k), factor) for k, factor in enumerate(factors, 1))
    return [level / sets, operation("div", factors[level - 1], operation("add", *weighted))]


def _check_sum(draft: Draft, definitions: Definitions, group: CommonCauseGroup) -> None:
    if CCF_FIRST_LEVELS[group.model] != 1:
        return
    try:
        valuation = Valuation(definitions, definitions.mission_time, {})
        factors = [float(valuation.value(each)) for each in group.factors]
    except ModelError:
        return  # The check of all values reports it.
    total, size = sum(factors), len(group.members)
    if group.model == "phi_factor":
        # Each factor is that of one given set, and a member is in many sets of one size.
        share = sum(math.comb(size - 1, level) * each for level, each in enumerate(factors))
        if abs(share - 1) > 1e-3:
            draft.warn(
                f"the phi factors of common-cause group '{group.name}' add up to {total:.6g}, and "
                f"give each member {share:.6g} times the group's probability",
                group.place,
                "the factor of level k is for one given set of k members; if yours is for all of "
                f"a member's sets of k, divide it by C({size - 1}, k - 1)",
            )
    elif abs(total - 1) > 1e-3:
        draft.warn(
            f"the factors of common-cause group '{group.name}' add up to {total:.6g}, not to 1",
            group.place,
        )


def causes_of(definitions: Definitions, members: Iterable[str]) -> list[str]:
    """The events of their groups that fail any of these members."""
    gates = (definitions.events[member] for member in members)
    inputs = (use for gate in gates if isinstance(gate, Gate) for use in gate.formula.inputs)
    return list(dict.fromkeys(use.name for use in inputs if isinstance(use, Reference)))
