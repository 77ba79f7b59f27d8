"""Reads the elements of one Open-PSA document strictly: what would be ignored is refused."""

from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from typing import Any

from ftbdd.errors import ModelError, model_error, suggestion
from ftbdd.formats.numbers import parse_truth
from ftbdd.formats.openpsa.document import NAME_PREFIX, OWN_PREFIX, Document, Element
from ftbdd.model.attributes import Attribute

NOT_IGNORED = "it could change the result, so it is not ignored"
_UNSUPPORTED = ("define-extern-library", "define-extern-function", "extern-function", "include")
_XML_OWN = ("{http://www.w3.org/2001/xmlschema-instance}", "{http://www.w3.org/xml/")


def tag_of(element: Element) -> str:
    return _plain_tag(element.tag)


@lru_cache(256)
def _plain_tag(written: str) -> str:
    return written.rpartition("}")[2].lower()


def label_of(element: Element) -> str | None:
    for child in element:
        if tag_of(child) == "label":
            text = "".join(map(str, child.itertext())).strip()
            return (" ".join(text.split()) if "\n" in text else text) or None
    return None


def _annotations(element: Element) -> Iterator[Element]:
    return (each for child in element if tag_of(child) == "attributes" for each in child)


def annotations_of(element: Element) -> dict[str, str]:
    """The content of the element's <attributes>."""
    return {each.get("name", ""): each.get("value", "") for each in _annotations(element)}


def is_users(attribute: Element) -> bool:
    return not attribute.get("name", "").startswith(OWN_PREFIX)


class Elements:
    def __init__(self, document: Document) -> None:
        self.place = document.place
        self.file = document.file
        self.runs = document.runs
        self._original_names = {
            key.removeprefix(NAME_PREFIX): value
            for key, value in annotations_of(document.root).items()
            if key.startswith(NAME_PREFIX) and value
        }

    def restored(self, name: str) -> str:
        return self._original_names.get(name, name)

    def users_attributes(self, element: Element) -> list[Attribute]:
        return [
            Attribute(self.restored(name), each.get("value", ""), each.get("type") or None)
            for each in _annotations(element)
            if (name := each.get("name")) and is_users(each)
        ]

    def name(self, element: Element, optional: tuple[str, ...] = (), key: str = "name") -> str:
        return self.restored(self.attributes(element, (key,), optional)[key])

    def leaf_name(self, element: Element, optional: tuple[str, ...] = ()) -> str:
        return self.restored(self.leaf(element, ("name",), optional)["name"])

    def truth(self, element: Element) -> bool:
        tag = tag_of(element)
        if tag in ("true", "false"):
            self.leaf(element)
            return tag == "true"
        if tag not in ("constant", "bool"):
            raise self.unexpected(element, "<constant>")
        return parse_truth(self.leaf(element, ("value",))["value"], self.place(element))

    def leaf(
        self, element: Element, required: tuple[str, ...] = (), optional: tuple[str, ...] = ()
    ) -> dict[str, str]:
        if (len(element) or element.text) and (content := self.content(element)):
            raise self.unexpected(content[0], f"the end of <{tag_of(element)}>")
        return self.attributes(element, required, optional)

    def only_child(self, element: Element, hint: str | None = None) -> Element:
        content = self.content(element)
        if len(content) == 1:
            return content[0]
        name = element.get("name")
        subject = f"<{tag_of(element)}>" + (f" '{name}'" if name else "")
        if not content:
            raise model_error(
                f"{subject} is empty", self.place(element), "give it a formula or a value"
            )
        raise model_error(
            f"{subject} holds {len(content)} elements where one is expected",
            self.place(content[1]),
            hint,
        )

    def optional_child(self, element: Element) -> Element | None:
        content = self.content(element)
        return self.only_child(element) if content[1:] else next(iter(content), None)

    def nested(self, element: Element, depth: int, limit: int) -> list[Element]:
        if depth > limit:
            raise model_error(
                f"elements nest deeper than the limit of {limit}",
                self.place(element),
                "name the inner parts as gates or parameters",
            )
        return self.content(element)

    def content(self, element: Element) -> list[Element]:
        """The children that carry meaning. Loose text might be meant as a value: it is refused."""
        if (text := element.text) and not text.isspace():
            raise self._loose_text(text, element, element)
        children = []
        for child in element:
            if (text := child.tail) and not text.isspace():
                raise self._loose_text(text, element, child)
            if _plain_tag(child.tag) in ("label", "attributes"):
                self._check_annotation(child)
            else:
                children.append(child)
        return children

    def _loose_text(self, text: str, parent: Element, near: Element) -> ModelError:
        return model_error(
            f"unexpected text '{text.strip()[:40]}' inside <{tag_of(parent)}>",
            self.place(near),
            'a number is written <float value="0.01"/>, and a description in <label>',
        )

    def _check_annotation(self, element: Element) -> None:
        """A label may hold markup, but no part of the model: that would be lost."""
        is_label = tag_of(element) == "label"
        for inner in element.iterdescendants() if len(element) else ():
            if is_label and (inner.get("name") or inner.get("value")):
                raise self.unexpected(inner, "the end of <label>")
            if not is_label and tag_of(inner) != "attribute":
                raise self.unexpected(inner, "<attribute>")

    def attributes(
        self, element: Element, required: tuple[str, ...] = (), optional: tuple[str, ...] = ()
    ) -> dict[str, str]:
        items: Sequence[Any] = element.items()
        # Nearly every element has just the one attribute that it needs.
        if len(items) == 1 and (items[0][0],) == required and (text := items[0][1].strip()):
            return {required[0]: text}
        found = {}
        for written, value in items:
            name = str(written).lower()
            if name in found:
                raise model_error(f"the attribute '{name}' is given twice", self.place(element))
            if name in required or name in optional:
                found[name] = str(value).strip()
            elif not name.startswith(_XML_OWN):
                raise self.unsupported_attribute(element, name, str(value))
        for name in required:
            if not found.get(name):
                raise model_error(
                    f"<{tag_of(element)}> needs the attribute '{name}'", self.place(element)
                )
        return found

    def choice(
        self, element: Element, attributes: dict[str, str], name: str, allowed: Collection[str]
    ) -> str | None:
        value = attributes.get(name)
        if value is not None and value.lower() not in allowed:
            raise self.unsupported_attribute(element, name, value, f"give {', '.join(allowed)}")
        return value and value.lower()

    def unsupported_attribute(
        self, element: Element, name: str, value: str, hint: str = NOT_IGNORED
    ) -> ModelError:
        return model_error(
            f'the attribute {name}="{value[:80]}" of <{tag_of(element)}> is not supported',
            self.place(element),
            hint,
        )

    def unexpected(
        self, element: Element, expected: str, known: Collection[str] = ()
    ) -> ModelError:
        tag, written = tag_of(element), element.tag.rpartition("}")[2]
        if tag in _UNSUPPORTED:
            where = " here" if tag == "include" else ""
            return model_error(
                f"<{written}> is not supported{where}", self.place(element), NOT_IGNORED
            )
        return model_error(
            f"found <{written}> where {expected} is expected",
            self.place(element),
            suggestion(tag, known),
        )
