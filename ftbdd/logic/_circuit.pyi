from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

class Circuit:
    """Grows by its gate methods, which fold constants and merge equal gates."""

    variables: int
    root: int
    has_network: bool
    """A hint to the engines, which changes no result."""

    def __init__(self, variables: int, has_network: bool = False) -> None: ...
    def __len__(self) -> int: ...
    @property
    def needs(self) -> list[int]: ...
    @property
    def inputs(self) -> list[tuple[int, ...]]: ...
    def gate_arrays(self) -> tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.int32]]:
        """The gates' needs, where the inputs of each start, and the inputs."""

    def key(self) -> Hashable:
        """Equal for circuits that are the same gate for gate."""

    def is_and(self, node: int) -> bool: ...
    def all_of(self, literals: Iterable[int]) -> int: ...
    def any_of(self, literals: Iterable[int]) -> int: ...
    def at_least(self, needs: int, literals: Iterable[int]) -> int:
        """A literal that stands twice counts twice."""

    def odd_of(self, literals: Iterable[int]) -> int: ...
    def use_counts(self) -> list[int]:
        """How often each node is used under the root; 0 for one that the root does not reach."""

    def is_used(self) -> NDArray[np.bool_]:
        """Whether the root reaches each variable."""

    def gates(self) -> list[int]:
        """The gates under the root, each after its inputs."""

    def values_at_rest(self) -> NDArray[np.uint8]:
        """Each node's value when every variable is false."""

    def signs(self) -> list[int]:
        """For each node, bit 0 is set if the root may rise with it, and bit 1 if it may fall."""

    def is_coherent(self) -> bool:
        """True if no variable is negated, so that no failure can ever repair the top."""

    def copy_into(
        self, target: Circuit, roots: Iterable[Any], leaves: Iterable[Any], literals: Iterable[Any]
    ) -> list[int]:
        """Copies what lies under the roots, and gives their literals in the target.

        Each node of `leaves` becomes the target's literal at its position in `literals`. Any other
        variable keeps its number.
        """
