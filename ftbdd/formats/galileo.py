"""Reads the Galileo format, `.dft`. Its manual is `formats/galileo.md`."""

import re
from collections.abc import Iterator

from ftbdd.errors import ModelError, Place, model_error, suggestion
from ftbdd.formats.native.tokens import Token
from ftbdd.formats.numbers import parse_count, parse_number
from ftbdd.model.definitions import BasicEvent, Gate
from ftbdd.model.draft import MAX_SUGGESTIONS, Draft
from ftbdd.model.expression import MISSION_TIME, Expression, Operation
from ftbdd.model.formula import Connective, Dynamic, Formula, Reference

_TOKEN = re.compile(
    r"""[^\S\n]*(?:
        (?P<blank>\n|(?://|\#)[^\n]*|/\*.*?\*/|\Z)
      | "(?P<name>[^"\n]+)"
      | (?P<symbol>[;="]|/\*.*)
      | (?P<word>(?:[^\s;="/]|/(?![/*]))+)
    )""",
    re.VERBOSE | re.DOTALL,
)
_VOTE = re.compile(r"(\d{1,9})(?:of|/)(\d{1,9})|vot(\d{1,9})")
_DYNAMIC = re.compile(r"(pand|por)(?:[-_<=]\w*)?|[cwh]sp|spare|[fp]dep|seq|mutex|\d*insp\w*|ru")
_SPARE_GATES = {"csp": 0.0, "wsp": None, "hsp": 1.0}
"""The dormancy that each kind gives its spares; a warm spare has its own."""
_NEUTRAL = {"cov": 1.0, "res": 0.0, "repl": 1.0, "phases": 1.0}
"""The attributes that are not supported, but at these values change nothing."""
_SEMICOLON = "each definition ends with ';'"
_ATTRIBUTES = ("prob", "lambda", "repair", "dorm")


def read_galileo(text: str, file: str, draft: Draft) -> None:
    has_top = False
    defined: list[Token] = []
    used: set[str] = set()
    dormancies: dict[str, float] = {}
    spare_gates: list[tuple[str, str, Formula]] = []
    for tokens in _statements(text, file, draft):
        first = tokens[0]
        defined.append(first)
        used.update(token.text for token in tokens[1:])
        try:
            if first.kind == "word" and first.text.lower() == "toplevel":
                if has_top or len(tokens) != 2:
                    raise model_error(
                        "a Galileo file has one 'toplevel', which names one event",
                        first.place,
                        'write toplevel "NAME";',
                    )
                has_top = True
                draft.tops.setdefault(_name(tokens[1]), first.place)
            elif len(tokens) == 1 or (
                len(tokens) > 2 and tokens[2].kind == "=" and not _is_gate(tokens[1])
            ):
                values = _attributes(tokens[1:])
                draft.define(BasicEvent(_name(first), _law(first, values), None, first.place))
                dormancies |= {first.text: values["dorm"]} if "dorm" in values else {}
            else:
                formula = _formula(tokens)
                draft.define(Gate(_name(first), formula, None, first.place))
                if tokens[1].text.lower() in _SPARE_GATES:
                    spare_gates.append((tokens[1].text.lower(), first.text, formula))
        except ModelError as error:
            draft.errors += error.problems
            draft.broken.add(first.text)
            draft.incomplete |= tokens[-1].place != first.place
    for kind, name, gate in spare_gates:
        _set_dormancies(kind, name, gate, dormancies, draft)
    if not has_top and not draft.errors:
        draft.warn("the file has no 'toplevel'", Place(file), "every unused gate is then a top")
    elif not draft.errors:
        # The format has one top, so what nothing uses is most likely misspelt somewhere.
        unused = (e for e in defined if e.text not in used and e.text in draft.events)
        for count, (_, name, place, _) in enumerate(unused):
            draft.known_unused.add(name)
            near = suggestion(name, used) if count < MAX_SUGGESTIONS else None
            draft.warn(f"'{name}' is not used, so it is no part of the tree", place, near)


def _set_dormancies(
    kind: str, name: str, gate: Formula, given: dict[str, float], draft: Draft
) -> None:
    assert isinstance(gate, Dynamic)
    fixed, dormancies = _SPARE_GATES[kind], []
    for spare in gate.inputs[1:]:
        assert isinstance(spare, Reference)
        own, subject = given.get(spare.name), f"spare '{spare.name}' of {kind} gate '{name}'"
        if fixed is None and own is None and isinstance(draft.events.get(spare.name), BasicEvent):
            draft.error(f"{subject} has no 'dorm'", spare.place, "tools differ on the default")
        elif fixed is not None and own not in (None, fixed):
            draft.warn(
                f"{subject} has dorm={own:g}, but the gate makes it {fixed:g}",
                spare.place,
                "some tools go by 'dorm' instead; write wsp for that",
            )
        dormancies.append((own or 0.0) if fixed is None else fixed)
    gate.dormancies = tuple(dormancies)


def _statements(text: str, file: str, draft: Draft) -> Iterator[list[Token]]:
    tokens: list[Token] = []
    line = 1
    for match in _TOKEN.finditer(text):
        kind = str(match.lastgroup)
        value, place = match[kind], Place(file, line)
        if kind == "blank":
            line += value.count("\n")
        elif kind != "symbol" or value == "=":
            tokens.append(Token(value if kind == "symbol" else kind, value, place))
        elif value != ";":
            raise model_error(f"this {value[:2]} is never closed, or is empty", place)
        elif tokens:
            yield tokens
            tokens = []
    if tokens:
        draft.warn("the last line has no ';'", tokens[-1].place, "check that the file is whole")
        yield tokens


def _name(token: Token) -> str:
    if token.kind == "=":
        raise model_error("found '=' where a name is expected", token.place, _SEMICOLON)
    if token.text[0] in "\u201c\u201d\u201e":
        raise model_error(f"{token.text[:40]} has curly quotes", token.place, 'write "NAME"')
    return token.text


def _is_gate(token: Token) -> bool:
    word = token.text.lower()
    return token.kind == "word" and bool(
        word in ("and", "or", "not", "xor") or _VOTE.fullmatch(word) or _DYNAMIC.fullmatch(word)
    )


def _formula(tokens: list[Token]) -> Formula:
    name, kind, *rest = tokens
    word, place = kind.text.lower(), kind.place
    if name.kind == "word" and name.text.lower() == "param":
        raise model_error("'param' is not supported in a Galileo file", place)
    if not _is_gate(kind):
        raise model_error(
            f"found '{kind.text[:40]}' where a gate type or an attribute is expected",
            place,
            "write and, or, 2of3, prob=0.1 or lambda=1e-3",
        )
    is_solved = word == "pand" or word in _SPARE_GATES
    if _DYNAMIC.fullmatch(word) and not is_solved:
        raise model_error(f"the dynamic gate '{word}' of '{name.text}' is not supported", place)
    for token in filter(_is_gate, rest):
        raise model_error(
            f"found '{token.text}' where an input is expected", token.place, _SEMICOLON
        )
    inputs = tuple(Reference(_name(token), None, token.place) for token in rest)
    if is_solved:
        if not inputs:
            raise model_error(f"the {word} gate '{name.text}' has no inputs", place)
        return Dynamic("pand" if word == "pand" else "standby", inputs, place)
    vote = _VOTE.fullmatch(word)
    if vote is None:
        return Connective(word, inputs, place)
    if vote[2] and int(vote[2]) != len(inputs):
        raise model_error(f"the {word} gate '{name.text}' has {len(inputs)} inputs", place)
    return Connective("atleast", inputs, place, parse_count(vote[1] or vote[3], place))


def _law(name: Token, values: dict[str, float]) -> Expression | None:
    place = name.place
    if "prob" in values:
        if values.get("lambda") or values.get("repair"):
            raise model_error(
                f"'prob' with 'lambda' or 'repair', in '{name.text}', is not supported",
                place,
                "tools differ on what it means; join two events in a gate",
            )
        return values["prob"]
    if "lambda" not in values:
        if values:
            raise model_error(f"'{name.text}' has neither 'prob' nor 'lambda'", place)
        return None
    if values.get("repair"):
        return Operation(
            "repairable", (values["lambda"], values["repair"], 0.0, MISSION_TIME), place
        )
    return Operation("exponential", (values["lambda"], MISSION_TIME), place)


def _attributes(tokens: list[Token]) -> dict[str, float]:
    values: dict[str, float] = {}
    for start in range(0, len(tokens), 3):
        key, *rest = tokens[start : start + 3]
        if len(rest) < 2 or rest[0].kind != "=":
            raise model_error(
                f"found '{key.text[:40]}' where name=value is expected", key.place, _SEMICOLON
            )
        word = key.text.lower()
        if word in values:
            raise model_error(f"'{word}' is given twice", key.place)
        values[word] = parse_number(rest[1].text, key.place)
        if word not in _ATTRIBUTES and values[word] != _NEUTRAL.get(word):
            raise model_error(
                f"the attribute {word}={rest[1].text} is not supported",
                key.place,
                suggestion(word, _ATTRIBUTES) or "it could change the result, so it is not ignored",
            )
    return values
