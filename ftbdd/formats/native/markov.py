"""Reads and writes the native format's `markov` block."""

from ftbdd.errors import Place, model_error, suggestion
from ftbdd.formats.native.term_writer import expression_text, name_text
from ftbdd.formats.native.terms import parse_expression, parse_quantity
from ftbdd.formats.native.tokens import Statement, Token
from ftbdd.laws.chain import MAX_STATES, Chain
from ftbdd.laws.signature import RATE, Argument
from ftbdd.model.draft import Draft
from ftbdd.model.expression import MISSION_TIME, Expression, Operation

_RATE = Argument("", "rate of a transition", RATE)
_REWARD = Argument("", "reward")


def parse_markov(statement: Statement, name: str, draft: Draft) -> Operation:
    block = _Block(name, statement.take().place)
    for _ in statement.block_lines():
        block.read_line(statement)
    return block.law(draft)


class _Block:
    def __init__(self, name: str, place: Place) -> None:
        self._name, self._place = name, place
        self._numbers: dict[str, int] = {}
        self._sources: list[int] = []
        self._targets: list[int] = []
        self._rates: list[Expression] = []
        self._starts: list[Token] = []
        self._down: list[Token] = []
        self._rewards: dict[str, tuple[Token, Expression]] = {}

    def read_line(self, statement: Statement) -> None:
        if statement.ahead(1).kind in ("->", "--"):
            self._read_transition(statement)
        elif statement.accept_keyword("start"):
            self._starts.append(_state(statement))
        elif statement.accept_keyword("down"):
            self._down.append(_state(statement))
            while statement.accept(","):
                self._down.append(_state(statement))
        elif statement.accept_keyword("reward"):
            state = _state(statement)
            statement.expect(":", "':' and the reward")
            if state.text in self._rewards:
                raise model_error(f"the reward of '{state.text}' is given twice", state.place)
            self._rewards[state.text] = state, parse_expression(statement)
        else:
            raise statement.unexpected("'start', 'down', 'reward' or a transition 'a -> b : rate'")

    def _read_transition(self, statement: Statement) -> None:
        source = _state(statement)
        statement.expect("->", "'->', since each direction has a rate of its own,")
        target = _state(statement)
        if source.text == target.text:
            raise model_error(
                f"a transition leads from '{source.text}' to itself",
                source.place,
                "a chain has rates, not probabilities per step: leave it out",
            )
        statement.expect(":", "':' and the rate")
        self._rates.append(parse_quantity(statement, _RATE))
        self._sources.append(self._numbers.setdefault(source.text, len(self._numbers)))
        self._targets.append(self._numbers.setdefault(target.text, len(self._numbers)))
        if len(self._numbers) > MAX_STATES:
            raise model_error(
                f"chain '{self._name}' has more than the limit of {MAX_STATES:,} states",
                self._place,
                "count equal parts together, or join independent chains in a gate",
            )

    def law(self, draft: Draft) -> Operation:
        if len(self._starts) != 1:
            raise model_error(f"chain '{self._name}' needs one 'start' state", self._place)
        if not self._down:
            hint = "name the states in which the event holds: down failed"
            raise model_error(f"chain '{self._name}' has no 'down' state", self._place, hint)
        count, rewards = len(self._rates), self._rewards.values()
        chain = Chain(
            list(self._numbers),
            self._number(self._starts[0]),
            sorted(set(map(self._number, self._down))),
            self._sources,
            self._targets,
            [(position, None, None) for position in range(count)],
            (_RATE,) * count + (_REWARD,) * len(rewards),
            {self._number(state): at for at, (state, _) in enumerate(rewards, count)},
        )
        self._warn(chain, draft)
        arguments = (*self._rates, *(reward for _, reward in rewards), MISSION_TIME)
        return Operation("markov", arguments, self._place, chain)

    def _number(self, state: Token) -> int:
        if state.text not in self._numbers:
            raise model_error(
                f"no transition of chain '{self._name}' has the state '{state.text}'",
                state.place,
                suggestion(state.text, self._numbers),
            )
        return self._numbers[state.text]

    def _warn(self, chain: Chain, draft: Draft) -> None:
        """States need no declaration, so these are what a misspelt one looks like."""
        following: list[list[int]] = [[] for _ in chain.states]
        for source, target in zip(chain.sources, chain.targets, strict=True):
            following[source].append(target)
        reached, pending = {chain.start}, [chain.start]
        while pending:
            fresh = set(following[pending.pop()]) - reached
            reached |= fresh
            pending += fresh
        states, subject = range(len(chain.states)), f"in chain '{self._name}',"
        if lost := [chain.states[each] for each in states if each not in reached]:
            draft.warn(f"{subject} {_some(lost)} cannot be reached", self._place)
        ends = {each for each in states if not following[each]} - {*chain.down, *chain.rewards}
        if ends:
            draft.warn(
                f"{subject} {_some([chain.states[each] for each in sorted(ends)])} "
                "is never left, and counts as working",
                self._place,
                "if that is meant, give it a reward, such as 0",
            )


def _some(states: list[str]) -> str:
    return f"'{states[0]}'" + (f" (like {len(states) - 1} more)" if states[1:] else "")


def _state(statement: Statement) -> Token:
    """States are often numbered, so a whole number is a name too."""
    if statement.next.kind == "number" and statement.next.text.isdigit():
        return statement.take()
    return statement.expect_name()


def markov_lines(chain: Chain, arguments: tuple[Expression, ...]) -> list[str]:
    names = [name_text(state) for state in chain.states]
    transitions = zip(chain.sources, chain.targets, arguments, strict=False)
    return [
        f"start {names[chain.start]}",
        *(f"{names[a]} -> {names[b]} : {expression_text(rate)}" for a, b, rate in transitions),
        "down " + ", ".join(names[state] for state in chain.down),
        *(
            f"reward {names[state]} : {expression_text(arguments[at])}"
            for state, at in chain.rewards.items()
        ),
    ]
