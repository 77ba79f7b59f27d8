"""What differs in the definitions and the settings of two sides."""

from collections.abc import Iterator
from typing import Any

from ftbdd.analysis.comparison.results import ModelChange
from ftbdd.analysis.comparison.sides import Side
from ftbdd.analysis.comparison.tops import differs
from ftbdd.formats.native.term_writer import quantity_text
from ftbdd.formats.native.writer import definition_text, statement_of
from ftbdd.formats.written_formulas import tidied
from ftbdd.model.definitions import KIND_NAMES, BasicEvent, Definitions, Gate, HouseEvent, Parameter
from ftbdd.model.sameness import form_of

_SETTINGS = {"time": "mission time", "set": "values set", "max_order": "largest order"}


def model_changes(old: Side, new: Side) -> Iterator[ModelChange]:
    """A stored result holds no model, only the probabilities of its events."""
    for key, before in old.settings.items():
        if before != (after := new.settings[key]):
            texts = (None if each is None else str(each) for each in (before, after))
            yield ModelChange("changed", "setting", _SETTINGS.get(key, key), *texts)
    if old.model and new.model:
        yield from _definitions(old.model, new.model)
    elif old.chances and new.chances:
        for name in sorted(old.chances | new.chances):
            if differs(*(pair := (old.chances.get(name), new.chances.get(name)))):
                figures = (None if each is None else f"{each:.10g}" for each in pair)
                yield ModelChange(_change(*pair), "basic event", name, *figures)


def _definitions(old: Definitions, new: Definitions) -> Iterator[ModelChange]:
    before, after = _written(old), _written(new)
    for key in after | before:
        first, second = before.get(key), after.get(key)
        kind, texts = KIND_NAMES[type(second or first)], (_text(old, first), _text(new, second))
        if not (first and second) or (texts[0] != texts[1] and _form(first) != _form(second)):
            yield ModelChange(_change(first, second), kind, key[1], *texts)
        elif first.label != second.label:
            yield ModelChange("relabelled", kind, key[1], first.label, second.label)


def _change(old: Any, new: Any) -> str:
    return "added" if old is None else "removed" if new is None else "changed"


def _written(model: Definitions) -> dict[tuple[str, str], Any]:
    found: dict[tuple[str, str], Any] = {("event", e.name): e for e in model.written_events()}
    for space in (
        {each.name: each for each in model.written_parameters()},
        *(model.groups, model.exclusive_groups, model.initiators, model.event_trees, model.rules),
        *(model.end_states, model.corrections, model.alignments, model.successes),
        *(model.ties, model.dormancies),
    ):
        found |= {(KIND_NAMES[type(each)], name): each for name, each in space.items()}
    return found


def _text(model: Definitions, definition: Any) -> str | None:
    if isinstance(definition, Gate | BasicEvent | HouseEvent):
        return definition_text(model, definition, 0)
    if isinstance(definition, Parameter):
        return quantity_text(definition.value, definition.unit)
    return definition and statement_of(model, definition._replace(label=None))


def _form(definition: Any) -> Any:
    """The order of a gate's inputs is no change."""
    if isinstance(definition, Gate):
        return form_of(tidied(definition.formula))
    return form_of(definition._replace(label=None))
