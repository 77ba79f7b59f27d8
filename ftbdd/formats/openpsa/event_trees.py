"""Reads Open-PSA's event trees, rules, initiating events, consequences and alignments."""

from collections import defaultdict
from collections.abc import Callable

from ftbdd.errors import model_error
from ftbdd.formats.numbers import parse_number
from ftbdd.formats.openpsa.document import OWN_PREFIX, Element
from ftbdd.formats.openpsa.elements import annotations_of, label_of, tag_of
from ftbdd.formats.openpsa.substitutions import read_substitution
from ftbdd.formats.openpsa.terms import Terms
from ftbdd.model.alignments import Alignment, Phase
from ftbdd.model.draft import Draft
from ftbdd.model.event_trees import (
    DIRECTIONS,
    MAX_TREE_DEPTH,
    SETTABLE,
    Branch,
    CollectFactor,
    CollectFormula,
    Condition,
    EndState,
    EventTree,
    Fork,
    Initiator,
    Instruction,
    Procedure,
    Setting,
    Use,
    branches_under,
)
from ftbdd.model.sameness import form_of
from ftbdd.model.units import OPEN_PSA_UNITS, UNITS

FREQUENCY_ATTRIBUTE = f"{OWN_PREFIX}frequency"
_SETTINGS = {f"set-{kind.replace(' ', '-')}": kind for kind in SETTABLE}
_INSTRUCTIONS = ("collect-formula", "collect-expression", *_SETTINGS, "if", "block", "rule")
_TREE_PARTS = ("define-functional-event", "define-sequence", "define-branch", "initial-state")


class EventTreeReader:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._groups: dict[str, tuple[str | None, list[Use]]] = {}

    def read(self, terms: Terms, element: Element, tag: str) -> None:
        xml = terms.xml
        if tag in ("define-initiating-event", "define-initiating-event-group"):
            attributes = xml.attributes(element, ("name",), ("event-tree",))
            name, tree = (xml.restored(attributes.get(key, "")) for key in ("name", "event-tree"))
            if tag.endswith("group"):
                self._group(terms, element, name, tree or None)
            else:
                self._draft.define(_initiator(terms, element, name, tree or None))
        elif tag == "define-event-tree":
            self._draft.define(_tree(terms, element))
        elif tag == "define-rule":
            self._draft.define(_procedure(terms, element))
        elif tag == "define-substitution":
            self._draft.define(read_substitution(terms, element))
        elif tag in ("define-alignment", "define-mission"):
            self._alignment(terms, element)
        else:
            self._draft.define(_end_state(terms, element, tag.endswith("group")))

    def _alignment(self, terms: Terms, element: Element) -> None:
        xml, draft = terms.xml, self._draft
        phases = tuple(_phase(terms, child) for child in xml.content(element))
        name, place = xml.name(element), xml.place(element)
        if draft.alignments.keys() - {name}:
            message = f"alignment '{name}' is combined with the others, as independent of them"
            draft.warn(message, place, "SCRAM analyses each alone; keep one if that is meant")
        draft.define(Alignment(name, phases, label_of(element), place))

    def _group(self, terms: Terms, element: Element, name: str, tree: str | None) -> None:
        members = [
            _use(terms, child, ("initiating-event", "initiating-event-group"))
            for child in terms.xml.content(element)
        ]
        if form_of(self._groups.setdefault(name, (tree, members))) != form_of((tree, members)):
            raise model_error(f"'{name}' is defined twice, differently", terms.xml.place(element))

    def share_sequences(self) -> None:
        """A path may end in a sequence that one other tree defines."""
        trees = self._draft.event_trees
        defined: dict[str, list[Procedure]] = defaultdict(list)
        for tree in trees.values():
            for name, sequence in tree.sequences.items():
                defined[name].append(sequence)
        for tree in list(trees.values()):
            roots = tree.start, *tree.branches.values()
            ends = (branch.end for root in roots for branch in branches_under(root))
            names = (end.name for end in ends if isinstance(end, Use) and end.kind == "sequence")
            shared = {name: defined[name][0] for name in names if len(defined[name]) == 1}
            trees[tree.name] = tree._replace(sequences={**tree.sequences, **shared})

    def apply_groups(self) -> None:
        """A group of initiating events gives its event tree to all that it holds."""
        draft = self._draft
        seen = set()
        pending = [(tree, use) for tree, members in self._groups.values() for use in members]
        while pending:
            tree, (kind, name, place) = pending.pop()
            if name not in (known := self._groups if kind.endswith("group") else draft.initiators):
                draft.undefined(f"{kind} '{name}'", name, place, known)
            elif tree is None or (tree, kind, name) in seen:
                continue
            elif kind.endswith("group"):
                seen.add((tree, kind, name))
                pending += [(tree, use) for use in self._groups[name][1]]
            elif (initiator := draft.initiators[name]).tree in (None, tree):
                draft.initiators[name] = initiator._replace(tree=tree)
            else:
                draft.error(f"'{name}' starts both '{initiator.tree}' and '{tree}'", place)
                return


def _use(terms: Terms, element: Element, tags: tuple[str, ...]) -> Use:
    tag = tag_of(element)
    if tag not in tags:
        raise terms.xml.unexpected(element, " or ".join(f"<{each}>" for each in tags), tags)
    return Use(tag.replace("-", " "), terms.xml.leaf_name(element), terms.xml.place(element))


def _initiator(terms: Terms, element: Element, name: str, tree: str | None) -> Initiator:
    xml = terms.xml
    initiator = Initiator(name, tree, label=label_of(element), place=xml.place(element))
    if written := annotations_of(element).get(FREQUENCY_ATTRIBUTE):
        from ftbdd.formats.native.event_trees import parse_frequency

        frequency, unit = parse_frequency(written, initiator.place)
        initiator = initiator._replace(frequency=frequency, unit=unit)
    if not xml.content(element):
        return initiator
    child = xml.only_child(element)
    tag = tag_of(child)
    if tag in ("gate", "basic-event"):
        return initiator._replace(event=terms.formula(child))
    if tag.startswith("consequence"):
        raise model_error(
            f"<{tag}> as an initiating event is not supported",
            xml.place(child),
            "link the trees with <event-tree> in the sequence's definition",
        )
    if written:
        raise model_error(f"'{name}' has two frequencies", initiator.place)
    if tag == "frequency":
        rates = [unit for unit in OPEN_PSA_UNITS if UNITS[unit].dimension == "rate"]
        unit = xml.choice(child, xml.attributes(child, (), ("unit",)), "unit", rates)
        initiator, child = initiator._replace(unit=unit), xml.only_child(child)
    return initiator._replace(frequency=terms.expression(child))


def _end_state(terms: Terms, element: Element, is_group: bool) -> EndState:
    xml = terms.xml
    name, place = xml.name(element), xml.place(element)
    tags = ("consequence", "consequence-group") if is_group else ("initiating-event", "sequence")
    uses = [_use(terms, child, tags) for child in xml.content(element)]
    if is_group:
        return EndState(name, tuple((None, use.name) for use in uses), label_of(element), place)
    if [use.kind for use in uses] != ["initiating event", "sequence"]:
        raise model_error(f"consequence '{name}' takes an initiating event and a sequence", place)
    return EndState(name, ((uses[0].name, uses[1].name),), label_of(element), place)


def _tree(terms: Terms, element: Element) -> EventTree:
    xml = terms.xml
    name, place = xml.name(element), xml.place(element)
    functions: dict[str, str | None] = {}
    sequences: dict[str, Procedure] = {}
    branches: dict[str, Branch] = {}
    starts = []
    seen = set()
    for child in xml.content(element):
        tag = tag_of(child)
        if tag not in _TREE_PARTS:
            raise xml.unexpected(child, "a part of an event tree", _TREE_PARTS)
        if tag == "initial-state":
            xml.attributes(child)
            starts.append(_branch(terms, child, 0))
            continue
        part = xml.name(child)
        if (tag, part) in seen:
            raise model_error(
                f"'{part}' is defined twice", xml.place(child), "rename or remove one"
            )
        seen.add((tag, part))
        if tag == "define-sequence":
            sequences[part] = _procedure(terms, child)
        elif tag == "define-branch":
            branches[part] = _branch(terms, child, 1)
        else:
            functions[xml.leaf_name(child)] = label_of(child)
    if len(starts) != 1:
        raise model_error(f"event tree '{name}' needs one <initial-state>", place)
    return EventTree(name, functions, sequences, branches, starts[0], label_of(element), place)


def _procedure(terms: Terms, element: Element) -> Procedure:
    xml = terms.xml
    instructions = _instructions(terms, xml.content(element), 1)
    return Procedure(xml.name(element), instructions, label_of(element), xml.place(element))


def _branch(terms: Terms, element: Element, depth: int) -> Branch:
    xml = terms.xml
    content = xml.nested(element, depth, MAX_TREE_DEPTH)
    if not content or tag_of(content[-1]) not in ("fork", "sequence", "branch"):
        _instructions(terms, content, depth)
        raise model_error(
            f"this <{tag_of(element)}> has no end",
            xml.place(element),
            "close it with <fork>, <sequence> or <branch>",
        )
    instructions, last = _instructions(terms, content[:-1], depth), content[-1]
    label = label_of(element) if tag_of(element) == "define-branch" else None
    if tag_of(last) != "fork":
        return Branch(instructions, _use(terms, last, ("sequence", "branch")), label)
    function, place = xml.name(last, key="functional-event"), xml.place(last)
    paths: dict[str, Branch] = {}
    for path in xml.content(last):
        if tag_of(path) != "path":
            raise xml.unexpected(path, "<path>")
        if (state := xml.name(path, key="state")) in paths:
            raise model_error(f"the fork on '{function}' has two paths '{state}'", xml.place(path))
        paths[state] = _branch(terms, path, depth + 1)
    if not paths:
        raise model_error(f"the fork on '{function}' has no path", place)
    return Branch(instructions, Fork(function, paths, place), label)


def _instructions(terms: Terms, elements: list[Element], depth: int) -> tuple[Instruction, ...]:
    xml = terms.xml
    found: list[Instruction] = []
    for element in elements:
        tag, place = tag_of(element), xml.place(element)
        if tag in ("rule", "event-tree"):
            found.append(_use(terms, element, (tag,)))
            continue
        if tag in _SETTINGS:
            found.append(_setting(terms, element))
            continue
        if tag not in _INSTRUCTIONS:
            raise xml.unexpected(element, "an instruction", _INSTRUCTIONS)
        xml.attributes(element)
        content = xml.nested(element, depth, MAX_TREE_DEPTH)
        if tag == "collect-formula":
            found.append(CollectFormula(terms.formula(xml.only_child(element))))
        elif tag == "collect-expression":
            found.append(CollectFactor(terms.expression(xml.only_child(element)), place))
        elif tag == "block":
            found += _instructions(terms, content, depth + 1)
        elif len(content) in (2, 3):
            sides = [_instructions(terms, side, depth + 1) for side in (content[1:2], content[2:])]
            found.append(Condition(terms.expression(content[0]), sides[0], sides[1], place))
        else:
            raise model_error("<if> takes an expression, and one or two instructions", place)
    return tuple(found)


def _setting(terms: Terms, element: Element) -> Setting:
    xml, kind = terms.xml, _SETTINGS[tag_of(element)]
    attributes, place = xml.attributes(element, ("name",), ("direction",)), xml.place(element)
    direction = xml.choice(element, attributes, "direction", DIRECTIONS) or "forward"
    name = xml.restored(attributes["name"])
    is_event = kind != "parameter"
    name = terms.event_name(name, kind, place) if is_event else terms.parameter_name(name, place)
    readers: dict[str, Callable[[Element], object]] = {
        "house event": xml.truth,
        "gate": terms.formula,
    }
    value = readers.get(kind, terms.expression)(xml.only_child(element))
    return Setting(kind, name, value, direction, place)


def _phase(terms: Terms, element: Element) -> Phase:
    xml, place = terms.xml, terms.xml.place(element)
    if tag_of(element) != "define-phase":
        raise xml.unexpected(element, "<define-phase>")
    attributes = xml.attributes(element, ("name", "time-fraction"))
    instructions = _instructions(terms, xml.content(element), 1)
    settings = tuple(each for each in instructions if isinstance(each, Setting))
    if len(settings) < len(instructions):
        message = "a phase with other instructions than settings is not supported"
        raise model_error(message, place, "set a house event here, and use it in the event tree")
    fraction = parse_number(attributes["time-fraction"], place)
    return Phase(xml.restored(attributes["name"]), fraction, settings, label_of(element), place)
