"""Families of dynamic fault trees, of any size, as Galileo text."""

from collections.abc import Iterable


def _text(top: str, lines: Iterable[str]) -> str:
    return "".join(f"{line};\n" for line in (f"toplevel {top}", *lines))


def _names(stem: str, count: int) -> str:
    return " ".join(f"{stem}{number}" for number in range(count))


def cascade(banks: int, cells: int) -> str:
    """Priority gates in a row, over banks of equal cells."""
    lines = [f"L{n} pand {f'L{n - 1}' if n > 1 else 'B0'} B{n}" for n in range(1, banks)]
    for bank in range(banks):
        lines.append(f"B{bank} and {_names(f'C{bank}_', cells)}")
        rate = 0.25 + 0.45 * (banks - bank)
        lines += (f"C{bank}_{cell} lambda={rate:.2f} dorm=1" for cell in range(cells))
    return _text(f"L{banks - 1}", lines)


def multiprocessor(nodes: int) -> str:
    """Nodes with mirrored disks share a spare memory, and each pair has one supply."""
    lines = ["Top or Bus All", f"All and {_names('N', nodes)}", "Bus lambda=0.004 dorm=1"]
    lines.append("Spare lambda=0.12 dorm=0.3")
    for n in range(nodes):
        lines += f"N{n} or P{n} S{n} M{n}", f"S{n} wsp D{n} E{n}", f"M{n} wsp R{n} Spare"
        lines += f"P{n} lambda=0.09 dorm=1", f"R{n} lambda=0.12 dorm=1"
        lines += f"D{n} lambda=0.7 dorm=1", f"E{n} lambda=0.7 dorm=0.35"
    for n in range(0, nodes, 2):
        fed = " ".join(f"P{each}" for each in range(n, min(n + 2, nodes)))
        lines += f"F{n} fdep U{n} {fed}", f"U{n} lambda=0.05 dorm=1"
    return _text("Top", lines)


def shared_pumps(stages: int, spares: int) -> str:
    """Unequal stages draw on one pool of spare pumps, and all but one must fail."""
    lines = [f"Top vot{stages - 1} {_names('S', stages)}"]
    for n in range(stages):
        lines += f"S{n} wsp P{n} {_names('X', spares)}", f"P{n} lambda={0.6 + 0.1 * n:.1f} dorm=0"
    return _text("Top", lines + [f"X{n} lambda=0.65 dorm=0" for n in range(spares)])


def sensors(modules: int) -> str:
    """Spare modules, each of which a surge may hit."""
    lines = [f"Top wsp {_names('S', modules)}", "Surge lambda=0.15 dorm=1"]
    for n in range(modules):
        lines += f"S{n} or P{n} A{n}", f"H{n} pdep=0.3 Surge A{n}"
        lines += f"P{n} lambda={0.9 + 0.1 * n:.1f} dorm=0.2", f"A{n} lambda=0.3 dorm=0.1"
    return _text("Top", lines)


def pump_farm(strings: int, failed: int) -> str:
    """Equal strings, each with a spare module."""
    lines = [f"Top vot{failed} {_names('S', strings)}"]
    for n in range(strings):
        lines += f"S{n} wsp D{n} R{n}", f"D{n} or P{n} V{n}", f"R{n} and A{n} B{n}"
        lines += f"P{n} lambda=0.6 dorm=1", f"V{n} lambda=0.2 dorm=1"
        lines += f"A{n} lambda=1.1 dorm=0.25", f"B{n} lambda=0.9 dorm=0.25"
    return _text("Top", lines)


def crossing(barriers: int, failed: int) -> str:
    """Barriers with two failure modes share a spare motor."""
    lines = [f"Top vot{failed} {_names('B', barriers)}", "X lambda=0.5 dorm=0.1"]
    for n in range(barriers):
        lines += f"B{n} or L{n} D{n} U{n}", f"L{n} pand R{n} M{n}", f"D{n} wsp M{n} X"
        lines += f"J{n} mutex U{n} W{n}", f"R{n} lambda=0.08 dorm=1", f"M{n} lambda=0.25 dorm=1"
        lines += f"U{n} lambda=0.03 dorm=1", f"W{n} lambda=0.06 dorm=1"
    return _text("Top", lines)
