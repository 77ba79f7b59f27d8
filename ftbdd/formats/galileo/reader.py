"""Reads a Galileo file."""

from ftbdd.errors import ModelError, Place, model_error, suggestion
from ftbdd.formats.galileo.dormancies import set_dormancies
from ftbdd.formats.galileo.events import attributes_of, law_of
from ftbdd.formats.galileo.gates import SPARE_GATES, TIES, gate_of, is_gate
from ftbdd.formats.galileo.tokens import name_of, statements
from ftbdd.formats.native.tokens import Token
from ftbdd.model.definitions import BasicEvent, Gate, Parameter
from ftbdd.model.draft import MAX_SUGGESTIONS, Draft
from ftbdd.model.expression import UNSET, Expression
from ftbdd.model.formula import Dynamic


def read_galileo(text: str, file: str, draft: Draft) -> None:
    has_top, written = False, list(statements(text, file, draft))
    ties = {e[0].text for e in written if e[1:] and is_gate(e[1]) and e[1].text.lower() in TIES}
    defined = {tokens[0].text for tokens in written}
    dormancies: dict[str, Expression] = {}
    spare_gates: list[tuple[str, Dynamic]] = []
    for tokens in written:
        first = tokens[0]
        keyword = first.kind == "word" and first.text.lower()
        try:
            if keyword == "toplevel":
                if has_top or len(tokens) != 2:
                    raise model_error(
                        "a Galileo file has one 'toplevel', which names one event",
                        first.place,
                        'write toplevel "NAME";',
                    )
                has_top = True
                draft.tops.setdefault(name_of(tokens[1]), first.place)
            elif keyword == "param" and len(tokens) == 2:
                draft.define(Parameter(name_of(tokens[1]), UNSET, None, first.place))
            elif len(tokens) == 1 or (
                len(tokens) > 2 and tokens[2].kind == "=" and not is_gate(tokens[1])
            ):
                values = attributes_of(tokens[1:])
                law = law_of(first, values, draft)
                draft.define(BasicEvent(name_of(first), law, None, first.place))
                dormancies |= {first.text: values["dorm"]} if "dorm" in values else {}
            else:
                draft.define(gate := gate_of(tokens, defined, ties))
                if (kind := tokens[1].text.lower()) in SPARE_GATES:
                    assert isinstance(gate, Gate)
                    assert isinstance(gate.formula, Dynamic)
                    spare_gates.append((kind, gate.formula))
        except ModelError as error:
            draft.errors += error.problems
            draft.broken.add(first.text)
            draft.incomplete |= tokens[-1].place != first.place
    for name in ties.intersection(draft.events):
        draft.error(f"'{name}' is defined twice", draft.events[name].place, "rename or remove one")
    if spare_gates:
        set_dormancies(spare_gates, dormancies, draft)
    if not has_top and not draft.errors:
        draft.warn("the file has no 'toplevel'", Place(file), "every unused gate is then a top")
    elif not draft.errors:
        _warn_of_unused(written, draft)


def _warn_of_unused(written: list[list[Token]], draft: Draft) -> None:
    """The format has one top, so what nothing uses is most likely misspelt somewhere."""
    used = {token.text for tokens in written for token in tokens[1:]}
    unused = (e for e, *_ in written if e.text not in used and e.text in draft.events)
    for count, (_, name, place, _) in enumerate(unused):
        draft.known_unused.add(name)
        near = suggestion(name, used) if count < MAX_SUGGESTIONS else None
        draft.warn(f"'{name}' is not used, so it is no part of the tree", place, near)
