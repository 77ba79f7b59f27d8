"""Seeded random dynamic fault trees, as Galileo text."""

import random


def dynamic_tree(seed, for_storm=False):
    """`for_storm` leaves out what Storm refuses, or solves against its own rules."""
    rng, lines, events, gates = random.Random(seed), [], [], []
    # Equal parts bring out symmetries.
    rates, shares = rng.choice([([0.4, 0.9, 1.5], [0, 0.3, 1]), ([0.8], [0.5])])

    def event():
        law = f"lambda={rng.choice(rates)} dorm={rng.choice(shares)}"
        if rng.random() < 0.1 and not for_storm:
            law = rng.choice([f"{law} phases=2", "prob=0.3"])
        events.append(f"e{len(events)}")
        lines.append(f"{events[-1]} {law};")
        return events[-1]

    def gate(kind, inputs):
        gates.append(f"g{len(gates)}")
        lines.append(f"{gates[-1]} {kind} {' '.join(inputs)};")
        return gates[-1]

    def member():
        kinds = ["and", "or", "wsp", *["pand"] * (not for_storm)]
        return gate(rng.choice(kinds), [event(), event()]) if rng.random() < 0.3 else event()

    spare, pool = member(), [event() for _ in range(rng.randint(2, 3))]
    for _ in range(rng.randint(0, 2)):
        pool.append(gate("wsp", [member(), *[event()] * rng.randint(0, 1), spare]))
    pool += [spare] * (rng.random() < 0.2)
    unused, signs = pool.copy(), [""] if for_storm else ["", "<"]
    for _ in range(rng.randint(1, 3)):
        kind = rng.choice(["and", "or", "vot2", *(k + e for k in ("pand", "por") for e in signs)])
        inputs = rng.sample(pool, rng.randint(2, min(3, len(pool))))
        pool.append(gate(kind, inputs))
        unused = [each for each in unused if each not in inputs] + pool[-1:]
    top = gate(rng.choice(["or", "vot2"]) if unused[1:] else "or", unused)
    for number in range(rng.randint(0, 3)):
        kind = rng.choice(["fdep", "fdep", "pdep=0.4", "seq", "mutex"])
        first = rng.choice([*pool, *events, None]) or event()
        others = [each for each in (events if "dep" in kind else pool + events) if each != first]
        others = rng.sample(sorted(set(others)), rng.randint(1, 2) if "dep" in kind else 1)
        if for_storm and "dep" not in kind and not {first, *others}.isdisjoint(gates):
            continue
        lines.append(f"t{number} {kind} {first} {' '.join(others)};")
    rng.shuffle(lines)
    return "\n".join([f"toplevel {top};", *lines])
