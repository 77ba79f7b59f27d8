"""The named things of a model, and the checked whole."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

from ftbdd.errors import NOWHERE, Place, Problem
from ftbdd.model.alignments import Alignment
from ftbdd.model.attributes import Attribute, Owner
from ftbdd.model.corrections import (
    Choice,
    Correction,
    CutSetRule,
    Substitution,
    Success,
    choices_of,
)
from ftbdd.model.event_trees import EndState, EventTree, Initiator, Outcome, Procedure
from ftbdd.model.expression import Expression
from ftbdd.model.formula import Dynamic, Formula
from ftbdd.model.ties import Dependency, Dormancy, Restriction, Tie

DEFAULT_MISSION_TIME = 8760.0


class Gate(NamedTuple):
    name: str
    formula: Formula
    label: str | None = None
    place: Place = NOWHERE


class BasicEvent(NamedTuple):
    name: str
    probability: Expression | None
    label: str | None = None
    place: Place = NOWHERE


class HouseEvent(NamedTuple):
    name: str
    value: bool
    label: str | None = None
    place: Place = NOWHERE


class Parameter(NamedTuple):
    name: str
    value: Expression
    label: str | None = None
    place: Place = NOWHERE
    unit: str | None = None


CCF_FIRST_LEVELS = {"beta_factor": 2, "mgl": 2, "alpha_factor": 1, "phi_factor": 1}
"""The models of common-cause failure, with the level that the first factor of each is for."""


class CommonCauseGroup(NamedTuple):
    """`total` is the probability that a given member fails, from any cause.

    With `splits_rate` it is a law, whose rate the factors share out. `detected_factors` then
    share out its detected failures, where those have factors of their own.
    """

    name: str
    model: str
    members: tuple[str, ...]
    total: Expression
    factors: tuple[Expression, ...]
    label: str | None = None
    place: Place = NOWHERE
    splits_rate: bool = False
    is_staggered: bool = False
    detected_factors: tuple[Expression, ...] = ()

    @property
    def expressions(self) -> tuple[Expression, ...]:
        return self.total, *self.factors, *self.detected_factors


class ExclusiveGroup(NamedTuple):
    """Basic events of which at most one occurs. Each keeps its own probability."""

    name: str
    members: tuple[str, ...]
    label: str | None = None
    place: Place = NOWHERE
    is_fork: bool = False


Event: TypeAlias = Gate | BasicEvent | HouseEvent

KIND_NAMES: dict[type, str] = {
    Gate: "gate",
    BasicEvent: "basic event",
    HouseEvent: "house event",
    Parameter: "parameter",
    CommonCauseGroup: "common-cause group",
    ExclusiveGroup: "exclusive group",
    Initiator: "initiator",
    EventTree: "event tree",
    Procedure: "rule",
    EndState: "end state",
    Substitution: "substitution",
    CutSetRule: "cut-set rule",
    Alignment: "alignment",
    Success: "success statement",
    Dependency: "dependency statement",
    Restriction: "restriction",
    Dormancy: "dormancy statement",
}


class Lack(NamedTuple):
    """What the source of a model lacks for a gate, a sequence or an event, said in `label`."""

    name: str
    label: str
    place: Place = NOWHERE


class Version(NamedTuple):
    """Of an event that a path or a phase gives another probability: outright, or by a parameter."""

    original: str
    is_outright: bool


class InputFile(NamedTuple):
    file: str
    sha256: str


class Definitions(NamedTuple):
    """A checked model: every name is defined and nothing depends on itself.

    Events share one name space, and parameters have another. A parameter comes after those
    that it uses.

    Common-cause groups and event trees are kept as written, and also expanded into `events`, so
    that the analyses see only gates and basic events. A member of a group is a gate over the
    group's events. A sequence is a gate named `initiator:sequence`, and is a key of `sequences`.
    """

    events: Mapping[str, Event]
    parameters: Mapping[str, Parameter]
    tops: tuple[str, ...]
    mission_time: float
    inputs: tuple[InputFile, ...]
    warnings: tuple[Problem, ...]
    declared_tops: tuple[str, ...] = ()
    groups: Mapping[str, CommonCauseGroup] = {}
    exclusive_groups: Mapping[str, ExclusiveGroup] = {}
    initiators: Mapping[str, Initiator] = {}
    event_trees: Mapping[str, EventTree] = {}
    rules: Mapping[str, Procedure] = {}
    end_states: Mapping[str, EndState] = {}
    # In the order in which they act.
    corrections: Mapping[str, Correction] = {}
    alignments: Mapping[str, Alignment] = {}
    successes: Mapping[str, Success] = {}
    lacks: Mapping[str, Lack] = {}
    # What is lacking under each gate and sequence that can therefore have no figure.
    lacking: Mapping[str, tuple[str, ...]] = {}
    sequences: Mapping[str, Outcome] = {}
    # The sequences of each gate that has initiators among its inputs, and stands for those.
    sequences_of_gates: Mapping[str, tuple[str, ...]] = {}
    # The gate that each copy on a path was made from.
    copied_gates: Mapping[str, str] = {}
    # The event whose absence each of these stands for, in conventional cut sets.
    complements: Mapping[str, str] = {}
    end_state_sequences: Mapping[str, tuple[str, ...]] = {}
    # The events that the expansions made, the members of groups among them.
    generated: frozenset[str] = frozenset()
    generated_parameters: frozenset[str] = frozenset()
    versions: Mapping[str, Version] = {}
    # For each event that phases change, its formula in each phase, by that phase's event.
    phased: Mapping[str, Mapping[str, Formula]] = {}
    # The gate of the declarative substitutions, which every top is ANDed with.
    constraint: str | None = None
    # The model before its event trees were walked, from which `risk` walks them in its own way.
    unwalked: Any = None
    # The basic events that have no plain probability.
    computed_events: tuple[BasicEvent, ...] = ()
    # The common-cause group of each member, and of each event that a group made.
    group_of: Mapping[str, str] = {}
    # The group of each exclusive event: one as written, or the split fractions of a fork.
    exclusive_of: Mapping[str, ExclusiveGroup] = {}
    # Each parameter's unit: its own, or that of the parameter that it is another name for.
    units: Mapping[str, str] = {}
    # The parameters that were used up in deciding the conditions of event trees.
    fixed_parameters: frozenset[str] = frozenset()
    # Warnings that matter for one top only. Those of the default tops are in `warnings` instead.
    top_warnings: Mapping[str, tuple[Problem, ...]] = {}
    attributes: Mapping[Owner, tuple[Attribute, ...]] = {}
    # What the files hold for documentation alone and the model does not keep.
    omitted: tuple[str, ...] = ()
    # Each standby and priority gate, with the name of what it stands in.
    dynamic_gates: tuple[tuple[str, Dynamic], ...] = ()
    # A pdep's probability is also a generated event of its name.
    ties: Mapping[str, Tie] = {}
    dormancies: Mapping[str, Dormancy] = {}

    @property
    def is_dynamic(self) -> bool:
        return bool(self.dynamic_gates or self.ties)

    @property
    def standby_numbers(self) -> list[tuple[str, Expression]]:
        """Each dormancy and switch, with the name of its gate or event."""
        found = [(owner, each) for owner, gate in self.dynamic_gates for each in gate.expressions]
        return found + [each[:2] for each in self.dormancies.values()]

    @property
    def choices(self) -> list[Choice]:
        """The steps of all rules that act on cut sets."""
        return [choice for each in self.corrections.values() for choice in choices_of(each)]

    def is_of_gate(self, key: str) -> bool:
        """Whether the sequence comes from a gate over initiators, and not from an event tree."""
        return key in self.sequences_of_gates.get(self.sequences[key].sequence, ())

    def written_events(self) -> list[Event]:
        """The events as they were before the expansions. A member counts if it has a label."""
        events = [event for name, event in self.events.items() if name not in self.generated]
        members = (self.events[name] for group in self.groups.values() for name in group.members)
        return events + [BasicEvent(each.name, None, each.label) for each in members if each.label]

    def written_parameters(self) -> list[Parameter]:
        """The parameters, without those that groups, paths and phases made."""
        return [p for name, p in self.parameters.items() if name not in self.generated_parameters]


def events_with_expressions(events: Iterable[Event]) -> list[BasicEvent]:
    """The basic events but those with a plain probability, which need no further look."""
    return [
        event
        for event in events
        if type(event) is BasicEvent and not (type(p := event[1]) is float and 0 <= p <= 1)
    ]
