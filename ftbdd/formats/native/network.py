"""Parses the native format's `network` block."""

from ftbdd.errors import model_error
from ftbdd.formats.native.terms import parse_formula
from ftbdd.formats.native.tokens import Statement
from ftbdd.model.formula import Constant, Formula, Link, Network


def parse_network(statement: Statement) -> Network:
    place = statement.take().place
    statement.expect_keyword("from")
    source = _node(statement)
    statement.expect_keyword("to")
    target = _node(statement)
    links: list[tuple[Link, Formula]] = []
    nodes: dict[str, Formula] = {}
    for _ in statement.block_lines():
        line, start = statement.next.place, _node(statement)
        if statement.accept(":"):
            if start in nodes:
                raise model_error(
                    f"the failure of node '{start}' is given twice", line, "join them with |"
                )
            nodes[start] = parse_formula(statement)
        else:
            two_way = statement.accept("--")
            if not two_way:
                statement.expect("->", "'--', '->' or ':'")
            link = Link(start, _node(statement), two_way)
            failure = parse_formula(statement) if statement.accept(":") else Constant(False, line)
            links.append((link, failure))
    return Network(source, target, links, nodes, place)


def _node(statement: Statement) -> str:
    """Nodes are often numbered, so a whole number is a node's name too."""
    if statement.next.kind == "number" and statement.next.text.isdigit():
        return statement.take().text
    return statement.expect_name().text
