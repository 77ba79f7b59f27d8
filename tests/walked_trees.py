"""Seeded random Open-PSA event trees, and their results by walking the XML for every state.

The paths of each fork exclude one another, by formulas or by fractions, so a sequence's
probability is the sum over its paths.
"""

import itertools
import math
import random
from collections import defaultdict

from lxml import etree
from lxml.builder import E

EVENTS, HOUSES, GATES, FUNCTIONS, INITIATORS = "abcd", ("h0", "h1"), 4, "FGH", ("I0", "I1", "I2")


def number(value):
    return E.float(value=repr(value))


def named(tag, name, *content, **attributes):
    return E(tag, *content, name=name, **attributes)


class RandomTrees:
    """`plain` keeps to what SCRAM reads: no fraction, frequency, vote or link under a condition."""

    def __init__(self, seed, plain=False):
        self.rng, self.plain, self.forked = random.Random(seed), plain, []
        rng, self.root = self.rng, E("opsa-mef")
        self.chances = {name: round(rng.uniform(0.05, 0.9), 2) for name in EVENTS}
        self.houses = {name: rng.random() < 0.5 for name in HOUSES}
        self.rates = dict(zip(INITIATORS, (0.5, 2.0, 7.0), strict=True))
        self.starts = dict(zip(INITIATORS, ("T0", "T0", "T1"), strict=True))
        for name, tree in self.starts.items():
            rate = [] if plain else [E.frequency(number(self.rates[name]))]
            self.root.append(named("define-initiating-event", name, *rate, **{"event-tree": tree}))
        self.root.extend(self.tree(index) for index in (2, 1, 0))
        self.root.extend(named("define-rule", f"R{i}", self.step(i)) for i in range(2))
        gates = (named("define-gate", f"g{i}", self.formula(i, 2)) for i in range(GATES))
        self.root.append(named("define-fault-tree", "FT", *gates))
        events = [named("define-basic-event", n, number(p)) for n, p in self.chances.items()]
        houses = [named("define-house-event", n, self.truth(v)) for n, v in self.houses.items()]
        self.root.append(E("model-data", *events, *houses))
        self.defined = {(each.tag, each.get("name")): each for each in self.root.iter()}

    @property
    def text(self):
        return etree.tostring(self.root, pretty_print=True)

    def truth(self, value):
        return E.constant(value=str(value).lower())

    def formula(self, gates=GATES, depth=1):
        leaves = [("basic-event", n) for n in EVENTS] + [("house-event", n) for n in HOUSES]
        leaves += [("gate", f"g{i}") for i in range(gates)] * 2
        if depth < 2 and self.rng.random() < 0.6:
            return named(*self.rng.choice(leaves))
        tag = self.rng.choice(
            ["and", "or", "or", "xor", "nand", "and" if self.plain else "atleast"]
        )
        inputs = self.rng.sample(sorted(set(leaves)), 3 if tag == "atleast" else 2)
        return E(tag, *(named(*each) for each in inputs), **{"min": "2"} if inputs[2:] else {})

    def test(self):
        if self.forked and self.rng.random() < 0.6:
            return named("test-functional-event", self.rng.choice(self.forked), state="s1")
        return named("test-initiating-event", self.rng.choice(INITIATORS))

    def step(self, rules=2, factors=False):
        rng = self.rng
        match rng.choice(["set", "set", "collect", "if", "block", "rule", "factor"]):
            case "collect":
                return E("collect-formula", self.formula())
            case "if":
                sides = (self.step(rules, factors) for _ in range(rng.randint(1, 2)))
                return E("if", self.test(), *sides)
            case "block":
                return E.block(self.step(rules, factors), self.step(rules, factors))
            case "rule" if rules:
                return named("rule", f"R{rng.randrange(rules)}")
            case "factor" if factors and not self.plain:
                value = E.ite(self.test(), number(0.9), number(rng.choice([0.5, 0.8])))
                return E("collect-expression", value)
        return named("set-house-event", rng.choice(HOUSES), self.truth(rng.random() < 0.5))

    def steps(self, factors=True):
        return [self.step(factors=factors) for _ in range(self.rng.choice([0, 0, 1, 2]))]

    def splits(self):
        """What each path of a fork collects first."""
        f, g = (etree.tostring(self.formula()) for _ in range(2))

        def yes(formula):
            return E("collect-formula", etree.fromstring(formula))

        def no(formula):
            return E("collect-formula", E("not", etree.fromstring(formula)))

        def part(value):
            return E("collect-expression", number(value))

        kinds = [
            [[no(f)], [yes(f)]],
            [[yes(f)], [no(f), yes(g)], [no(f), no(g)]],
            [[part(0.25)], [part(0.75)]],
            [[part(0.2)], [part(0.3)], [part(0.4)]],
            [[no(f)], [yes(f), part(0.6)], [part(0.4), yes(f)]],
        ]
        return self.rng.choice(kinds[:2] if self.plain else kinds)

    def branch(self, functions, ends):
        if not functions or self.rng.random() < 0.2:
            return [*self.steps(), named(*self.rng.choice(ends))]
        self.forked.append(functions[0])
        paths = (
            E.path(*first, *self.branch(functions[1:], ends), state=f"s{state}")
            for state, first in enumerate(self.splits())
        )
        return [*self.steps(), E.fork(*paths, **{"functional-event": functions[0]})]

    def tree(self, index):
        functions = [f"{each}{index}" for each in FUNCTIONS]
        sequences = [named("define-sequence", f"S{index}{i}", *self.steps()) for i in range(3)]
        for sequence in sequences[: 2 - index]:
            link = named("event-tree", f"T{self.rng.randint(index + 1, 2)}")
            sometimes = not self.plain and self.rng.random() < 0.3
            sequence.append(E("if", self.test(), link) if sometimes else link)
        ends = [("sequence", each.get("name")) for each in sequences]
        shared = named("define-branch", f"B{index}", *self.branch(functions[2:], ends))
        start = E("initial-state", *self.branch(functions[:2], [*ends, ("branch", f"B{index}")]))
        columns = (named("define-functional-event", each) for each in functions)
        return named("define-event-tree", f"T{index}", *columns, *sequences, shared, start)

    def holds(self, formula, state, houses):
        name = formula.get("name")
        if formula.tag == "gate":
            return self.holds(self.defined["define-gate", name][0], state, houses)
        if name:
            return houses.get(name, name in state)
        count = sum(self.holds(each, state, houses) for each in formula)
        all_, some = count == len(formula), count > 0
        truths = {"and": all_, "or": some, "not": not some, "nand": not all_}
        return (truths | {"xor": count == 1, "atleast": count >= 2})[formula.tag]

    def value(self, expression, facts):
        if expression.tag == "ite":
            return self.value(expression[1 if self.value(expression[0], facts) else 2], facts)
        if expression.tag == "float":
            return float(expression.get("value"))
        return (expression.get("name"), expression.get("state")) in facts

    def walk(self, todo, state, houses, facts, weight=1.0, end=None):
        """Each path's last sequence and its weight, when the events in `state` have occurred."""
        while todo:
            step, *todo = todo
            name = step.get("name")
            match step.tag:
                case "collect-formula":
                    weight *= self.holds(step[0], state, houses)
                case "collect-expression":
                    weight *= self.value(step[0], facts)
                case "set-house-event":
                    houses = houses | {name: step[0].get("value") == "true"}
                case "if":
                    todo = (step[1:2] if self.value(step[0], facts) else step[2:]) + todo
                case "block":
                    todo = [*step, *todo]
                case "event-tree":
                    todo = list(self.defined["define-event-tree", name][-1])
                case "fork":
                    for path in step:
                        now = facts | {(step.get("functional-event"), path.get("state"))}
                        yield from self.walk(list(path), state, houses, now, weight)
                    return
                case _:
                    todo = [*self.defined[f"define-{step.tag}", name], *todo]
                    end = name if step.tag == "sequence" else end
            if not weight:
                return
        yield end, weight

    def tables(self):
        """For each `initiator:sequence`, its probability in each state in which it has one."""
        found = defaultdict(lambda: defaultdict(float))
        for size, (initiator, tree) in itertools.product(range(5), self.starts.items()):
            for state in map(frozenset, itertools.combinations(EVENTS, size)):
                start = [named("event-tree", tree)]
                for end, weight in self.walk(start, state, self.houses, {(initiator, None)}):
                    found[f"{initiator}:{end}"][state] += weight
        return found

    def probability(self, table, **changed):
        chances = (self.chances | changed).items()
        return sum(
            weight * math.prod(p if name in state else 1 - p for name, p in chances)
            for state, weight in table.items()
        )
