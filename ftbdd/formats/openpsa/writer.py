"""Writes a model as Open-PSA that is valid against the schema.

It keeps to the part of the format that SCRAM reads too. Names that the schema forbids, and what
it has no element for, go into attributes that begin with `ftbdd-`, which the reader restores.
"""

import re
import unicodedata

from lxml import etree

from ftbdd.errors import NOWHERE
from ftbdd.formats.native.term_writer import frequency_text
from ftbdd.formats.native.writer import attributes_statement, event_statement, model_statements
from ftbdd.formats.numbers import format_number
from ftbdd.formats.openpsa.document import NAME_PREFIX, OWN_PREFIX, Element
from ftbdd.formats.openpsa.event_trees import FREQUENCY_ATTRIBUTE
from ftbdd.formats.openpsa.groups import CCF_MODELS
from ftbdd.formats.openpsa.hours import converted_by_hand, in_plain_hours
from ftbdd.formats.openpsa.initiators import with_event_trees
from ftbdd.formats.openpsa.reader import STATEMENT_PREFIX
from ftbdd.formats.openpsa.terms import FORMS
from ftbdd.formats.written_formulas import cannot_say, tidied
from ftbdd.model.alignments import Alignment
from ftbdd.model.attributes import Owner
from ftbdd.model.corrections import Correction, Substitution
from ftbdd.model.definitions import (
    CCF_FIRST_LEVELS,
    BasicEvent,
    CommonCauseGroup,
    Definitions,
    Gate,
    HouseEvent,
)
from ftbdd.model.event_trees import (
    Branch,
    CollectFactor,
    CollectFormula,
    Condition,
    EventTree,
    Fork,
    Initiator,
    Instruction,
    Setting,
)
from ftbdd.model.expression import Expression, Operation, ParameterUse, StateTest
from ftbdd.model.formula import Connective, Constant, Dynamic, Formula, Reference
from ftbdd.model.operators import OPERATORS

_FORMAT = "Open-PSA"
_KEEP_NATIVE = "keep the model in a .ft file"
_IDENTIFIER = re.compile(r"[A-Za-z_][A-Za-z0-9_]*(?:-[A-Za-z0-9_]+)*")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_openpsa(model: Definitions) -> str:
    for name, what, place in model.lacks.values():
        if not isinstance(model.events.get(name), BasicEvent):
            raise cannot_say(f"that '{name}' lacks {what}", _FORMAT, place, "supply that first")
    writer = _Writer(with_event_trees(model) if model.sequences_of_gates else model)
    root = writer.document()
    etree.indent(root)
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n' + etree.tostring(root, encoding="unicode") + "\n"
    )


def _checked(text: str) -> str:
    if _NOT_XML.search(text):
        raise cannot_say(f"the control character in {text[:80]!r}", "XML", NOWHERE)
    return text


def _add(parent: Element, tag: str, **attributes: str) -> Element:
    return etree.SubElement(
        parent, tag, {key.replace("_", "-"): value for key, value in attributes.items()}
    )


def _add_attribute(owner: Element, name: str, value: str) -> Element:
    held = owner.find("attributes")
    if held is None:
        has_label = len(owner) and owner[0].tag == "label"
        owner.insert(int(has_label), held := etree.Element("attributes"))
    return _add(held, "attribute", name=name, value=_checked(value))


class _Writer:
    def __init__(self, model: Definitions) -> None:
        self._model = model
        self._members = {member for group in model.groups.values() for member in group.members}
        self._owners: dict[Owner, Element] = {}
        self._named: list[tuple[Element, str, str]] = []
        self._in_hours = converted_by_hand(model)

    def document(self) -> Element:
        model, root = self._model, etree.Element("opsa-mef")
        for exclusive in model.exclusive_groups.values():
            what = f"the exclusive group '{exclusive.name}'"
            raise cannot_say(what, _FORMAT, exclusive.place, _KEEP_NATIVE)
        for tie in model.ties.values():
            raise cannot_say(f"the {tie.kind} '{tie.name}'", _FORMAT, tie.place, _KEEP_NATIVE)
        for initiator in model.initiators.values():
            self._initiator(root, initiator)
        for tree in model.event_trees.values():
            self._tree(root, tree)
        for name, instructions, label, _ in model.rules.values():
            rule = self._define(root, "define-rule", ("rule", name), label)
            self._steps(rule if instructions else _add(rule, "block"), instructions)
        for alignment in model.alignments.values():
            self._alignment(root, alignment)
        for correction in model.corrections.values():
            self._substitution(root, correction)
        gates, data = etree.Element("define-fault-tree", name="FT"), etree.Element("model-data")
        statements = list(model_statements(model))
        for event in model.written_events():
            if isinstance(event, Gate):
                gate = self._define(gates, "define-gate", ("event", event.name), event.label)
                self._formula(gate, tidied(event.formula))
            elif isinstance(event, HouseEvent):
                house = self._define(data, "define-house-event", ("event", event.name), event.label)
                _add(house, "constant", value=str(event.value).lower())
            elif event.name in self._members:
                # Other tools take a member that has a definition too as defined twice.
                statements.append(event_statement(model, event))
            else:
                basic = self._define(data, "define-basic-event", ("event", event.name), event.label)
                if event.probability is not None:
                    self._expression(basic, event.probability)
        for name, value, label, _, unit in model.written_parameters():
            parameter = self._define(data, "define-parameter", ("param", name), label)
            parameter.attrib.update({"unit": unit} if unit and name not in self._in_hours else {})
            self._expression(parameter, value)
        root.extend([gates] if len(gates) else [])
        for group in model.groups.values():
            self._group(root, group)
        root.extend([data] if len(data) else [])
        self._owners["model",] = root
        statements += self._annotate()
        notes = {f"{STATEMENT_PREFIX}{number}": text for number, text in enumerate(statements, 1)}
        for name, text in (notes | self._give_names()).items():
            _add_attribute(root, name, text)
        return root

    def _annotate(self) -> list[str]:
        """Adds the users' attributes. Returns as statements those that do not fit the schema."""
        statements = []
        for owner, attributes in self._model.attributes.items():
            fit = all(
                each.value.strip() and not each.name.startswith(OWN_PREFIX) for each in attributes
            )
            if not fit or owner not in self._owners:
                statements.append(attributes_statement(owner, attributes))
                continue
            for name, value, type_ in attributes:
                element = self._name(_add_attribute(self._owners[owner], "", value), name)
                element.attrib.update({"type": _checked(type_)} if type_ else {})
        return statements

    def _give_names(self) -> dict[str, str]:
        """Sets the names, now that all are known. Returns the attributes for those it changed."""
        names = dict.fromkeys(name for _, _, name in self._named)
        taken = {name for name in names if _IDENTIFIER.fullmatch(name)}
        changed: dict[str, str] = {}
        counts: dict[str, int] = {}
        for name in names:
            if not _IDENTIFIER.fullmatch(name):
                plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
                stem = candidate = re.sub(r"^(?![A-Za-z_])|\W+", "_", plain)
                while candidate in taken:
                    counts[stem] = counts.get(stem, 1) + 1
                    candidate = f"{stem}_{counts[stem]}"
                taken.add(candidate)
                changed[name] = candidate
        for element, key, name in self._named:
            element.set(key, changed.get(name, name))
        return {NAME_PREFIX + new: name for name, new in changed.items()}

    def _name(self, element: Element, name: str, key: str = "name") -> Element:
        element.set(key, "")
        self._named.append((element, key, name))
        return element

    def _use(self, parent: Element, tag: str, name: str) -> Element:
        return self._name(_add(parent, tag), name)

    def _define(self, parent: Element, tag: str, owner: Owner, label: str | None) -> Element:
        element = self._owners[owner] = self._use(parent, tag, owner[-1])
        if label:
            _add(element, "label").text = _checked(label)
        return element

    def _formula(self, parent: Element, formula: Formula) -> None:
        if isinstance(formula, Reference):
            kinds = {Gate: "gate", BasicEvent: "basic-event", HouseEvent: "house-event"}
            kind = (
                BasicEvent
                if formula.name in self._members
                else type(self._model.events[formula.name])
            )
            self._use(parent, kinds[kind], formula.name)
        elif isinstance(formula, Constant):
            _add(parent, "constant", value=str(formula.value).lower())
        elif isinstance(formula, Connective):
            tag, inputs = _plainest(formula)
            if len(inputs) > 1 or tag == "not":
                parent = _add(
                    parent, tag, **({"min": str(formula.minimum)} if tag == "atleast" else {})
                )
            for each in inputs:
                self._formula(parent, each)
        else:
            what = f"a {formula.operator} gate" if isinstance(formula, Dynamic) else "a network"
            raise cannot_say(what, _FORMAT, formula.place, _KEEP_NATIVE)

    def _expression(self, parent: Element, expression: Expression) -> None:
        if isinstance(expression, ParameterUse):
            self._use(parent, "parameter", expression.name)
        elif isinstance(expression, StateTest):
            kind = "initiating" if expression.state is None else "functional"
            test = self._use(parent, f"test-{kind}-event", expression.name)
            if expression.state is not None:
                self._name(test, expression.state, "state")
        elif not isinstance(expression, Operation):
            _add(parent, "float", value=format_number(expression))
        elif expression.operator == "time":
            _add(parent, "system-mission-time")
        elif expression.operator in ("switch", "histogram"):
            self._paired(_add(parent, expression.operator), list(expression.arguments))
        else:
            tag, arguments = _form(in_plain_hours(expression, self._in_hours))
            element = _add(parent, tag)
            for argument in arguments:
                self._expression(element, argument)

    def _paired(self, element: Element, arguments: list[Expression]) -> None:
        """A switch's cases and then its default, or a histogram's first bound and then its bins."""
        is_switch = element.tag == "switch"
        if not is_switch:
            self._expression(element, arguments.pop(0))
        for pair in zip(arguments[::2], arguments[1::2], strict=False):
            holder = _add(element, "case" if is_switch else "bin")
            for argument in pair:
                self._expression(holder, argument)
        if is_switch:
            self._expression(element, arguments[-1])

    def _group(self, root: Element, group: CommonCauseGroup) -> None:
        if group.splits_rate or group.is_staggered:
            how = "splits a rate" if group.splits_rate else "is staggered"
            what = f"that common-cause group '{group.name}' {how}"
            raise cannot_say(what, _FORMAT, group.place, _KEEP_NATIVE)
        element = self._define(root, "define-CCF-group", ("ccf", group.name), group.label)
        element.set("model", next(key for key, model in CCF_MODELS.items() if model == group.model))
        members = _add(element, "members")
        for member in group.members:
            self._use(members, "basic-event", member)
        self._expression(_add(element, "distribution"), group.total)
        factors = _add(element, "factors")
        first = (
            len(group.members) if group.model == "beta_factor" else CCF_FIRST_LEVELS[group.model]
        )
        for level, factor in enumerate(group.factors, first):
            self._expression(_add(factors, "factor", level=str(level)), factor)

    def _initiator(self, root: Element, initiator: Initiator) -> None:
        element = self._define(
            root, "define-initiating-event", ("initiator", initiator.name), initiator.label
        )
        if initiator.tree:
            self._name(element, initiator.tree, "event-tree")
        if initiator.frequency is not None:
            text = frequency_text(initiator)
            _add_attribute(element, FREQUENCY_ATTRIBUTE, text)
        if initiator.event is not None:
            self._formula(element, tidied(initiator.event))
            if element[-1].tag not in ("gate", "basic-event"):
                what = f"the formula of initiator '{initiator.name}'"
                raise cannot_say(what, _FORMAT, initiator.place, "make it a gate, and name that")

    def _tree(self, root: Element, tree: EventTree) -> None:
        element = self._define(root, "define-event-tree", ("event_tree", tree.name), tree.label)
        for name, label in tree.functions.items():
            self._define(element, "define-functional-event", ("function", tree.name, name), label)
        for name, instructions, label, _ in tree.sequences.values():
            self._steps(
                self._define(element, "define-sequence", ("sequence", tree.name, name), label),
                instructions,
            )
        for name, branch in tree.branches.items():
            self._branch(
                self._define(element, "define-branch", ("branch", tree.name, name), branch.label),
                branch,
            )
        self._branch(_add(element, "initial-state"), tree.start)

    def _alignment(self, root: Element, alignment: Alignment) -> None:
        name = alignment.name
        element = self._define(root, "define-alignment", ("alignment", name), alignment.label)
        for each in alignment.phases:
            phase = self._define(element, "define-phase", ("phase", name, each.name), each.label)
            phase.set("time-fraction", format_number(each.fraction))
            self._steps(phase, each.settings)

    def _substitution(self, root: Element, correction: Correction) -> None:
        if not isinstance(correction, Substitution):
            what = f"the cut-set rule '{correction.name}'"
            raise cannot_say(what, _FORMAT, correction.place, _KEEP_NATIVE)
        name, hypothesis, source, target, label, _ = correction
        element = self._define(root, "define-substitution", ("substitution", name), label)
        self._formula(_add(element, "hypothesis"), tidied(hypothesis))
        holder = _add(element, "source") if source else element
        for each in source:
            self._use(holder, "basic-event", each)
        wanted = Reference(target) if isinstance(target, str) else Constant(target)
        self._formula(_add(element, "target"), wanted)

    def _setting(self, parent: Element, setting: Setting) -> None:
        kind, name, value, direction, _ = setting
        element = self._use(parent, f"set-{kind.replace(' ', '-')}", name)
        element.attrib.update({} if direction == "forward" else {"direction": direction})
        if kind in ("house event", "gate"):
            self._formula(element, tidied(value) if kind == "gate" else Constant(value))
        else:
            self._expression(element, value)

    def _branch(self, parent: Element, branch: Branch) -> None:
        self._steps(parent, branch.instructions)
        if not isinstance(branch.end, Fork):
            self._steps(parent, (branch.end,))
            return
        fork = self._name(_add(parent, "fork"), branch.end.function, "functional-event")
        for state, path in branch.end.paths.items():
            self._branch(self._name(_add(fork, "path"), state, "state"), path)

    def _steps(self, parent: Element, instructions: tuple[Instruction, ...]) -> None:
        for step in instructions:
            if isinstance(step, CollectFormula):
                self._formula(_add(parent, "collect-formula"), tidied(step.formula))
            elif isinstance(step, CollectFactor):
                self._expression(_add(parent, "collect-expression"), step.factor)
            elif isinstance(step, Setting):
                self._setting(parent, step)
            elif isinstance(step, Condition):
                condition = _add(parent, "if")
                self._expression(condition, step.test)
                for side in (step.then, step.otherwise)[: 1 + bool(step.otherwise)]:
                    self._steps(_add(condition, "block"), side)
            else:
                self._use(parent, step.kind.replace(" ", "-"), step.name)


def _plainest(formula: Connective) -> tuple[str, tuple[Formula, ...]]:
    """SCRAM refuses repeated inputs, a vote that is an AND or an OR, and an XOR of three."""
    tag, inputs = formula.operator, formula.inputs
    if tag == "atleast" and formula.minimum in (1, len(inputs)):
        tag = "or" if formula.minimum == 1 else "and"
    if tag in ("and", "or"):
        return tag, tuple({e.name if isinstance(e, Reference) else e: e for e in inputs}.values())
    if tag == "xor" and len(inputs) > 2:
        half = len(inputs) // 2
        return tag, (Connective(tag, inputs[:half]), Connective(tag, inputs[half:]))
    return tag, inputs


def _form(operation: Operation) -> tuple[str, list[Expression]]:
    """The first element that can say the operation, and its children."""
    name, arguments, place, chain = operation
    for tag, operator, order in FORMS:
        pairs = list(zip(order or range(len(arguments)), arguments, strict=False))
        if operator == name and all(isinstance(at, int) or at == value for at, value in pairs):
            children = {at: value for at, value in pairs if isinstance(at, int)}
            return tag, [children[at] for at in sorted(children)]
    what = "a markov block" if chain else f"the {OPERATORS[name].kind} '{name}'"
    raise cannot_say(what, _FORMAT, place, _KEEP_NATIVE)
