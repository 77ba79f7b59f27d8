"""Makes models for benchmarks and tests: plants, grids, and shuffled copies."""

import random
from pathlib import Path

from lxml import etree


def plant(events: int, seed: int = 0) -> str:
    """A plant of about this many events, in the native format.

    It has units of ten systems. A system has two to four trains, which share the unit's power
    and cooling divisions, and those share the site's grid and heat sink. Accidents combine an
    initiator with the loss of several systems.
    """
    rng = random.Random(seed)
    lines: list[str] = []
    count = 0

    def parts(prefix: str, number: int) -> list[str]:
        nonlocal count
        count += number
        names = [f"{prefix}_{part}" for part in range(number)]
        lines.extend(f"{name} = {10 ** rng.uniform(-5, -2):.3g}" for name in names)
        return names

    def gate(name: str, operator: str, inputs: list[str]) -> str:
        lines.append(f"{name} = {f' {operator} '.join(inputs)}")
        return name

    grid, sink = parts("site", 2)
    units: list[str] = []
    while count < events:
        unit = f"u{len(units)}"
        power, cooling = [], []
        for division in (f"{unit}_d{number}" for number in range(4)):
            diesel = gate(f"{division}_diesel", "|", parts(f"{division}_dg", 4))
            lost = gate(f"{division}_supply", "&", [grid, diesel])
            power.append(gate(f"{division}_power", "|", [lost, *parts(f"{division}_bus", 2)]))
            own = parts(f"{division}_cw", 4)
            cooling.append(gate(f"{division}_cooling", "|", [sink, power[-1], *own]))
        systems = []
        for system in (f"{unit}_s{number}" for number in range(10)):
            trains = []
            for number in rng.sample(range(4), rng.randint(2, 4)):
                train = f"{system}_t{number}"
                valves = gate(f"{train}_valves", "&", parts(f"{train}_v", 2))
                support = rng.choice((power, cooling))[number]
                trains.append(gate(train, "|", [support, valves, *parts(train, rng.randint(3, 6))]))
            needs = rng.randint(2, len(trains))
            lines.append(f"{system}_trains = atleast({needs}, {', '.join(trains)})")
            systems.append(gate(system, "|", [f"{system}_trains", *parts(f"{system}_tank", 1)]))
        accidents = [
            gate(
                f"{unit}_a{n}",
                "&",
                [*parts(f"{unit}_i{n}", 1), *systems[n::8], rng.choice(systems)],
            )
            for n in range(8)
        ]
        units.append(gate(unit, "|", accidents))
    gate("damage", "|", units)
    return "\n".join(["top damage", *lines, ""])


def grid(rows: int, columns: int, probability: float = 0.1) -> str:
    """A network of two-way links from one corner of a grid to the opposite one."""
    nodes = [(row, column) for row in range(rows) for column in range(columns)]
    links = [
        (f"n{row}_{column}", f"n{row + down}_{column + 1 - down}")
        for row, column in nodes
        for down in (0, 1)
        if row + down < rows and column + 1 - down < columns
    ]
    lines = [f"cut = network from n0_0 to n{rows - 1}_{columns - 1} {{"]
    lines += [f"    {start} -- {end} : {start}_{end}" for start, end in links]
    lines += ["}", *(f"{start}_{end} = {probability}" for start, end in links)]
    return "\n".join([*lines, ""])


def shuffled(path: Path, seed: int) -> bytes:
    """A plain Open-PSA fault tree with new names, and its definitions and inputs in a new order."""
    rng = random.Random(seed)
    root = etree.parse(str(path)).getroot()
    named = [element for element in root.iter("*") if element.get("name")]
    names = list(dict.fromkeys(element.get("name") for element in named))
    numbers = dict(zip(names, rng.sample(range(len(names)), len(names)), strict=True))
    for element in named:
        element.set("name", f"x{numbers[element.get('name')]}")
    for element in list(
        root.iter("define-fault-tree", "model-data", "and", "or", "atleast", "xor")
    ):
        children = list(element)
        rng.shuffle(children)
        element[:] = children
    return etree.tostring(root)


def without_repeated_inputs(path: Path) -> bytes:
    """The same Open-PSA logic, as SCRAM accepts it: no AND or OR names an input twice."""
    root = etree.parse(str(path)).getroot()
    for gate in list(root.iter("and", "or")):
        gate[:] = list({each.get("name") or each: each for each in gate}.values())
    return etree.tostring(root)
