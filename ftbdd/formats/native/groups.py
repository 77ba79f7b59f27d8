"""Reads and writes the native format's common-cause groups."""

from ftbdd.errors import model_error
from ftbdd.formats.native.term_writer import expression_text, name_text
from ftbdd.formats.native.terms import parse_expression, parse_quantity
from ftbdd.formats.native.tokens import Statement
from ftbdd.laws.table import LAWS
from ftbdd.model.definitions import CCF_FIRST_LEVELS, CommonCauseGroup
from ftbdd.model.draft import Draft
from ftbdd.model.expression import MISSION_TIME, Expression, Operation, is_mission_time
from ftbdd.model.units import MEAN_TIME

_LISTS = ("factors", "detected_factors")


def read_group(statement: Statement, draft: Draft) -> None:
    name = statement.expect_name()
    statement.expect("=")
    if statement.next.text.lower() not in CCF_FIRST_LEVELS:
        raise statement.unexpected(f"one of {', '.join(CCF_FIRST_LEVELS)}")
    model = statement.take().text.lower()
    members: list[str] = []
    totals: list[Expression] = []
    lists: dict[str, list[Expression]] = {keyword: [] for keyword in _LISTS}
    splits_rate = is_staggered = False
    for _ in statement.block_lines():
        if statement.accept_keyword("members"):
            members += [member.text for member in statement.expect_names()]
        elif statement.accept_keyword("probability"):
            totals.append(parse_expression(statement))
        elif statement.accept_keyword("rate"):
            totals.append(_law(statement))
            splits_rate = True
        elif statement.accept_keyword("staggered"):
            is_staggered = True
        elif keyword := next(filter(statement.accept_keyword, _LISTS), None):
            lists[keyword].append(parse_expression(statement))
            while statement.accept_comma():
                lists[keyword].append(parse_expression(statement))
        else:
            raise statement.unexpected("'members', 'probability', 'rate', 'factors' or 'staggered'")
    if len(totals) != 1:
        message = f"common-cause group '{name.text}' needs one 'probability', or one 'rate'"
        raise model_error(message, name.place)
    factors, detected = map(tuple, lists.values())
    content = model, tuple(members), totals[0], factors, statement.final_label(), name.place
    draft.define(CommonCauseGroup(name.text, *content, splits_rate, is_staggered, detected))


def _law(statement: Statement) -> Expression:
    """A rate alone is that of an exponential law."""
    place = statement.next.place
    value = parse_quantity(statement, LAWS["exponential"].arguments[0])
    if isinstance(value, Operation) and value.operator in LAWS:
        return value
    return Operation("exponential", (value, MISSION_TIME), place)


def group_lines(group: CommonCauseGroup) -> list[str]:
    total = group.total
    if group.splits_rate and isinstance(total, Operation) and total.operator == "exponential":
        rate, time = total.arguments
        is_inverse = isinstance(rate, Operation) and rate.operator == MEAN_TIME
        total = rate if is_mission_time(time) and not is_inverse else total
    lists = zip(_LISTS, (group.factors, group.detected_factors), strict=True)
    return [
        "members " + ", ".join(map(name_text, group.members)),
        f"{'rate' if group.splits_rate else 'probability'} {expression_text(total)}",
        *(f"{word} {', '.join(map(expression_text, some))}" for word, some in lists if some),
        *["staggered"] * group.is_staggered,
    ]
