"""Reads Open-PSA's formulas and numeric expressions."""

from typing import NamedTuple

from ftbdd.errors import Place, model_error
from ftbdd.formats.numbers import parse_count, parse_number
from ftbdd.formats.openpsa._names import Names
from ftbdd.formats.openpsa.document import Element
from ftbdd.formats.openpsa.elements import Elements, tag_of
from ftbdd.formats.openpsa.scopes import Scope
from ftbdd.model.draft import Draft
from ftbdd.model.expression import (
    MAX_EXPRESSION_NESTING,
    MISSION_TIME,
    Expression,
    Operation,
    ParameterUse,
    StateTest,
)
from ftbdd.model.formula import MAX_NESTING, Connective, Constant, Formula, Reference
from ftbdd.model.operators import FUNCTIONS, WRITTEN
from ftbdd.model.units import OPEN_PSA_UNITS

EVENT_KINDS = {"gate": "gate", "basic-event": "basic event", "house-event": "house event"}
ALL_UNITS = (*OPEN_PSA_UNITS, "float", "int", "bool", "demands")
_CONNECTIVES = ("and", "or", "not", "xor", "atleast", "nand", "nor", "iff", "imply", "cardinality")
_COUNTS = {"atleast": ("min",), "cardinality": ("min", "max")}


class Form(NamedTuple):
    """An element, and the operator that it stands for.

    `order` gives, for each of the operator's arguments, the child that holds it, or its value
    where the element has none. None means child for argument.
    """

    tag: str
    operator: str
    order: tuple[int | float, ...] | None = None


_LOGICAL = {"all_true": "and", "any_true": "or", "is_false": "not"}
FORMS = (
    *(Form(_LOGICAL.get(name, name), name) for name in FUNCTIONS if name not in ("time", "switch")),
    Form("ite", "switch", (0, 1, 2)),
    Form("exponential", "exponential"),
    Form("GLM", "repairable", (1, 2, 0, 3)),
    Form("exponential", "repairable", (1, 2, 0, 3)),
    Form("Weibull", "weibull"),
    Form("periodic-test", "periodic_test"),
    Form("periodic-test", "periodic_test_repair", (0, 1, 2, 3, 0.0, 0.0, 0.0, 1.0, 1.0, 0.0, 4)),
    Form("periodic-test", "periodic_test_repair", (0, 2, 3, 4, 6, 1, 5, 7, 8, 9, 10)),
    *(
        Form(f"{name}-deviate", name)
        for name in ("uniform", "normal", "lognormal", "gamma", "beta")
    ),
    Form("lognormal-deviate", "lognormal_log"),
)
_FORMS_BY_TAG: dict[str, list[Form]] = {}
for _form in FORMS:
    _FORMS_BY_TAG.setdefault(_form.tag.lower(), []).append(_form)


class Terms:
    """Reads the terms that stand in one container."""

    def __init__(
        self, xml: Elements, draft: Draft, scope: Scope, events: Names, parameters: Names
    ) -> None:
        self.xml, self.draft = xml, draft
        self._scope, self._events, self._parameters = scope, events, parameters

    def event_name(self, name: str, kind: str | None, place: Place) -> str:
        return self._events.resolve(self._scope, name, kind, place)

    def parameter_name(self, name: str, place: Place) -> str:
        return self._parameters.resolve(self._scope, name, "parameter", place)

    def formula(self, element: Element, depth: int = 1) -> Formula:
        xml = self.xml
        tag, place = tag_of(element), xml.place(element)
        if tag in EVENT_KINDS or tag == "event":
            kind = EVENT_KINDS.get(tag)
            attributes = xml.leaf(element, ("name",), () if kind else ("type",))
            kind = kind or EVENT_KINDS.get(
                xml.choice(element, attributes, "type", EVENT_KINDS) or ""
            )
            name = self.event_name(xml.restored(attributes["name"]), kind, place)
            return Reference(name, kind or "event", place)
        if tag in ("constant", "true", "false"):
            return Constant(xml.truth(element), place)
        if tag not in _CONNECTIVES:
            raise xml.unexpected(element, "a formula", (*_CONNECTIVES, *EVENT_KINDS))
        attributes = xml.attributes(element, _COUNTS.get(tag, ()))
        counts = [parse_count(attributes[key], place) for key in _COUNTS.get(tag, ())]
        inputs = [
            self.formula(child, depth + 1) for child in xml.nested(element, depth, MAX_NESTING)
        ]
        return _connective(tag, tuple(inputs), counts, place)

    def expression(self, element: Element, depth: int = 1) -> Expression:
        xml = self.xml
        tag, place = tag_of(element), xml.place(element)
        match tag:
            case "float" | "int":
                return parse_number(xml.leaf(element, ("value",))["value"], place)
            case "bool" | "true" | "false":
                return float(xml.truth(element))
            case "parameter":
                return self._parameter(element, place)
            case "system-mission-time" | "mission-time":
                xml.choice(element, xml.leaf(element, (), ("unit",)), "unit", ("hours",))
                return MISSION_TIME
            case "test-initiating-event":
                return StateTest(xml.leaf_name(element), None, place)
            case "test-functional-event":
                found = xml.leaf(element, ("name", "state"))
                return StateTest(xml.restored(found["name"]), xml.restored(found["state"]), place)
        if tag not in _FORMS_BY_TAG and tag not in ("switch", "histogram"):
            raise xml.unexpected(element, "a number", ("float", "parameter", *_FORMS_BY_TAG))
        xml.attributes(element)
        children = xml.nested(element, depth, MAX_EXPRESSION_NESTING)
        if tag in ("switch", "histogram"):
            children = self._unpaired(element, children)
        arguments = [self.expression(child, depth + 1) for child in children]
        if tag == "histogram":
            self.draft.warn(
                "each <bin> is read as the specification says: its width is its weight, "
                "and its second expression is its value",
                place,
                "SCRAM takes the bounds as values and the second expression as the weight",
            )
        if tag in ("switch", "histogram"):
            return Operation(tag, tuple(arguments), place) if arguments[1:] else arguments[0]
        if tag == "periodic-test" and len(arguments) == 11 and arguments[9] != 0:
            self.draft.warn(
                "the bad restart of this <periodic-test> is applied after each repair, "
                "not after a test that finds nothing",
                place,
            )
        return _operation(tag, arguments, place)

    def _unpaired(self, element: Element, children: list[Element]) -> list[Element]:
        """The expressions of a switch's cases and its default, or of a histogram's bins."""
        xml, is_switch = self.xml, tag_of(element) == "switch"
        pair = "case" if is_switch else "bin"
        if len(children) < (1 if is_switch else 2):
            raise model_error(f"<{tag_of(element)}> has too few elements", xml.place(element))
        single = children.pop(-1 if is_switch else 0)
        paired = []
        for child in children:
            if tag_of(child) != pair:
                raise xml.unexpected(child, f"<{pair}>")
            xml.attributes(child)
            if len(content := xml.content(child)) != 2:
                raise model_error(f"<{pair}> takes 2 expressions", xml.place(child))
            paired += content
        return [*paired, single] if is_switch else [single, *paired]

    def _parameter(self, element: Element, place: Place) -> Expression:
        attributes = self.xml.leaf(element, ("name",), ("unit",))
        name = self.xml.restored(attributes["name"])
        use = ParameterUse(self._parameters.resolve(self._scope, name, None, place), place)
        if unit := self.xml.choice(element, attributes, "unit", ALL_UNITS):
            self.draft.expected_units.append((use, unit if unit in OPEN_PSA_UNITS else None))
        return use


def _connective(tag: str, inputs: tuple[Formula, ...], counts: list[int], place: Place) -> Formula:
    """The model has and, or, not, xor and atleast; the other connectives are put in those."""

    def gate(operator: str, *held: Formula, minimum: int = 0) -> Formula:
        return Connective(operator, held, place, minimum)

    match tag, counts:
        case "nand" | "nor", _:
            return gate("not", gate(tag[1:], *inputs))
        case "iff", _:
            odd = gate("xor", *inputs)
            return odd if len(inputs) % 2 else gate("not", odd)
        case "imply", _:
            if len(inputs) != 2:
                raise model_error(f"<imply> has {len(inputs)} inputs, but takes 2", place)
            return gate("or", gate("not", inputs[0]), inputs[1])
        case "cardinality", [low, high]:
            if not 0 <= low <= min(high, len(inputs)):
                raise model_error(
                    f"<cardinality> asks for {low} to {high} of {len(inputs)} inputs", place
                )
            sides = [gate("atleast", *inputs, minimum=low)] if low else []
            if high < len(inputs):
                sides.append(gate("not", gate("atleast", *inputs, minimum=high + 1)))
            # With no bound, the inputs are still used, so that they are checked and are no tops.
            return gate("and", *sides) if sides else gate("or", Constant(True, place), *inputs)
    return gate(tag, *inputs, minimum=counts[0] if counts else 0)


def _operation(tag: str, arguments: list[Expression], place: Place) -> Operation:
    takes = []
    for _, name, order in _FORMS_BY_TAG[tag]:
        if order is None:
            if WRITTEN[name].spread(len(arguments)) is not None:
                return Operation(name, tuple(arguments), place)
            takes.append(WRITTEN[name].arity(with_time=True))
            continue
        count = sum(isinstance(each, int) for each in order)
        if count == len(arguments):
            ordered = (arguments[each] if isinstance(each, int) else each for each in order)
            return Operation(name, tuple(ordered), place)
        takes.append(str(count))
    raise model_error(
        f"<{tag}> has {len(arguments)} arguments, but takes {' or '.join(takes)}",
        place,
        "give the rate, then <system-mission-time/>" if tag == "exponential" else None,
    )
