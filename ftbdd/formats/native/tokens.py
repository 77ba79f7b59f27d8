"""Splits the native format into statements of tokens."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from ftbdd.errors import ModelError, Place, model_error
from ftbdd.formats.numbers import UNSIGNED
from ftbdd.model.units import UNIT_WORDS

WORD = r"[^\W\d][\w\u0300-\u036f]*(?:\.\w+)*"
_TOKEN = re.compile(
    rf"""[^\S\n]*(?:
        (?P<word>{WORD})
      | (?P<number>{UNSIGNED})
      | (?P<newline>\n)
      | `(?P<name>(?:[^`\n]|``)+)`
      | "(?P<label>(?:[^"\\\n]|\\.)*)"
      | \#[^\n]*
      | (?P<symbol>--|->|\S)
      | \Z
    )""",
    re.VERBOSE,
)
_DEFINITION_START = re.compile(r"\s*(?:[\w.]+|`[^`\n]+`)[ \t]*=")
_CLOSING = {"(": ")", "{": "}"}


class Token(NamedTuple):
    """`kind` is word, name (in backticks), number, label, newline, end, or the symbol itself.

    `glued` marks a comma that stands directly between two digits.
    """

    kind: str
    text: str
    place: Place
    glued: bool = False


_token = partial(tuple.__new__, Token)
"""Makes a token from all its fields, at half the cost."""


class Statement:
    """The tokens of one statement, and a position among them."""

    def __init__(self, tokens: list[Token], unclosed: Token | None) -> None:
        # The end stands twice, so that the token after the next one is always there.
        self._tokens = tokens + [_token(("end", "", tokens[-1].place, False))] * 2
        self._position = 0
        self.next = tokens[0]
        self.unclosed = unclosed
        self.takes_units = False

    def ahead(self, distance: int) -> Token:
        return self._tokens[self._position + distance]

    def take(self) -> Token:
        token = self.next
        if token.kind != "end":
            self._position += 1
            self.next = self._tokens[self._position]
        return token

    def accept(self, kind: str) -> bool:
        if self.next.kind != kind:
            return False
        self.take()
        return True

    def expect(self, kind: str, what: str | None = None) -> Token:
        if self.next.kind != kind:
            raise self.unexpected(what or f"'{kind}'")
        return self.take()

    def at_keyword(self, keyword: str) -> bool:
        return self.next.kind == "word" and self.next.text.lower() == keyword

    def expect_keyword(self, keyword: str) -> None:
        if not self.at_keyword(keyword):
            raise self.unexpected(f"'{keyword}'")
        self.take()

    def expect_name(self) -> Token:
        if self.next.kind not in ("word", "name"):
            raise self.unexpected("a name")
        return self.take()

    def expect_names(self) -> list[Token]:
        names = [self.expect_name()]
        while self.accept(","):
            names.append(self.expect_name())
        return names

    def accept_keyword(self, keyword: str) -> bool:
        found = self.at_keyword(keyword)
        if found:
            self.take()
        return found

    def accept_comma(self) -> bool:
        """A comma in a list of numbers, where `0,5` could be one number or two."""
        if error := self.decimal_comma():
            raise error
        return self.accept(",")

    def decimal_comma(self) -> ModelError | None:
        """The error for the next token, if it is a comma that could be part of a number."""
        before, after = self.ahead(-1), self.ahead(1)
        between_numbers = self.next.glued and before.kind == after.kind == "number"
        if between_numbers and before.text.isdigit() and "." not in after.text:
            return _decimal_comma(before, after, ", or put a space between two numbers")
        return None

    def label(self) -> str | None:
        return (self.take().text.strip() or None) if self.next.kind == "label" else None

    def final_label(self) -> str | None:
        """Reads the end of a definition."""
        label = self.label()
        self.expect("end", "an operator, a label or the end of the line")
        return label

    def block_lines(self) -> Iterator[None]:
        """Reads `{ ... }`, and stops at the start of each line for the caller to read it."""
        self.expect("{")
        while not self.accept("}"):
            if not (self.accept("newline") or self.accept(";")):
                yield
                if self.next.kind not in ("}", ";", "newline"):
                    raise self.unexpected("the end of the line")

    def unexpected(self, what: str) -> ModelError:
        token, before, after = self.next, self.ahead(-1), self.ahead(1)
        if token.kind == "," and before.kind == after.kind == "number":
            return _decimal_comma(before, after)
        found = "the end of the line" if token.kind in ("end", "newline") else repr(token.text[:40])
        pair = (
            f"{'number' if before.kind == 'number' else before.text.lower()} {token.text.lower()}"
        )
        hints = pair, token.kind, token.text.lower(), f"{before.text.lower()} {token.kind}"
        hint = next(filter(None, map(_HINTS.get, hints)), None)
        if before.kind == "number" and re.fullmatch(r"(?i)o[of]\d+d?", token.text):
            hint = (
                f"write atleast({before.text}, a, b, ...) if {before.text} failures fail it, or "
                f"working({before.text}, a, b, ...) if {before.text} must work, as in IEC 61508"
            )
        if hint is _GO_ON and token.kind != "end" and self._position:
            # Within a line, & or | is unexpected only after what was read as a number.
            hint = f"numbers and events do not mix; {_BACKTICKS}"
        return model_error(f"found {found} where {what} is expected", token.place, hint)


_BACKTICKS = "a name with spaces or punctuation stands in backticks: `pump A-1`"
_STRAIGHT_QUOTES = 'a label stands in straight quotes, on one line: "Pump fails"'
_GO_ON = "a definition goes on to the next line only while a bracket is open"
_POWER = "write pow(x, y), or a number such as 1e-3"
_EXPONENT = "write an exponent like 1e-3, without spaces"
_MINUS = "write the plain - for minus"
_UNIT = "a unit stands inside a law or after a parameter: exponential(250 fit)"
_HINTS = {
    "and": "write & for and",
    "or": "write | for or",
    "!": "write ~ for not",
    "^": "write xor(a, b)",
    "%": "write 5% as 0.05",
    ";": "a definition ends with its line",
    "/": "a comment begins with #",
    "`": _BACKTICKS,
    "-": _BACKTICKS,
    '"': _STRAIGHT_QUOTES,
    "'": _STRAIGHT_QUOTES,
    "\u201c": _STRAIGHT_QUOTES,
    "\u201e": _STRAIGHT_QUOTES,
    "& &": "write a single &",
    "| |": "write a single |",
    "not word": "write ~ for not",
    "* *": _POWER,
    "number ^": _POWER,
    "number e": _EXPONENT,
    "number d": _EXPONENT,
    "\u2212": _MINUS,
    "\u2013": _MINUS,
    **dict.fromkeys(UNIT_WORDS.values(), _UNIT),
    "end": _GO_ON,
    "|": _GO_ON,
    "&": _GO_ON,
}


def _decimal_comma(whole: Token, fraction: Token, otherwise: str = "") -> ModelError:
    return model_error(
        f"'{whole.text},{fraction.text}' has a decimal comma",
        whole.place,
        f"write {whole.text}.{fraction.text}{otherwise}",
    )


def statements(
    text: str,
    file: str,
    line: int = 1,
    short_cut: Callable[[int, int], tuple[int, int]] = lambda *start: start,
) -> Iterator[Statement]:
    """Before each statement, `short_cut` may read some lines, and says where to go on."""
    start = 0
    while start < len(text):
        start, line = short_cut(start, line)
        statement, start, line = _statement(text, file, start, line)
        if statement:
            yield statement


def _statement(text: str, file: str, start: int, line: int) -> tuple[Statement | None, int, int]:
    """Also gives the position and the line after it."""
    tokens: list[Token] = []
    brackets: list[Token] = []
    place = Place(file, line)
    for match in _TOKEN.finditer(text, start):
        kind = match.lastgroup
        if kind is None:
            continue
        value = match[kind]
        if kind in ("word", "number"):
            tokens.append(_token((kind, value, place, False)))
            continue
        if kind == "newline":
            # Only a keyword argument could begin a line within brackets with `name =`, and it
            # follows a comma or an opening bracket. Otherwise a bracket was left open.
            line += 1
            if not brackets or (
                tokens[-1].kind not in ",("
                and _DEFINITION_START.match(text, match.end(), match.end() + 200)
            ):
                break
            if brackets[-1].kind == "{":
                tokens.append(_token((kind, value, place, False)))
            place = Place(file, line)
            continue
        if kind == "symbol":
            kind = value
        elif kind == "name":
            value = value.replace("``", "`")
        elif kind == "label":
            value = re.sub(r'\\(["\\])', r"\1", value)
        glued = kind == "," and text[match.end() - 2 : match.end() + 1 : 2].isdigit()
        tokens.append(_token((kind, value, place, glued)))
        if kind in _CLOSING:
            brackets.append(tokens[-1])
        elif brackets and kind == _CLOSING[brackets[-1].kind]:
            brackets.pop()
    unclosed = brackets[-1] if brackets else None
    return Statement(tokens, unclosed) if tokens else None, match.end(), line
