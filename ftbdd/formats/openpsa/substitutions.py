"""Reads Open-PSA's substitutions."""

import os

from ftbdd.errors import model_error
from ftbdd.formats.openpsa.document import Element
from ftbdd.formats.openpsa.elements import label_of, tag_of
from ftbdd.formats.openpsa.terms import Terms
from ftbdd.model.corrections import Substitution


def read_substitution(terms: Terms, element: Element) -> Substitution:
    """Its `type` only tells which of the traditional forms it has."""
    xml, place = terms.xml, terms.xml.place(element)
    written = xml.attributes(element, (), ("name", "type")).get("name")
    children = xml.content(element)
    tags = list(map(tag_of, children))
    if tags not in (["hypothesis", "target"], ["hypothesis", "source", "target"]):
        message = "a substitution takes a <hypothesis>, perhaps a <source>, and a <target>"
        raise model_error(message, place)
    for child in children:
        xml.attributes(child)
    hypothesis = terms.formula(xml.only_child(children[0]))
    source = [_event(terms, each) for child in children[1:-1] for each in xml.content(child)]
    held = xml.only_child(children[-1], "write a cut-set rule in a .ft file to add several events")
    target = _event(terms, held) if tag_of(held).endswith("event") else xml.truth(held)
    # Two without a name can share a line, so the count tells them apart.
    name = written or f"{os.path.basename(xml.file)}#{len(terms.draft.corrections) + 1}"
    return Substitution(
        xml.restored(name), hypothesis, (*source,), target, label_of(element), place
    )


def _event(terms: Terms, element: Element) -> str:
    xml = terms.xml
    if tag_of(element) not in ("basic-event", "event"):
        raise xml.unexpected(element, "<basic-event>")
    return terms.event_name(xml.leaf_name(element), "basic event", xml.place(element))
