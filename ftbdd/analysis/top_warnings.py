"""What a reader must know about one top's numbers."""

from collections.abc import Iterator

from ftbdd.analysis.top import Top
from ftbdd.errors import on_one_line, some_of
from ftbdd.laws.table import TESTED_LAWS
from ftbdd.model.expression import Expression, Operation, ParameterUse, terms
from ftbdd.model.values import Valuation


def top_warnings(top: Top, is_instant: bool, name: str | None = None) -> tuple[str, ...]:
    """`is_instant`: the numbers are those of the mission time alone. `name` is what to call it."""
    definitions = top.definitions
    warnings = list(map(on_one_line, definitions.top_warnings.get(top.name, ())))
    if definitions.dynamic_gates and not top.settings.as_storm:
        from ftbdd.expansion.dynamic.chains import spares_without_their_gates

        cone = top.logic.cone
        warnings += cone.warnings
        warnings += spares_without_their_gates(definitions, top.name, top.events, cone.firsts)
    if is_instant and not top.settings.mean and (tested := list(_tested_events(top))):
        warnings.append(
            f"the numbers of '{name or top.name}' are those of one instant, "
            f"{top.settings.time:.15g} hours, on the sawtooth of the periodic tests of "
            f"{some_of(tested)}: they jump at each test; `analyse --mean` ranks by the means "
            "over the mission, and `reliability` gives pfd_avg"
        )
    return tuple(warnings)


def _tested_events(top: Top) -> Iterator[str]:
    parameters, overrides = top.definitions.parameters, top.overrides
    varies = Valuation(top.definitions, float(top.settings.time), overrides.parameters).varies
    tested: set[str] = set()

    def is_tested(expression: Expression | None) -> bool:
        return any(
            term.name in tested
            if isinstance(term, ParameterUse)
            else isinstance(term, Operation) and term.operator in TESTED_LAWS and varies(term)
            for term in terms(expression)
        )

    for name in top.model.timed_parameters:
        if name not in overrides.parameters and is_tested(parameters[name].value):
            tested.add(name)
    for event in top.data.computed:
        if event.name not in overrides.events and is_tested(event.probability):
            yield event.name
