"""The table of all operators, by their names in the native format.

The native reader, its writer and the evaluator are driven by it: a new entry needs no code there.
"""

import math
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import numpy as np

from ftbdd.laws.deviates import DEVIATES
from ftbdd.laws.signature import PERIOD, PROBABILITY, RATE, Argument, Domain, Operator, Value
from ftbdd.laws.table import LAWS
from ftbdd.model.expression import Operation
from ftbdd.model.units import CONVERSIONS, MEAN_TIME, UNITS

_X = Argument("", "argument")
_ROUNDING = 1e-9


def _of_fixed_arity(count: int, compute: Callable[..., Any]) -> Operator:
    return Operator("function", (_X,) * count, compute)


def _folded(step: Callable[..., Any]) -> Operator:
    return Operator("function", (_X,), lambda *values: reduce(step, values), repeat=1)


def _comparison(test: Callable[..., Any]) -> Operator:
    return _of_fixed_arity(2, lambda left, right: 1.0 * test(left, right))


def _logical(step: Callable[..., Any]) -> Operator:
    return Operator(
        "function", (_X,), lambda *values: 1.0 * reduce(step, [x != 0 for x in values]), repeat=1
    )


def _evaluated_apart() -> Value:
    raise AssertionError("the evaluator handles this operator by itself")


FUNCTIONS: dict[str, Operator] = {
    "time": _of_fixed_arity(0, _evaluated_apart),
    "switch": Operator("function", (_X,) * 3, _evaluated_apart, repeat=2),
    "pi": _of_fixed_arity(0, lambda: math.pi),
    "neg": _of_fixed_arity(1, np.negative),
    "add": _folded(np.add),
    "sub": _folded(np.subtract),
    "mul": _folded(np.multiply),
    "div": _folded(np.divide),
    "min": _folded(np.minimum),
    "max": _folded(np.maximum),
    "mean": Operator("function", (_X,), lambda *values: sum(values) / len(values), repeat=1),
    "mod": _of_fixed_arity(2, np.fmod),
    "pow": _of_fixed_arity(2, np.power),
    **{
        name: _of_fixed_arity(1, getattr(np, name))
        for name in ("abs", "exp", "log", "log10", "sqrt")
    },
    **{
        name: _of_fixed_arity(1, getattr(np, name))
        for name in ("ceil", "floor", "sinh", "cosh", "tanh")
    },
    **{name: _of_fixed_arity(1, getattr(np, name)) for name in ("sin", "cos", "tan")},
    **{f"a{name}": _of_fixed_arity(1, getattr(np, f"arc{name}")) for name in ("sin", "cos", "tan")},
    "eq": _comparison(np.equal),
    "df": _comparison(np.not_equal),
    "lt": _comparison(np.less),
    "gt": _comparison(np.greater),
    "leq": _comparison(np.less_equal),
    "geq": _comparison(np.greater_equal),
    "all_true": _logical(np.logical_and),
    "any_true": _logical(np.logical_or),
    "is_false": _of_fixed_arity(1, lambda value: 1.0 * np.equal(value, 0)),
}

WRITTEN: dict[str, Operator] = {**FUNCTIONS, **LAWS, **DEVIATES}
"""The operators that a file can hold."""

_FRACTION = Argument("", "fraction of an event tree's paths", Domain(0, 1 + _ROUNDING, "0 to 1"))

OPERATORS: dict[str, Operator] = {
    **WRITTEN,
    "unset": _of_fixed_arity(0, _evaluated_apart),
    **{
        name: _of_fixed_arity(1, partial(np.multiply, UNITS[unit].in_hours))
        for name, unit in CONVERSIONS.items()
    },
    MEAN_TIME: Operator("function", (Argument("", "mean time", PERIOD),), lambda time: 1 / time),
    # The expansions of common-cause groups and event trees check their numbers through these.
    "ccf factor": Operator("function", (Argument("", "common-cause factor", PROBABILITY),), abs),
    "ccf total": Operator("function", (Argument("", "group's probability", PROBABILITY),), abs),
    "ccf rate": Operator("function", (Argument("", "failure rate", RATE),), abs),
    "fraction": Operator("function", (_FRACTION,), lambda value: np.minimum(value, 1.0)),
}


def operator_of(operation: Operation) -> Operator:
    if operation.chain:
        return Operator("law", operation.chain.signature, _evaluated_apart)
    return OPERATORS[operation.operator]
