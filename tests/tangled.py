"""Seeded random models whose gates share so much that simplification leaves them hard."""

import random

import numpy as np
from truth import AWKWARD, RandomModel


class TangledModel(RandomModel):
    """Layers of gates over the same few events. `text` is Open-PSA."""

    def __init__(self, seed, events=10, coherent=None):
        rng = random.Random(seed)
        self.coherent = seed % 2 == 0 if coherent is None else coherent
        self.names = [f"e{i}" for i in range(events)]
        self.chances = [
            rng.choice(AWKWARD) if rng.random() < 0.1 else rng.random() ** 2 for _ in self.names
        ]
        states = np.arange(2**events)
        tables = {name: states >> i & 1 for i, name in enumerate(self.names)}
        layer, gates = self.names, []
        for size in 8, 6, 4, 1:
            pool, layer = sorted({*layer, *rng.sample(self.names, size // 3)}), []
            for _ in range(size):
                picks = rng.sample(pool, rng.randint(2, 4))
                signs = [not self.coherent and rng.random() < 0.2 for _ in picks]
                needs, self.top = rng.randint(1, len(picks)), f"g{len(gates)}"
                true = sum(tables[name] ^ sign for name, sign in zip(picks, signs, strict=True))
                tables[self.top] = (true >= needs).astype(int)
                gates.append(_gate(self.top, needs, picks, signs))
                layer.append(self.top)
        self.table = tables[self.top].tolist()
        self.text = _document(self.top, gates, zip(self.names, self.chances, strict=True))


def _gate(name, needs, picks, signs):
    inputs = ""
    for pick, sign in zip(picks, signs, strict=True):
        reference = f'<{"gate" if pick[0] == "g" else "basic-event"} name="{pick}"/>'
        inputs += f"<not>{reference}</not>" if sign else reference
    tag = {1: "or", len(picks): "and"}.get(needs, "atleast")
    minimum = f' min="{needs}"' * (tag == "atleast")
    return name, f'<define-gate name="{name}"><{tag}{minimum}>{inputs}</{tag}></define-gate>'


def _document(top, gates, chances):
    """Only the gates under the top, or the others would be tops too."""
    used = ""
    for name, text in reversed(gates):
        if name == top or f'"{name}"' in used:
            used += text
    events = "".join(
        f'<define-basic-event name="{name}"><float value="{chance!r}"/></define-basic-event>'
        for name, chance in chances
        if f'"{name}"' in used
    )
    return f'<opsa-mef><define-fault-tree name="t">{used}{events}</define-fault-tree></opsa-mef>'
