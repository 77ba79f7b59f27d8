"""Dependency order and cycles among names."""

from ftbdd.model._cycles import sort_by_use

__all__ = ["describe_cycle", "sort_by_use"]


def describe_cycle(cycle: list[str]) -> str:
    if len(cycle) > 24:
        cycle = [*cycle[:12], f"({len(cycle) - 20} more)", *cycle[-8:]]
    return " -> ".join(cycle)
