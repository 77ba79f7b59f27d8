"""Finds the standby and pand gates that cannot be solved. That depends on the top over them."""

from ftbdd.errors import ModelError, Problem
from ftbdd.expansion.dynamic.replacement import chain_laws
from ftbdd.logic.lowering import lower
from ftbdd.model.definitions import Definitions
from ftbdd.model.values import Valuation


def check_dynamic_gates(definitions: Definitions) -> None:
    valuation = Valuation(definitions, definitions.mission_time, {})
    problems: list[Problem] = []
    for top in definitions.tops:
        try:
            for law in chain_laws(lower(definitions, top, {}).events).values():
                valuation.arguments(law)
        except ModelError as error:
            problems += error.problems
    if problems:
        raise ModelError(dict.fromkeys(problems), definitions.warnings)
