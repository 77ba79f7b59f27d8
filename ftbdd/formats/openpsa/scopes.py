"""Where in an Open-PSA document a name stands."""

from typing import NamedTuple

from ftbdd.errors import NOWHERE, Place


class Scope(NamedTuple):
    """`path` is that of a container, with a dot at its end; outside all containers it is empty.

    `part` is where the container begins, which tells two of one name apart.
    """

    path: str = ""
    part: Place = NOWHERE
