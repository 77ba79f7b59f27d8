"""Seeded random plants, and their answers by enumerating every state."""

import itertools
import random

import numpy as np

EVENTS = [f"e{number}" for number in range(6)]


class RandomPlant:
    """A state is the set of events that have occurred, a phase and split fractions among them.

    `sequences` has, by initiator and name, in which states each holds.
    """

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.chances = {name: round(rng.uniform(0.02, 0.45), 3) for name in [*EVENTS, "extra"]}
        self.lines = [f"{name} = {chance}" for name, chance in self.chances.items()]
        self.variables = [{name: chance} for name, chance in self.chances.items()]
        if rng.random() < 0.5:
            self.lines.append("exclusive modes = e0, e1")
            self.variables[:2] = [self.variables[0] | self.variables[1]]
        self.phases = ["state[run]", "state[service]"] * (rng.random() < 0.5)
        self.lines.append("house = false")
        if self.phases:
            self.lines.append(
                "alignment state { phase run = 0.75; phase service = 0.25 { set house = true } }"
            )
            self.variables.append(dict(zip(self.phases, (0.75, 0.25), strict=True)))
        self.gates = {}
        for name in "g0", "g1", "g2", "g3":
            self.gates[name] = self._formula([*EVENTS, "house", *self.gates], 0.1)
            self.lines.append(f"{name} = {self.gates[name]}")
        self.rates, self.paths, self._forks, self._splits = {}, [], 0, 0
        for initiator in ["fire", "flood"][: rng.randint(1, 2)]:
            self.rates[initiator] = rng.choice([0.01, 0.5, 3.0])
            self._overlaps = rng.random() < 0.3
            tree = self._branch(initiator, [], None, 3)
            self.lines.append(
                f"initiator {initiator} = {self.rates[initiator]} per_year -> t_{initiator}"
            )
            self.lines.append(f"event_tree t_{initiator} {{ {tree} }}")
        reached = sorted({(initiator, name) for initiator, name, _ in self.paths})
        self.harmful = rng.sample(reached, rng.randint(1, len(reached)))
        self.lines.append("end_state harm = " + ", ".join(map(":".join, self.harmful)))
        self._add_corrections()
        self.text = "\n".join(self.lines)
        self._enumerate()

    def _formula(self, names, negations):
        def literal(name):
            return "~" * (self.rng.random() < negations) + name

        terms = (
            self.rng.sample(names, self.rng.randint(1, 2)) for _ in range(self.rng.randint(1, 3))
        )
        return " | ".join(" & ".join(map(literal, term)) for term in terms)

    def _branch(self, initiator, collected, house, depth):
        rng, text = self.rng, ""
        if rng.random() < 0.15:
            house = rng.random() < 0.5
            text = f"set house = {house}; "
        if depth == 0 or (depth < 3 and rng.random() < 0.25):
            name = f"s{len(self.paths) if self._overlaps else rng.randrange(4)}"
            self.paths.append((initiator, name, collected))
            return f"{text}end {name}"
        self._forks += 1
        function, gate = f"f{self._forks}", rng.choice(list(self.gates))
        if self._splits < 2 and rng.random() < 0.25:
            self._splits += 1
            shares = dict(zip("ab", rng.choice([(0.9, 0.1), (0.3, 0.5)]), strict=True))
            names = {state: f"{initiator}[{function}={state}]" for state in shares}
            self.variables.append({names[state]: share for state, share in shares.items()})
            paths = [(s, f"factor {share}", f"has[{names[s]!r}]") for s, share in shares.items()]
        else:
            other = rng.choice(list(self.gates)) if self._overlaps else gate
            paths = [("a", f"collect ~{other}", f"~{other}"), ("b", f"collect {gate}", gate)]
        below = []
        for state, step, test in paths:
            rest = self._branch(initiator, [*collected, (test, house)], house, depth - 1)
            below.append(f"{state} {{ {step}; {rest} }}")
        return f"{text}fork {function} {{ {'; '.join(below)} }}"

    def _add_corrections(self):
        rng, self.constraint, self.rules = self.rng, "always", []
        if rng.random() < 0.3:
            hypothesis, target = " & ".join(rng.sample(EVENTS, 2)), rng.choice(["false", "extra"])
            self.lines.append(f"substitution logical = {hypothesis} -> {target}")
            self.constraint = f"~({hypothesis}) | {target.replace('false', '~always')}"
        for number in range(rng.choice([0, 0, 1, 3])):
            cases = []
            for _ in range(rng.randint(1, 2)):
                condition = self._formula([*EVENTS, "initiator_is(fire)"], 0.3)
                if rng.random() < 0.2:
                    condition = f"atleast(2, {', '.join(rng.sample(EVENTS, 4))})"
                old, new = rng.choice(EVENTS), rng.choice(["extra", "e1", "e5"])
                edits = ["delete", f"add {new}", f"remove {old}", f"exchange {old} for {new}"]
                cases.append((condition, rng.choices(edits, [1, 2, 2, 2], k=rng.randint(1, 2))))
            self.rules.append(cases)
            body = " else ".join(f"if {test} {{ {'; '.join(edits)} }}" for test, edits in cases)
            self.lines.append(f"cut_set_rule r{number} {{ {body} }}")

    def _enumerate(self):
        choices = [
            [*each.items(), *[(None, 1 - sum(each.values()))] * (list(each) != self.phases)]
            for each in self.variables
        ]
        combinations = list(itertools.product(*choices))
        self.states = [frozenset(name for name, _ in each if name) for each in combinations]
        self.weights = np.array([np.prod([p for _, p in each]) for each in combinations])
        self.chances = {name: chance for each in self.variables for name, chance in each.items()}
        self.has = {name: np.array([name in s for s in self.states]) for name in self.chances}
        always = np.ones(len(self.states), bool)
        scopes = {}
        for house in None, True, False:
            by_phase = self.has["state[service]"] if self.phases else ~always
            scope = {**self.has, "has": self.has, "always": always}
            scope["house"] = by_phase if house is None else always & house
            for name, formula in self.gates.items():
                scope[name] = eval(formula, scope)
            scopes[house] = scope
        self.sequences = dict.fromkeys(self.harmful, ~always)
        for initiator, name, collected in self.paths:
            if (initiator, name) in self.sequences:
                tests = [
                    eval(test, scopes[house])
                    for test, house in [*collected, (self.constraint, None)]
                ]
                self.sequences[initiator, name] = self.sequences[initiator, name] | np.all(
                    tests, axis=0
                )

    def frequency(self, given=True, only=None):
        """Of the end state, given that the plant is in one of some states."""
        weights = self.weights * given
        held = {key: holds for key, holds in self.sequences.items() if only in (None, key, key[0])}
        return (
            sum(self.rates[key[0]] * weights[holds].sum() for key, holds in held.items())
            / weights.sum()
        )

    def union(self, initiator):
        return np.any(
            [holds for key, holds in self.sequences.items() if key[0] == initiator], axis=0
        )

    def cut_sets(self, initiator):
        sets = _minimal(itertools.compress(self.states, self.union(initiator)))
        for cases in self.rules:
            sets = {each for one in sets if (each := _after(cases, one, initiator)) is not None}
        possible = (each for each in sets if all(len(each & v.keys()) < 2 for v in self.variables))
        return _minimal(possible)


def _minimal(sets):
    kept = []
    for each in sorted(sets, key=len):
        if not any(other <= each for other in kept):
            kept.append(each)
    return set(kept)


def _after(cases, members, initiator):
    scope = {name: np.bool_(name in members) for name in EVENTS}
    scope |= {"fire": "fire", "initiator_is": lambda name: np.bool_(name == initiator)}
    scope["atleast"] = lambda count, *inputs: sum(map(int, inputs)) >= count
    for edit in next((edits for condition, edits in cases if eval(condition, scope)), ()):
        action, *names = edit.split()
        if action == "delete":
            return None
        if action == "add" or (action == "exchange" and names[0] in members):
            members = members - set(names[:-1]) | {names[-1]}
        elif action == "remove":
            members -= {names[0]}
    return members
