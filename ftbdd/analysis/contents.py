"""What a model holds, and the checks that depend on its tops."""

from collections import Counter

from ftbdd.analysis.compiled_model import CompiledModel
from ftbdd.analysis.top_logic import logic_under
from ftbdd.errors import ModelError, Problem
from ftbdd.expansion.dynamic.chains import chains_among
from ftbdd.logic.lowering import ModelLogic
from ftbdd.model.definitions import KIND_NAMES, BasicEvent, Definitions
from ftbdd.model.values import UnsetError, Valuation


def checked_contents(model: CompiledModel) -> dict[str, int]:
    """The number of definitions of each kind, and of basic events "without a probability"."""
    definitions = model.definitions
    if definitions.is_dynamic:
        _check_dynamic_gates(definitions, model.logic(frozenset(), False))
    members = {name for group in definitions.groups.values() for name in group.members}
    events = [each for each in definitions.written_events() if each.name not in members]
    others = (
        definitions.groups,
        definitions.exclusive_groups,
        definitions.initiators,
        definitions.event_trees,
        definitions.corrections,
        definitions.alignments,
        definitions.ties,
    )
    written = [*events, *definitions.written_parameters(), *(e for o in others for e in o.values())]
    kinds = Counter(KIND_NAMES[type(each)] for each in written)
    kinds += Counter({"basic event": len(members), "sequence": len(definitions.sequences)})
    counts = {kind: kinds[kind] for kind in (*KIND_NAMES.values(), "sequence") if kinds[kind]}
    unknown = sum(isinstance(each, BasicEvent) and each.probability is None for each in events)
    return counts | {"without a probability": unknown}


def _check_dynamic_gates(definitions: Definitions, logic: ModelLogic) -> None:
    valuation = Valuation(definitions, definitions.mission_time, {})
    problems: list[Problem] = []
    for top in definitions.tops:
        try:
            for _, _, law in chains_among(logic_under(logic, [top], {}, definitions).events):
                valuation.arguments(law)
        except UnsetError:
            continue
        except ModelError as error:
            problems += error.problems
    if problems:
        raise ModelError(dict.fromkeys(problems), definitions.warnings)
