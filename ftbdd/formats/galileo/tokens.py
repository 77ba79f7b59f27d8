"""Splits a Galileo file into statements of tokens."""

import re
from collections.abc import Iterator

from ftbdd.errors import Place, model_error
from ftbdd.formats.native.tokens import Token
from ftbdd.model.draft import Draft

SEMICOLON = "each definition ends with ';'"
_TOKEN = re.compile(
    r"""[^\S\n]*(?:
        (?P<blank>\n|(?://|\#)[^\n]*|/\*.*?\*/|\Z)
      | "(?P<name>[^"\n]+)"
      | (?P<symbol>[;="]|/\*.*)
      | (?P<word>(?:[^\s;="/]|/(?![/*]))+)
    )""",
    re.VERBOSE | re.DOTALL,
)


def statements(text: str, file: str, draft: Draft) -> Iterator[list[Token]]:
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


def name_of(token: Token) -> str:
    if token.kind == "=":
        raise model_error("found '=' where a name is expected", token.place, SEMICOLON)
    if token.text[0] in "\u201c\u201d\u201e":
        raise model_error(f"{token.text[:40]} has curly quotes", token.place, 'write "NAME"')
    return token.text
