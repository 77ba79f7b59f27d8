"""What a reader must know about all the numbers of a model with groups, rules or phases."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from ftbdd.analysis.compiled_model import CompiledModel
from ftbdd.analysis.overrides import sort_overrides
from ftbdd.analysis.settings import Settings
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget
from ftbdd.errors import LimitError, ModelError, Problem, some_of
from ftbdd.model.definitions import Definitions, Gate
from ftbdd.model.expression import ParameterUse
from ftbdd.model.values import Valuation

_LIKELY = 0.01
_LARGEST_TOTAL = 0.1
_SECONDS = 10


def model_warnings(
    model: CompiledModel, settings: Settings, command: str, budget: Budget
) -> Iterator[Problem]:
    definitions = model.definitions
    if definitions.constraint:
        with suppress(LimitError, ModelError):  # The analysis itself meets these too.
            yield from _likely_hypotheses(model, settings, budget.share(0.5, _SECONDS))
    if definitions.groups and command != "structure":
        with suppress(ModelError):
            yield from _large_totals(definitions, settings)
    if definitions.choices and command not in ("analyse", "cutsets", "risk"):
        yield Problem(
            "the model has rules that act on cut sets, and these figures are before the rules",
            hint="`analyse` and `risk` give the figure after them too",
        )
    if definitions.alignments and command == "reliability":
        yield Problem(
            "the curves and measures are those of plants that each stay in one phase for good",
            hint="for a plant that passes from phase to phase, write a markov block",
        )


def _large_totals(definitions: Definitions, settings: Settings) -> Iterator[Problem]:
    """Shares of a probability stand for independent events, whose union is less than their sum."""
    given = sort_overrides(definitions, settings.values).parameters
    valuation = Valuation(definitions, float(settings.time), given)
    for name, group in definitions.groups.items():
        own = ParameterUse(name) if name in definitions.generated_parameters else group.total
        if not group.splits_rate and (total := np.max(valuation.value(own))) > _LARGEST_TOTAL:
            yield Problem(
                f"common-cause group '{name}' splits the probability {total:.4g}, a rule that "
                "holds only while that is small: each member is left with less",
                *group.place,
                "split the rate: write `rate` in place of `probability`",
            )


def _likely_hypotheses(model: CompiledModel, settings: Settings, budget: Budget) -> list[Problem]:
    """`top & ~hypothesis` takes the hypothesis's probability off every top, related or not."""
    definitions = model.definitions
    assert definitions.constraint
    constraint = definitions.events[definitions.constraint]
    assert isinstance(constraint, Gate)
    top = Top(model, constraint.name, settings, partial(budget.share, 1))
    chance = float(top.engine.function(budget).probability(*top.data.point, budget).false[0])
    if chance <= _LIKELY:
        return []
    broken = [definitions.events[each.inputs[0].name] for each in constraint.formula.inputs]  # type: ignore[attr-defined]
    return [
        Problem(
            f"the substitutions {some_of([str(each.label) for each in broken])} rule out states "
            f"of probability {chance:.3g}, which lowers every result by about that share, even one "
            "that has none of their events",
            *broken[0].place,
            "that is sound only for improbable states: make the events exclusive, or delete "
            "the sets with a cut_set_rule",
        )
    ]
