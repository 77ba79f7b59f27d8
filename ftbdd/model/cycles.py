"""Dependency order and cycles among names."""

from collections.abc import Mapping, Sequence

MAX_CYCLES = 20


def sort_by_use(uses: Mapping[str, Sequence[str]]) -> tuple[list[str], list[list[str]]]:
    """The keys, each after those that it uses, and the cycles that prevent such an order.

    A cycle is a path that ends with its first name. Names that are no keys are passed over.
    """
    order: list[str] = []
    cycles: list[list[str]] = []
    on_path: dict[str, bool] = {}
    for start in uses:
        if start in on_path:
            continue
        on_path[start] = True
        path, pending = [start], [iter(uses[start])]
        while path:
            for name in pending[-1]:
                if name not in on_path:
                    if name in uses:
                        on_path[name] = True
                        path.append(name)
                        pending.append(iter(uses[name]))
                        break
                elif on_path[name] and len(cycles) < MAX_CYCLES:
                    cycles.append([*path[path.index(name) :], name])
            else:
                pending.pop()
                on_path[path[-1]] = False
                order.append(path.pop())
    return order, cycles


def describe_cycle(cycle: list[str]) -> str:
    if len(cycle) > 24:
        cycle = [*cycle[:12], f"({len(cycle) - 20} more)", *cycle[-8:]]
    return " -> ".join(cycle)
