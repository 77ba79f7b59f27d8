"""Reads the Open-PSA Model Exchange Format. `formats/open-psa.md` says what is supported."""

from ftbdd.errors import ModelError, model_error, suggestion
from ftbdd.formats.numbers import parse_count, parse_number, parse_truth
from ftbdd.formats.xml_document import Document, Element
from ftbdd.model.definitions import BasicEvent, Gate, HouseEvent, Parameter
from ftbdd.model.draft import Draft
from ftbdd.model.expression import ARITY, MISSION_TIME, Expression, Operation, ParameterUse
from ftbdd.model.formula import MAX_NESTING, Connective, Constant, Formula, Reference

_CONTAINERS = ("define-fault-tree", "model-data")
_DEFINITIONS = ("define-gate", "define-basic-event", "define-house-event", "define-parameter")
_REFERENCE_KINDS = {"gate": "gate", "basic-event": "basic event", "house-event": "house event"}
_CONNECTIVES = ("and", "or", "not", "xor", "atleast")
_OPERATORS = ARITY.keys() - {"time"}
_PLAIN_UNITS = ("hours", "hours-1", "float", "int", "bool", "demands")

_UNSUPPORTED = frozenset(
    """define-component define-ccf-group define-event-tree define-initiating-event define-rule
    define-initiating-event-group define-consequence define-consequence-group define-alignment
    define-substitution define-extern-library define-extern-function include
    nand nor iff imply cardinality event true false
    glm weibull periodic-test extern-function test-initiating-event test-functional-event
    uniform-deviate normal-deviate lognormal-deviate gamma-deviate beta-deviate histogram
    pi abs acos asin atan cos cosh exp log log10 mod pow sin sinh tan tanh sqrt ceil floor
    min max mean eq df lt gt leq geq ite switch bool""".split()  # noqa: SIM905
)
_OTHER_ROOTS = {
    "report": "an analysis report",
    "scram": "a SCRAM settings file",
    "config": "a settings file",
    "xfta": "an XFTA script",
    "html": "a web page",
    "svg": "a drawing",
    "grammar": "a RELAX NG schema",
}


def read_openpsa(text: str, file: str, draft: Draft) -> None:
    document = Document(text, file)
    root = document.root
    if _tag(root) not in ("opsa-mef", "open-psa"):
        kind = _OTHER_ROOTS.get(_tag(root), "XML of another kind")
        raise model_error(
            f"this is not a model: it seems to be {kind}, with the root <{_tag(root)}>",
            document.place(root),
            "an Open-PSA model has the root <opsa-mef>",
        )
    _Reader(document, draft).read_container(root)


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2].lower()


class _Reader:
    def __init__(self, document: Document, draft: Draft) -> None:
        self._place = document.place
        self._draft = draft

    def read_container(self, container: Element) -> None:
        try:
            # AltaRica marks its output `pure`, which is a remark on the logic.
            self._attributes(container, optional=("name", "role", "pure"))
            children = self._content(container)
        except ModelError as error:
            self._draft.errors += error.problems
            self._draft.incomplete = True
            return
        for child in children:
            tag = _tag(child)
            try:
                if tag in _DEFINITIONS:
                    self._read_definition(child, tag)
                elif tag in _CONTAINERS:
                    self.read_container(child)
                else:
                    self._draft.incomplete = True
                    raise self._unexpected(child, "a definition", _DEFINITIONS + _CONTAINERS)
            except ModelError as error:
                self._draft.errors += error.problems
                self._draft.broken.add(child.get("name", "").strip())

    def _read_definition(self, element: Element, tag: str) -> None:
        optional = ("role", "unit") if tag == "define-parameter" else ("role",)
        name = self._attributes(element, "name", optional)
        place, label, content = self._place(element), _label(element), self._content(element)
        if len(content) > 1:
            raise model_error(
                f"<{tag}> '{name}' holds {len(content)} elements where one is expected",
                self._place(content[1]),
                "put the inputs inside <and>, <or> or <atleast>" if tag == "define-gate" else None,
            )
        if tag == "define-basic-event":
            probability = self._expression(content[0], 1) if content else None
            self._draft.define(BasicEvent(name, probability, label, place))
        elif tag == "define-house-event":
            if content and _tag(content[0]) != "constant":
                raise self._unexpected(content[0], "<constant>", ())
            value = bool(content) and self._truth(content[0])
            self._draft.define(HouseEvent(name, value, label, place))
        elif not content:
            raise model_error(f"<{tag}> '{name}' is empty", place, "give it a formula or a value")
        elif tag == "define-gate":
            self._draft.define(Gate(name, self._formula(content[0], 1), label, place))
        else:
            self._draft.define(Parameter(name, self._expression(content[0], 1), label, place))

    def _formula(self, element: Element, depth: int) -> Formula:
        tag, place = _tag(element), self._place(element)
        if tag in _REFERENCE_KINDS:
            return Reference(self._leaf(element, "name"), _REFERENCE_KINDS[tag], place)
        if tag == "constant":
            return Constant(self._truth(element), place)
        if tag not in _CONNECTIVES:
            raise self._unexpected(element, "a formula", (*_CONNECTIVES, *_REFERENCE_KINDS))
        minimum = self._attributes(element, "min" if tag == "atleast" else None)
        inputs = [self._formula(child, depth + 1) for child in self._nested(element, depth)]
        return Connective(tag, tuple(inputs), place, parse_count(minimum, place) if minimum else 0)

    def _expression(self, element: Element, depth: int) -> Expression:
        tag, place = _tag(element), self._place(element)
        if tag in ("float", "int"):
            return parse_number(self._leaf(element, "value"), place)
        if tag == "parameter":
            return ParameterUse(self._leaf(element, "name", ("unit",)), place)
        if tag == "system-mission-time":
            self._leaf(element, None, ("unit",))
            return MISSION_TIME
        if tag not in _OPERATORS:
            raise self._unexpected(element, "a number", ("float", "parameter", *_OPERATORS))
        self._attributes(element)
        arguments = [self._expression(child, depth + 1) for child in self._nested(element, depth)]
        if len(arguments) != (ARITY[tag] or len(arguments) or 1):
            raise model_error(
                f"<{tag}> has {len(arguments)} arguments, but takes {ARITY[tag] or '1 or more'}",
                place,
                "give the rate, then <system-mission-time/>" if tag == "exponential" else None,
            )
        return Operation(tag, tuple(arguments), place)

    def _truth(self, element: Element) -> bool:
        return parse_truth(self._leaf(element, "value"), self._place(element))

    def _leaf(self, element: Element, required: str | None, optional: tuple[str, ...] = ()) -> str:
        if (len(element) or element.text) and (content := self._content(element)):
            raise self._unexpected(content[0], f"the end of <{_tag(element)}>", ())
        return self._attributes(element, required, optional)

    def _nested(self, element: Element, depth: int) -> list[Element]:
        if depth > MAX_NESTING:
            raise model_error(
                f"elements nest deeper than the limit of {MAX_NESTING}",
                self._place(element),
                "name the inner parts as gates or parameters",
            )
        return self._content(element)

    def _content(self, element: Element) -> list[Element]:
        """The children that carry meaning. Loose text might be meant as a value: it is refused."""
        children = list(element)
        for holder, text in ((element, element.text), *((each, each.tail) for each in children)):
            if text and not text.isspace():
                raise model_error(
                    f"unexpected text '{text.strip()[:40]}' inside <{_tag(element)}>",
                    self._place(holder),
                    'a number is written <float value="0.01"/>, and a description in <label>',
                )
        return [child for child in children if _tag(child) not in ("label", "attributes")]

    def _attributes(
        self, element: Element, required: str | None = None, optional: tuple[str, ...] = ()
    ) -> str:
        """The value of the required attribute. Refuses all that would be ignored."""
        found = ""
        for written, value in element.items():
            name, value = str(written).lower(), str(value).strip()
            if name == required:
                found = value
            elif name.startswith(
                ("{http://www.w3.org/2001/xmlschema-instance}", "{http://www.w3.org/xml/")
            ):
                continue
            elif (
                name not in optional
                or (name == "role" and value.lower() != "public")
                or (name == "unit" and value.lower() not in _PLAIN_UNITS)
            ):
                raise model_error(
                    f'the attribute {name}="{value}" of <{_tag(element)}> is not supported',
                    self._place(element),
                    "it could change the result, so it is not ignored",
                )
        if required and not found:
            raise model_error(
                f"<{_tag(element)}> needs the attribute '{required}'", self._place(element)
            )
        return found

    def _unexpected(self, element: Element, expected: str, known: tuple[str, ...]) -> ModelError:
        tag, written = _tag(element), element.tag.rpartition("}")[2]
        if tag in _UNSUPPORTED:
            return model_error(
                f"<{written}> is not supported",
                self._place(element),
                "it could change the result, so it is not ignored",
            )
        return model_error(
            f"found <{written}> where {expected} is expected",
            self._place(element),
            suggestion(tag, known),
        )


def _label(element: Element) -> str | None:
    for child in element:
        if _tag(child) == "label":
            return " ".join("".join(map(str, child.itertext())).split()) or None
    return None
