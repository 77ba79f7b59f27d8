"""A model's logic as a networkx graph."""

from typing import Any

import networkx

from ftbdd.analysis.views import Viewer, operator_name, row_of
from ftbdd.errors import UsageError, suggestion, with_hint
from ftbdd.model.formula import Formula, Reference, parts


def graph_of(viewer: Viewer, top: str | None) -> Any:
    graph = networkx.MultiDiGraph()
    for views in viewer.gates, viewer.basic_events, viewer.house_events, viewer.initiators:
        for name, view in views.items():
            if name not in graph:
                graph.add_node(name, kind=views.noun, **row_of(view))
    for name, gate in viewer.gates.items():
        _add_formula(graph, name, gate.formula)
    if top is None:
        return graph
    if top not in graph:
        near = suggestion(str(top), (each for each in graph if isinstance(each, str)))
        raise UsageError(with_hint(f"there is no gate or event '{top}'", near))
    return graph.subgraph({top, *networkx.descendants(graph, top)}).copy()


def _add_formula(graph: Any, gate: str, formula: Formula) -> None:
    inner = [each for each in parts(formula) if not isinstance(each, Reference)]
    nodes: dict[Formula, Any] = {each: (gate, n) if n else gate for n, each in enumerate(inner)}
    for part in inner[1:]:
        minimum = getattr(part, "minimum", 0) or None
        graph.add_node(nodes[part], kind="formula", operator=operator_name(part), minimum=minimum)
    if isinstance(formula, Reference):
        graph.add_edge(gate, formula.name, 0)
    for part in inner:
        for position, each in enumerate(part.inputs):
            below = each.name if isinstance(each, Reference) else nodes[each]
            graph.add_edge(nodes[part], below, position)
