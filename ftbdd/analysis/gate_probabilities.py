"""The probabilities that a drawing shows. Each is exact; one that is dear is left out."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from ftbdd.analysis.compiled_model import CompiledModel
from ftbdd.analysis.probability import probability_of_cases
from ftbdd.analysis.settings import Settings
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget
from ftbdd.engines.diagrams.all_gates import Chances, add_gates
from ftbdd.engines.exclusive import chances_of_variables
from ftbdd.errors import LimitError
from ftbdd.laws.dynamic.law import NoChainError
from ftbdd.logic.circuit import FALSE, TRUE, Circuit
from ftbdd.logic.exclusive import encoded
from ftbdd.model.values import UnsetError

_SMALLEST_ACCURATE = 1e-295
_SECONDS_FOR_MEANS = 5


def probabilities_under(
    model: CompiledModel, tops: Sequence[str], settings: Settings, budget: Budget
) -> dict[str, float]:
    """By name, for the tops and for the gates and events under them."""
    if settings.mean:
        return _means(model, tops, settings, budget.share(1, _SECONDS_FOR_MEANS))
    if model.definitions.is_dynamic and len(tops) > 1:
        return _top_by_top(model, tops, settings, budget)
    try:
        return _together(model, tops, settings, budget)
    except (LimitError, MemoryError, UnsetError, NoChainError):
        return {}  # A dynamic part may have no one figure, before any gate is reached.


def _means(
    model: CompiledModel, tops: Sequence[str], settings: Settings, budget: Budget
) -> dict[str, float]:
    """Each gate is solved as a top. With dynamic gates that can be another figure, so none is."""
    found: dict[str, float] = {}
    names = probabilities_under(model, tops, replace(settings, mean=False), budget)
    plain = CompiledModel(model.definitions._replace(constraint=None))
    with suppress(LimitError, MemoryError):
        for name in () if model.definitions.is_dynamic else names:
            budget.check()
            top = Top(plain, name, settings, partial(budget.share, 1)).folded
            found[name] = float(probability_of_cases(top, top.overrides, budget)[0])
    return found


def _together(
    model: CompiledModel, tops: Sequence[str], settings: Settings, budget: Budget
) -> dict[str, float]:
    top = Top(model, tops[0], settings, partial(budget.share, 1), parts=tops)
    (written, named), events, groups = top.logic.cone.with_names(), top.events, top.logic.groups
    written, roots = encoded(written, groups, list(named.values()))
    literals = dict(zip(named, roots, strict=True))
    unknown = {e.name for e in events if e.probability is None} - top.overrides.events.keys()
    given = {**top.overrides.events, **dict.fromkeys(unknown, 0.0)}
    chances = top.data.chances(top.overrides._replace(events=given))
    true, false = chances_of_variables(*chances, groups)
    known: Chances = dict(enumerate(zip(true[:, 0].tolist(), false[:, 0].tolist(), strict=True), 1))
    missing = {node for node, event in enumerate(events, 1) if event.name in unknown}
    circuit, image = _folded(written, known, missing)
    with suppress(LimitError):
        add_gates(circuit, known, budget)
    known[FALSE] = 0.0, 1.0
    found = {}
    hidden = {*model.definitions.lacking, *model.definitions.sequences_of_gates}
    for name, literal in literals.items():
        node = image[literal >> 1]
        if node is not None and node >> 1 in known and name not in hidden:
            value = min(known[node >> 1][(node ^ literal) & 1], 1.0)
            # A zero from a diagram may be an underflow, so only a proved one is shown.
            if value >= _SMALLEST_ACCURATE or node >> 1 <= circuit.variables:
                found[name] = value
    return found


def _top_by_top(
    model: CompiledModel, tops: Sequence[str], settings: Settings, budget: Budget
) -> dict[str, float]:
    """Tops do not compete for spares. A name whose value differs among them gets none."""
    found: dict[str, float] = {}
    disputed = set()
    for top in tops:
        for name, value in probabilities_under(model, [top], settings, budget).items():
            if not math.isclose(found.setdefault(name, value), value):
                disputed.add(name)
    return {name: value for name, value in found.items() if name not in disputed}


def _folded(old: Circuit, chances: Chances, missing: set[int]) -> tuple[Circuit, list[int | None]]:
    """The circuit without its certain and impossible events, and each old node's literal in it.

    A gate over an event without a probability has none.
    """
    new = Circuit(old.variables)
    image: list[int | None] = [FALSE]
    for node, (true, false) in chances.items():
        literal = FALSE if true == 0 else TRUE if false == 0 else 2 * node
        image.append(None if node in missing else literal)
    for node in range(old.variables + 1, len(old)):
        inputs = [m ^ (i & 1) for i in old.inputs[node] if (m := image[i >> 1]) is not None]
        whole = len(inputs) == len(old.inputs[node])
        image.append(new.at_least(old.needs[node], inputs) if whole else None)
    return new, image
