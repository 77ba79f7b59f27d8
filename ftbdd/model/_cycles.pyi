from collections.abc import Mapping, Sequence

def sort_by_use(uses: Mapping[str, Sequence[str]]) -> tuple[list[str], list[list[str]]]:
    """The keys, each after those that it uses, and the cycles that prevent such an order.

    A cycle is a path that ends with its first name. Names that are no keys are passed over.
    """
