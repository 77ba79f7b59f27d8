from ftbdd.logic._circuit import Circuit

class Modules:
    """The modules of `circuit`, which has the function of the one given. Each comes after those
    that it uses."""

    circuit: Circuit
    def __init__(self, circuit: Circuit) -> None: ...
    def __len__(self) -> int: ...
    def tangled(self) -> list[int]:
        """The positions of those that are more than one AND, and so need an engine."""

    def nodes_of(self, index: int) -> tuple[list[int], list[int]]:
        """A module's gates and its leaves, both ascending."""

    def extract(self, index: int) -> Circuit:
        """A module as a circuit of its own, whose variables are its leaves."""
