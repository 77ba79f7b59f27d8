from collections.abc import Mapping

from ftbdd.engines.arrays import Indices, Longs
from ftbdd.logic.modules import Modules

def pack(
    modules: Modules, first: int, last: int, diagrams: Mapping[int, object]
) -> tuple[Indices, Indices, Longs]:
    """The rows, leaves and layout. A module that is one AND needs no entry in `diagrams`."""
