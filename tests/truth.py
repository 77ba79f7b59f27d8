"""Seeded random models, and their answers from full truth tables in exact arithmetic."""

import random
from fractions import Fraction

AWKWARD = (0.0, 1.0, 1e-15, 1 - 1e-12)


class RandomModel:
    """`text` is the model, whose top is `top`. Bit i of a state is event i.

    A tangled model's top votes over all other gates, which makes it wide.
    """

    def __init__(self, seed, coherent=None, most_events=8, most_gates=12, tangled=False):
        rng = random.Random(seed)
        self.coherent = rng.random() < 0.5 if coherent is None else coherent
        fewest = 6 if tangled else 1
        self.names = [f"e{i}" for i in range(rng.randint(fewest, most_events))]
        self.chances = [
            rng.choice(AWKWARD) if rng.random() < 0.25 else rng.random() ** rng.choice((1, 1, 9))
            for _ in self.names
        ]
        states = range(2 ** len(self.names))
        tables = {name: [s >> i & 1 for s in states] for i, name in enumerate(self.names)}
        lines = [f"{name} = {p!r}" for name, p in zip(self.names, self.chances, strict=True)]
        gates = rng.randint(fewest, most_gates)
        for gate in range(gates):
            recent = list(tables)[-3:]
            picks = [rng.choice(rng.choice((recent, list(tables), self.names))) for _ in range(5)]
            picks = list(dict.fromkeys(picks))[: rng.randint(2, 5)]
            is_last = tangled and gate == gates - 1
            picks = list(tables)[len(self.names) :] if is_last else picks
            signs = [not self.coherent and rng.random() < 0.3 for _ in picks]
            terms = ["~" * sign + name for sign, name in zip(signs, picks, strict=True)]
            counts = [
                sum(tables[name][s] ^ sign for sign, name in zip(signs, picks, strict=True))
                for s in states
            ]
            kind = rng.choice(["&", "|", "&", "|", "atleast"] + ["xor"] * (not self.coherent))
            kind = "atleast" if is_last else kind
            k = {"&": len(picks), "|": 1}.get(kind) or rng.randint(1, len(picks))
            formula = {
                "atleast": f"atleast({k}, {', '.join(terms)})",
                "xor": f"xor({', '.join(terms)})",
            }
            self.top = f"g{gate}"
            tables[self.top] = [n % 2 if kind == "xor" else int(n >= k) for n in counts]
            lines.append(f"{self.top} = {formula.get(kind, f' {kind} '.join(terms))}")
        rng.shuffle(lines)
        self.text = "\n".join([f"top {self.top}", *lines])
        self.table = tables[self.top]

    def probability(self, given=None):
        values = [Fraction(each) for each in self.table]
        for name, chance in zip(self.names, self.chances, strict=True):
            p = Fraction((given or {}).get(name, chance))
            values = [(1 - p) * a + p * b for a, b in zip(values[::2], values[1::2], strict=True)]
        return values[0]

    def cut_sets(self):
        """Each minimal set of failed events, as sorted names, with its probability."""
        minimal = []
        for state in sorted(range(len(self.table)), key=int.bit_count):
            if self.table[state] and not any(state & other == other for other in minimal):
                minimal.append(state)
        sets = {}
        for state in minimal:
            members = [i for i in range(len(self.names)) if state >> i & 1]
            product = Fraction(1)
            for i in members:
                product *= Fraction(self.chances[i])
            sets[tuple(sorted(self.names[i] for i in members))] = product
        return sets
