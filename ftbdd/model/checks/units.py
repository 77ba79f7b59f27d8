"""Units of parameters: converted where a law takes one as a rate or a time, and nowhere else."""

from collections.abc import Iterator

from ftbdd.errors import Place
from ftbdd.model.checks.event_trees import all_instructions
from ftbdd.model.definitions import BasicEvent, Definitions
from ftbdd.model.draft import Draft
from ftbdd.model.event_trees import CollectFactor, Initiator, Setting
from ftbdd.model.expression import Expression, Operation, ParameterUse
from ftbdd.model.operators import operator_of
from ftbdd.model.units import CONVERSIONS, MEAN_TIME, UNITS


def apply_units(draft: Draft, definitions: Definitions) -> Definitions:
    checker = _Checker(draft)
    for name, parameter in definitions.parameters.items():
        checker.parameter(name, parameter.value, parameter.unit, parameter.place)
    for (name, place), unit in draft.expected_units:
        actual = checker.declared.get(name)
        # A parameter without a unit counts in hours.
        if unit != actual and (actual or _scaled({str(unit)})) and name in draft.parameters:
            draft.error(
                f"'{name}' is used in {unit or 'no unit'}, but defined in {actual or 'no unit'}",
                place,
                "give the same unit in both places",
            )
    for expression, place in _probabilities(draft):
        units = checker.units_in(expression)
        is_bare = isinstance(expression, ParameterUse) and expression.name in checker.declared
        if unconverted := sorted(units) if is_bare else _scaled(units):
            draft.warn(
                f"a number in {unconverted[0]} goes into this probability as written, unconverted",
                place,
                "units are converted only where a law takes a parameter as a rate or a time",
            )
    for _, setting in all_instructions(draft):
        if isinstance(setting, Setting) and setting.kind == "parameter":
            unit = checker.declared.get(setting.name)
            checker.result(setting.name, setting.value, unit, setting.place)
    initiators = {name: checker.initiator(each) for name, each in definitions.initiators.items()}
    return definitions._replace(units=checker.declared, initiators=initiators)


def _probabilities(draft: Draft) -> Iterator[tuple[Expression, Place]]:
    for event in draft.events.values():
        if isinstance(event, BasicEvent) and event.probability is not None:
            yield event.probability, event.place
    for group in draft.groups.values():
        yield from ((each, group.place) for each in group.expressions)
    for _, instruction in all_instructions(draft):
        if isinstance(instruction, CollectFactor):
            yield instruction.factor, instruction.place
        elif isinstance(instruction, Setting) and instruction.kind == "basic event":
            yield instruction.value, instruction.place


def _scaled(units: set[str]) -> list[str]:
    return sorted(unit for unit in units if UNITS[unit].in_hours != 1)


class _Checker:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self.declared: dict[str, str] = {}
        self._inside: dict[str, set[str]] = {}

    def parameter(self, name: str, value: Expression, unit: str | None, place: Place) -> None:
        self._inside[name] = self.result(name, value, unit, place)
        if unit is None and isinstance(value, ParameterUse):
            unit = self.declared.get(value.name)
            if value.name in self._draft.disputed_units:
                self._draft.disputed_units.add(name)
        if unit:
            self.declared[name] = unit

    def initiator(self, initiator: Initiator) -> Initiator:
        """The initiator, with the unit of the parameter that is its frequency."""
        (name, _, frequency, unit, *_), place = initiator, initiator.place
        if frequency is None:
            return initiator
        inside = self.result(name, frequency, unit, place)
        if isinstance(frequency, ParameterUse):
            unit = unit or self.declared.get(frequency.name)
        if unit and UNITS[unit].dimension != "rate":
            self._draft.error(
                f"the frequency of '{name}' is in {unit}, which is a time",
                place,
                "give a rate, such as 0.01 per year",
            )
        elif not unit and (scaled := _scaled(inside)):
            self._draft.warn(
                f"the frequency of '{name}' is computed from a number in {scaled[0]}, but has no "
                "unit, so totals add it to the other frequencies that have none",
                place,
                "give the frequency its unit",
            )
        return initiator._replace(unit=unit)

    def result(self, name: str, value: Expression, unit: str | None, place: Place) -> set[str]:
        """The units that a named number passes on: the one that it declares, if it does."""
        inside = self.units_in(value)
        units = inside | {unit} if unit else inside
        listed = " and ".join(sorted(units))
        if unit and isinstance(value, ParameterUse) and self.declared.get(value.name, unit) != unit:
            self._draft.error(
                f"'{name}' gives one number both the units {listed}", place, "keep one unit"
            )
        elif len({UNITS[each].in_hours for each in units}) > 1 and units != {"years", "years-1"}:
            self._draft.warn(
                f"'{name}' mixes {listed}, and its arithmetic takes the numbers as written",
                place,
                "check that the expression converts them",
            )
        return {unit} if unit else inside

    def units_in(self, expression: Expression) -> set[str]:
        """The units that reach the expression's value through arithmetic. Checks its laws."""
        if isinstance(expression, ParameterUse):
            return self._inside.get(expression.name, set())
        if not isinstance(expression, Operation):
            return set()
        if expression.operator == "time":
            return {"hours"}
        if unit := CONVERSIONS.get(expression.operator):
            for own in sorted(self.units_in(expression.arguments[0]))[:1]:
                message = f"a number in {own} is given the unit {unit} as well"
                self._draft.error(message, expression.place, "keep one unit")
            return set()
        operator = operator_of(expression)
        if operator.kind != "law" and expression.operator != MEAN_TIME:
            return set().union(*map(self.units_in, expression.arguments))
        expected = operator.spread(len(expression.arguments)) or ()
        for written, argument in zip(expression.arguments, expected, strict=True):
            self._law_argument(
                written, argument.meaning, argument.domain.dimension, expression.place
            )
        return set()

    def _law_argument(
        self, written: Expression, meaning: str, dimension: str | None, place: Place
    ) -> None:
        draft, scaled = self._draft, _scaled(self.units_in(written))
        if isinstance(written, ParameterUse) and (unit := self.declared.get(written.name)):
            if UNITS[unit].dimension != dimension:
                draft.error(f"'{written.name}' is in {unit}, but is used as the {meaning}", place)
            elif scaled and written.name in draft.disputed_units:
                draft.warn(
                    f"'{written.name}' is in {unit}, and is multiplied by "
                    f"{UNITS[unit].in_hours:.6g} for its laws, which count in hours",
                    draft.parameters[written.name].place,
                    "SCRAM converts no unit; remove the unit if the number is in hours already",
                )
        elif scaled:
            draft.error(
                f"the {meaning} is computed from a number in {scaled[0]}, so its unit is unclear",
                place,
                "make it a parameter of its own, and give that its unit",
            )
