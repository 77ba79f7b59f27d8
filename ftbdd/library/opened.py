"""The part of `Model` that shows what it holds."""

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ftbdd.model.definitions import Definitions

if TYPE_CHECKING:
    from ftbdd.analysis import views


class Opened:
    """Each mapping is read-only, by name, and holds the definitions as they were written."""

    @property
    def _definitions(self) -> Definitions:
        raise NotImplementedError

    @cached_property
    def _viewer(self) -> "views.Viewer":
        from ftbdd.analysis.views import Viewer

        return Viewer(self._definitions)

    @property
    def mission_time(self) -> float:
        return self._definitions.mission_time

    @property
    def attributes(self) -> Mapping[str, str]:
        return self._viewer.attributes("model")

    @property
    def gates(self) -> "views.Views[views.GateView]":
        return _shown(self._viewer.gates)

    @property
    def basic_events(self) -> "views.Views[views.BasicEventView]":
        return _shown(self._viewer.basic_events)

    @property
    def house_events(self) -> "views.Views[views.HouseEventView]":
        return _shown(self._viewer.house_events)

    @property
    def parameters(self) -> "views.Views[views.ParameterView]":
        return _shown(self._viewer.parameters)

    @property
    def groups(self) -> "views.Views[views.GroupView]":
        """The common-cause groups."""
        return _shown(self._viewer.groups)

    @property
    def exclusive_groups(self) -> "views.Views[views.GroupView]":
        return _shown(self._viewer.exclusive_groups)

    @property
    def ties(self) -> "views.Views[views.TieView]":
        """The dependencies and restrictions."""
        return _shown(self._viewer.ties)

    @property
    def initiators(self) -> "views.Views[views.InitiatorView]":
        return _shown(self._viewer.initiators)

    @property
    def event_trees(self) -> "views.Views[views.EventTreeView]":
        return _shown(self._viewer.event_trees)

    def to_networkx(self, top: str | None = None) -> Any:
        """A MultiDiGraph of all gates and events, or of those under a top, from gate to input.

        A node has its view's fields, and its `kind`. A formula inside a gate is the node
        `(gate, number)`. An edge's key is its position among the inputs.
        """
        from ftbdd.analysis.graph import graph_of

        return graph_of(self._viewer, top)


def _shown(found: "views.Views[Any]") -> "views.Views[Any]":
    from ftbdd.library.shown_views import ShownViews

    return ShownViews(found)
