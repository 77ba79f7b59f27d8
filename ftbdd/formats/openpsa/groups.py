"""Reads Open-PSA's common-cause groups."""

from ftbdd.errors import model_error
from ftbdd.formats.numbers import parse_count
from ftbdd.formats.openpsa.document import Element
from ftbdd.formats.openpsa.elements import Elements, label_of, tag_of
from ftbdd.formats.openpsa.terms import Terms
from ftbdd.model.definitions import CCF_FIRST_LEVELS, CommonCauseGroup
from ftbdd.model.expression import Expression

CCF_MODELS = {
    "beta-factor": "beta_factor",
    "MGL": "mgl",
    "alpha-factor": "alpha_factor",
    "phi-factor": "phi_factor",
}
_PARTS = ("members", "distribution", "factors", "factor")


def member_names(xml: Elements, group: Element) -> list[str]:
    names = []
    for held in xml.content(group):
        for member in xml.content(held) if tag_of(held) == "members" else ():
            if tag_of(member) != "basic-event":
                raise xml.unexpected(member, "<basic-event>")
            names.append(xml.leaf_name(member))
    return names


def read_group(terms: Terms, element: Element, name: str) -> CommonCauseGroup:
    xml = terms.xml
    place = xml.place(element)
    models = {written.lower(): model for written, model in CCF_MODELS.items()}
    attributes = xml.attributes(element, ("name", "model"), ("role",))
    model = models[str(xml.choice(element, attributes, "model", models))]
    members = [terms.event_name(each, "basic event", place) for each in member_names(xml, element)]
    totals, factors = [], []
    for child in xml.content(element):
        tag = tag_of(child)
        if tag not in _PARTS:
            raise xml.unexpected(child, "a part of a common-cause group", _PARTS)
        if tag == "factor":
            factors.append(child)
            continue
        xml.attributes(child)
        if tag == "distribution":
            totals.append(terms.expression(xml.only_child(child)))
        elif tag == "factors":
            factors += xml.content(child)
    if len(totals) != 1:
        raise model_error(f"common-cause group '{name}' needs one <distribution>", place)
    values = _factors(terms, factors, model, len(members))
    return CommonCauseGroup(
        name, model, tuple(members), totals[0], values, label_of(element), place
    )


def _factors(
    terms: Terms, elements: list[Element], model: str, size: int
) -> tuple[Expression, ...]:
    """A factor without a level is for the level after that of the factor before it."""
    xml, first = terms.xml, CCF_FIRST_LEVELS[model]
    by_level: dict[int, Expression] = {}
    level = first - 1
    for element in elements:
        if tag_of(element) != "factor":
            raise xml.unexpected(element, "<factor>")
        place, written = xml.place(element), xml.attributes(element, (), ("level",)).get("level")
        level = level + 1 if written is None else parse_count(written, place, "the level")
        if model == "beta_factor" and level == size:
            level = first
        if level in by_level or not first <= level <= (first if model == "beta_factor" else size):
            raise model_error(
                f"a group of {size} has no factor of level {written or level}, or has it already",
                place,
                "a beta factor is one factor; MGL begins at level 2, and the others at level 1",
            )
        by_level[level] = terms.expression(xml.only_child(element))
    for level in range(first, max(by_level, default=first)):
        if level not in by_level:
            raise model_error(
                f"the factor of level {level} is missing, but a higher one is given",
                xml.place(elements[0]),
                "give it, even if it is 0",
            )
    return tuple(by_level[level] for level in sorted(by_level))
