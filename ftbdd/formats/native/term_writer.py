"""Writes names, formulas and expressions in the native format."""

import re

from ftbdd.errors import NOWHERE
from ftbdd.formats.native.tokens import WORD
from ftbdd.formats.numbers import format_number
from ftbdd.formats.written_formulas import cannot_say
from ftbdd.laws.signature import TRUTH
from ftbdd.model.corrections import INITIATOR
from ftbdd.model.event_trees import Initiator
from ftbdd.model.expression import (
    UNSET,
    Expression,
    Operation,
    ParameterUse,
    StateTest,
    is_mission_time,
)
from ftbdd.model.formula import Connective, Constant, Dynamic, Formula, Inhibit, Reference
from ftbdd.model.operators import WRITTEN
from ftbdd.model.units import CONVERSIONS, MEAN_TIME, UNIT_WORDS

_WIDTH = 96
_PLAIN_NAME = re.compile(WORD)
_BOOLEAN_INFIX = {"or": ("|", 1), "and": ("&", 2)}
_NUMERIC_INFIX = {"add": ("+", 1), "sub": ("-", 1), "mul": ("*", 2), "div": ("/", 2)}


def name_text(name: str) -> str:
    if _PLAIN_NAME.fullmatch(name) and name.lower() not in ("true", "false"):
        return name
    if "\n" in name or "\r" in name:
        raise cannot_say(f"the name {name!r}, which holds a line break", "a .ft file", NOWHERE)
    return "`" + name.replace("`", "``") + "`"


def label_text(label: str | None) -> str:
    """The label with the space before it, or nothing."""
    return f" {quoted(label)}" if label else ""


def quoted(text: str) -> str:
    escaped = re.sub(r'["\\]', r"\\\g<0>", text)
    return '"' + re.sub(r"[\r\n]+", " ", escaped) + '"'


def quantity_text(value: Expression, unit: str | None) -> str:
    return expression_text(value) + (f" {UNIT_WORDS[unit]}" if unit else "")


def frequency_text(initiator: Initiator) -> str:
    gate, frequency = initiator.frequency_gate, initiator.frequency
    assert frequency is not None
    return quantity_text(ParameterUse(gate) if gate else frequency, initiator.unit)


def formula_text(formula: Formula, binding: int = 0) -> str:
    """`binding` is how tightly the operator around the formula binds."""
    if isinstance(formula, Reference):
        name = name_text(formula.name)
        return f"initiator_is({name})" if formula.kind == INITIATOR else name
    if isinstance(formula, Constant):
        return str(formula.value).lower()
    if isinstance(formula, Dynamic):
        return _dynamic_text(formula)
    if not isinstance(formula, Connective):
        raise cannot_say("a network inside a formula", "a .ft file", formula.place, "name it")
    if isinstance(formula, Inhibit):
        return f"inhibit({', '.join(map(formula_text, formula.inputs))})"
    if formula.operator == "not":
        return "~" + formula_text(formula.inputs[0], 3)
    if formula.operator in _BOOLEAN_INFIX:
        symbol, own = _BOOLEAN_INFIX[formula.operator]
        text = f" {symbol} ".join([formula_text(each, own) for each in formula.inputs])
        return f"({text})" if binding else text
    count = [str(formula.minimum)] if formula.operator == "atleast" else []
    return f"{formula.operator}({', '.join(count + list(map(formula_text, formula.inputs)))})"


def _dynamic_text(gate: Dynamic) -> str:
    texts = list(map(formula_text, gate.inputs)) + ["exclusive=true"] * gate.is_exclusive
    if any(each != 0.0 for each in gate.dormancies):
        texts.append(f"dormancy={_dormancies_text(gate.dormancies)}")
    if gate.storm_dormancies:
        texts.append(f"storm_dormancy={_dormancies_text(gate.storm_dormancies)}")
    if gate.switch != 1.0:
        texts.append(f"switch={expression_text(gate.switch)}")
    return f"{gate.operator}({', '.join(texts)})"


def _dormancies_text(values: tuple[Expression, ...]) -> str:
    # Deviates that are written alike are still drawn apart, so only one and the same is merged.
    if all(e == values[0] if isinstance(e, float) else e is values[0] for e in values):
        return expression_text(values[0])
    return f"[{', '.join(map(expression_text, values))}]"


def wrapped_formula_text(formula: Formula, used: int) -> str:
    """A long AND or OR goes over several lines, of which the first has `used` columns taken."""
    text = formula_text(formula)
    infix = _BOOLEAN_INFIX.get(formula.operator) if type(formula) is Connective else None
    if infix is None or used + len(text) <= _WIDTH:
        return text
    lines = [formula_text(formula.inputs[0], infix[1])]
    for each in formula.inputs[1:]:
        item = f"{infix[0]} {formula_text(each, infix[1])}"
        if len(lines[-1]) + len(item) > _WIDTH - 5:
            lines.append(item)
        else:
            lines[-1] += f" {item}"
    return "(\n    " + "\n    ".join(lines) + "\n)"


def expression_text(expression: Expression, binding: int = 0) -> str:
    """Brackets keep the order of the operations, and so every digit of the result."""
    if isinstance(expression, ParameterUse):
        return name_text(expression.name)
    if isinstance(expression, StateTest):
        if expression.state is None:
            return f"initiator_is({name_text(expression.name)})"
        return f"state_is({name_text(expression.name)}, {name_text(expression.state)})"
    if not isinstance(expression, Operation):
        text = format_number(expression)
        return f"({text})" if binding > 2 and expression < 0 else text
    name, arguments = expression[:2]
    if expression == UNSET:
        return "?"
    if name in CONVERSIONS:
        return f"{expression_text(arguments[0], 3)} {UNIT_WORDS[CONVERSIONS[name]]}"
    if name == "neg":
        text = "-" + expression_text(arguments[0], 3)
        return f"({text})" if binding > 2 else text
    if name in _NUMERIC_INFIX and len(arguments) > 1:
        symbol, own = _NUMERIC_INFIX[name]
        text = f" {symbol} ".join([expression_text(each, own) for each in arguments])
        return f"({text})" if binding >= own else text
    return f"{name}({', '.join(_argument_texts(expression))})"


def _argument_texts(operation: Operation) -> list[str]:
    operator, arguments, texts = WRITTEN[operation.operator], list(operation.arguments), []
    time = arguments.pop() if operator.kind == "law" else None
    expected = operator.spread(len(operation.arguments)) or ()
    positional = len(arguments) if operator.positional is None else operator.positional
    for index, (value, argument) in enumerate(zip(arguments, expected, strict=False)):
        if isinstance(value, Operation) and value.operator == MEAN_TIME:
            texts.append(f"{argument.inverse}={expression_text(value.arguments[0])}")
            positional = 0
        elif index < positional:
            texts.append(expression_text(value))
        elif argument.domain is TRUTH and value == 1.0:
            texts.append(f"{argument.keyword}=true")
        elif value != argument.default:
            texts.append(f"{argument.keyword}={expression_text(value)}")
    if time is not None and not is_mission_time(time):
        texts.append(f"time={expression_text(time)}")
    return texts
