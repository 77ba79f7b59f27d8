"""Reads the Open-PSA Model Exchange Format. `formats/open-psa.md` says what is supported.

The first pass goes through the containers and the included files, and declares every name. The
second reads the definitions, whose uses can then be resolved.
"""

import os
import re
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ftbdd.errors import ModelError, Place, model_error
from ftbdd.formats.openpsa._names import Names
from ftbdd.formats.openpsa.document import CONTAINERS, OWN_PREFIX, Document, Element
from ftbdd.formats.openpsa.elements import Elements, annotations_of, is_users, label_of, tag_of
from ftbdd.formats.openpsa.groups import member_names, read_group
from ftbdd.formats.openpsa.scopes import Scope
from ftbdd.formats.openpsa.terms import ALL_UNITS, EVENT_KINDS, Terms
from ftbdd.formats.sources import text_of_file
from ftbdd.model.attributes import Owner
from ftbdd.model.definitions import BasicEvent, Gate, HouseEvent, Parameter
from ftbdd.model.draft import Draft
from ftbdd.model.units import OPEN_PSA_UNITS

MAX_CONTAINER_DEPTH = 50
MAX_INCLUDED_FILES = 10_000
STATEMENT_PREFIX = f"{OWN_PREFIX}statement-"

_ROOTS = ("opsa-mef", "open-psa")
_SCOPED = (*(f"define-{kind}" for kind in EVENT_KINDS), "define-parameter", "define-ccf-group")
_EVENT_TREE_LAYER = (
    *("define-event-tree", "define-rule", "define-initiating-event", "define-consequence"),
    *("define-initiating-event-group", "define-consequence-group"),
    *("define-substitution", "define-alignment", "define-mission"),
)
_OWNER_KINDS = {
    "define-parameter": "param",
    "define-ccf-group": "ccf",
    "define-initiating-event": "initiator",
    "define-event-tree": "event_tree",
    "define-rule": "rule",
    "define-consequence": "end_state",
    "define-consequence-group": "end_state",
    "define-functional-event": "function",
    "define-sequence": "sequence",
    "define-branch": "branch",
    "define-substitution": "substitution",
    "define-alignment": "alignment",
    "define-mission": "alignment",
    "define-phase": "phase",
}
_OTHER_ROOTS = {
    "report": "an analysis report",
    "scram": "a SCRAM settings file",
    "config": "a settings file",
    "xfta": "an XFTA script",
    "html": "a web page",
    "svg": "a drawing",
    "grammar": "a RELAX NG schema",
}


class _Container(NamedTuple):
    scope: Scope = Scope()
    private: bool = False
    depth: int = 0


def read_openpsa(texts: list[tuple[str, str]], draft: Draft, may_include: bool) -> None:
    """`texts` holds each text with the name of its file."""
    reader = _Reader(draft, may_include)
    reader.files.update({os.path.realpath(file): "" for _, file in texts})
    reader.folders.update(os.path.realpath(os.path.dirname(file)) for _, file in texts)
    for text, file in texts:
        with _noting_errors(draft):
            reader.declare_document(Document(text, file), _Container())
    reader.define()


@contextmanager
def _noting_errors(draft: Draft) -> Iterator[None]:
    """For a part that might have defined any name."""
    try:
        yield
    except ModelError as error:
        draft.errors += error.problems
        draft.incomplete = True


class _Reader:
    def __init__(self, draft: Draft, may_include: bool) -> None:
        self._draft, self._may_include = draft, may_include
        self._events, self._parameters = Names(draft), Names(draft)
        self._definitions: deque[Callable[[], None]] = deque()
        self._declared: list[str] = []
        self._members: list[tuple[Scope, str, bool, Place]] = []
        self._tree_layer: list[tuple[Terms, Element, str]] = []
        # The elements whose attributes have found no owner yet.
        self._annotated: set[Element] = set()
        self._containers: dict[str, tuple[Place, list[str]]] = {}
        self.folders: set[str] = set()
        """Those of the files that were named, not included."""
        self.files: dict[str, str] = {}
        """The scope in which each file was read."""

    def declare_document(self, document: Document, outer: _Container) -> None:
        root, xml = document.root, Elements(document)
        tag = tag_of(root)
        if tag not in _ROOTS:
            if outer.depth and tag in CONTAINERS + _SCOPED + _EVENT_TREE_LAYER:
                self._declare_all(xml, [root], outer)
                return
            kind = _OTHER_ROOTS.get(tag, "XML of another kind")
            raise model_error(
                f"this is not a model: it seems to be {kind}, with the root <{tag}>",
                xml.place(root),
                "an Open-PSA model has the root <opsa-mef>",
            )
        # AltaRica marks its output `pure`, which is a remark on the logic.
        xml.attributes(root, (), ("name", "pure"))
        for attribute in filter(is_users, root.iter("{*}attribute")):
            self._annotated.update(islice(attribute.iterancestors(), 1, 2))
        self._annotate(xml, root, ("model",))
        for key, statement in annotations_of(root).items():
            if key.startswith(STATEMENT_PREFIX):
                from ftbdd.formats.native.reader import read_native

                read_native(statement, xml.file, self._draft)
        self._note_label(root)
        self._declare_all(xml, xml.content(root), outer)

    def _annotate(self, xml: Elements, element: Element, owner: Owner) -> None:
        if element in self._annotated:
            self._annotated.remove(element)
            self._draft.annotate(owner, xml.users_attributes(element), xml.place(element))

    def _annotate_tree_layer(self, xml: Elements, element: Element, tag: str) -> None:
        if self._annotated and tag in _OWNER_KINDS and (name := element.get("name", "").strip()):
            self._annotate(xml, element, (_OWNER_KINDS[tag], name := xml.restored(name)))
            for part in element if _OWNER_KINDS[tag] in ("event_tree", "alignment") else ():
                if kind := _OWNER_KINDS.get(tag_of(part)):
                    self._annotate(xml, part, (kind, name, xml.name(part, ("time-fraction",))))

    def _note_label(self, container: Element) -> None:
        if label_of(container):
            self._draft.omitted.add("labels of containers")

    def _note_container(self, scope: Scope, names: list[str]) -> None:
        """A container that is repeated with the same names is a copy, as plants have many."""
        first, known = self._containers.setdefault(scope.path, (scope.part, names))
        if known is not names and set(known) != set(names):
            self._draft.warn(
                f"'{scope.path[:-1]}' is defined twice, here and at {first}, and read as one",
                scope.part,
                "rename one of them, or join them",
            )

    def _warn_if_outside(self, file: str, place: Place) -> None:
        path = os.path.realpath(file)
        if not any(Path(path).is_relative_to(folder) for folder in self.folders):
            self._draft.warn(
                f"the included file '{path}' lies outside the model's folder",
                place,
                "if it belongs to the model, move it there, or name it beside the model",
            )

    def _declare_all(self, xml: Elements, elements: list[Element], container: _Container) -> None:
        terms = Terms(xml, self._draft, container.scope, self._events, self._parameters)
        for element in elements:
            tag = tag_of(element)
            try:
                if run := xml.runs.get(element):
                    run.declare(self._events, container.scope, container.private)
                    self._declared += [each.name for each in run.events]
                    define = partial(run.define, self._events, container.scope, self._draft)
                    self._definitions.append(define)
                elif tag in _SCOPED:
                    self._declare(terms, element, tag, container)
                elif tag in _EVENT_TREE_LAYER:
                    self._tree_layer.append((terms, element, tag))
                elif container.depth >= MAX_CONTAINER_DEPTH:
                    raise model_error(
                        f"containers and files nest deeper than the limit of {MAX_CONTAINER_DEPTH}",
                        xml.place(element),
                    )
                elif tag in CONTAINERS:
                    self._note_label(element)
                    inner, before = _inner(xml, element, container), len(self._declared)
                    self._declare_all(xml, xml.content(element), inner)
                    if tag != "model-data":
                        self._note_container(inner.scope, self._declared[before:])
                elif tag == "include":
                    self._include(xml, element, container._replace(depth=container.depth + 1))
                else:
                    known = _SCOPED + CONTAINERS + _EVENT_TREE_LAYER
                    raise xml.unexpected(element, "a definition", known)
            except ModelError as error:
                self._draft.errors += error.problems
                self._draft.incomplete = True

    def _declare(self, terms: Terms, element: Element, tag: str, container: _Container) -> None:
        xml = terms.xml
        extra = {"define-parameter": ("unit",), "define-ccf-group": ("model",)}.get(tag, ())
        attributes = xml.attributes(element, ("name",), ("role", *extra))
        name, private = (
            xml.restored(attributes["name"]),
            _is_private(xml, element, attributes, container),
        )
        place = xml.place(element)
        if tag == "define-ccf-group":
            self._members += [
                (container.scope, each, private, place) for each in member_names(xml, element)
            ]
            name = container.scope.path + name if private else name
        elif tag == "define-parameter":
            name = self._parameters.declare(container.scope, name, private, "parameter", place)
        else:
            kind = EVENT_KINDS[tag.removeprefix("define-")]
            name = self._events.declare(container.scope, name, private, kind, place)
        self._declared.append(name)
        self._definitions.append(partial(self._define, terms, element, tag, name))

    def _define(self, terms: Terms, element: Element, tag: str, name: str) -> None:
        try:
            _define(terms, element, tag, name)
            if self._annotated:
                self._annotate(terms.xml, element, (_OWNER_KINDS.get(tag, "event"), name))
        except ModelError as error:
            self._draft.errors += error.problems
            self._draft.broken.add(name)
            self._draft.incomplete |= tag == "define-ccf-group"

    def _include(self, xml: Elements, element: Element, container: _Container) -> None:
        place = xml.place(element)
        key = "href" if element.get("href") else "file"
        attributes = xml.leaf(element, (key,), ("xpointer",))
        xml.choice(element, attributes, "xpointer", ("xpointer(/opsa-mef/*)",))
        if not self._may_include:
            raise model_error("<include> is not supported in a text", place, "load it from a file")
        file = _local_file(attributes[key], place)
        path = os.path.realpath(file)
        if path in self.files:
            if self.files[path] != container.scope.path:
                raise model_error(f"'{file}' is included in two different containers", place)
            return
        if len(self.files) >= MAX_INCLUDED_FILES:
            raise model_error(f"more files than the limit of {MAX_INCLUDED_FILES:,}", place)
        self.files[path] = container.scope.path
        self._warn_if_outside(file, place)
        self.declare_document(Document(text_of_file(file, self._draft), file), container)

    def define(self) -> None:
        draft = self._draft
        for scope, name, private, place in self._members:
            if not self._events.knows(scope.path, name, private):
                self._events.declare(scope, name, private, "basic event", place)
        while self._definitions:
            self._definitions.popleft()()
        if self._tree_layer:
            from ftbdd.formats.openpsa.event_trees import EventTreeReader

            trees = EventTreeReader(draft)
            for terms, element, tag in self._tree_layer:
                with _noting_errors(draft):
                    trees.read(terms, element, tag)
                    self._annotate_tree_layer(terms.xml, element, tag)
            trees.share_sequences()
            trees.apply_groups()
        if self._annotated:
            draft.omitted.add("attributes of containers")


def _is_private(
    xml: Elements, element: Element, attributes: dict[str, str], container: _Container
) -> bool:
    role = xml.choice(element, attributes, "role", ("public", "private"))
    return container.private if role is None else role == "private"


def _inner(xml: Elements, element: Element, outer: _Container) -> _Container:
    is_data = tag_of(element) == "model-data"
    attributes = xml.attributes(element, () if is_data else ("name",), ("name", "role"))
    scope = outer.scope
    if not is_data:
        scope = Scope(f"{scope.path}{xml.restored(attributes['name'])}.", xml.place(element))
    return _Container(scope, _is_private(xml, element, attributes, outer), outer.depth + 1)


def _local_file(written: str, place: Place) -> str:
    if re.match(r"[A-Za-z][\w+.-]+:|[/\\]{2}", written):
        raise model_error(
            f"cannot include '{written[:200]}': only local files are read",
            place,
            "give a path, from the folder of this file",
        )
    file = os.path.join(os.path.dirname(place.file or ""), written.replace("\\", "/"))
    if not os.path.isfile(file):
        raise model_error(f"cannot include '{file[:400]}': there is no such file", place)
    return file


def _define(terms: Terms, element: Element, tag: str, name: str) -> None:
    xml, draft = terms.xml, terms.draft
    place, label = xml.place(element), label_of(element)
    if tag == "define-gate":
        child = xml.only_child(element, "put the inputs inside <and>, <or> or <atleast>")
        draft.define(Gate(name, terms.formula(child), label, place))
    elif tag == "define-basic-event":
        held = xml.optional_child(element)
        probability = None if held is None else terms.expression(held)
        draft.define(BasicEvent(name, probability, label, place))
    elif tag == "define-house-event":
        value = (held := xml.optional_child(element)) is not None and xml.truth(held)
        draft.define(HouseEvent(name, value, label, place))
    elif tag == "define-parameter":
        attributes = xml.attributes(element, ("name",), ("role", "unit"))
        unit = xml.choice(element, attributes, "unit", ALL_UNITS)
        expression = terms.expression(xml.only_child(element))
        draft.define(
            Parameter(name, expression, label, place, unit if unit in OPEN_PSA_UNITS else None)
        )
        draft.disputed_units.add(name)
    else:
        draft.define(read_group(terms, element, name))
