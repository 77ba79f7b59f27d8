"""The logic as conventional tools see it, where a success leaves events in a cut set.

Such an event, `/name`, is one more basic event. Any other negation stays, and only deletes sets.
"""

from ftbdd.expansion.number_copies import Additions
from ftbdd.model.cycles import sort_by_use
from ftbdd.model.definitions import BasicEvent, Definitions, Gate
from ftbdd.model.expression import Operation
from ftbdd.model.formula import Connective, Formula, Reference, inputs_first, parts, with_inputs


def with_successes(definitions: Definitions) -> Definitions:
    rewriter = _Rewriter(definitions)
    gates = (each for each in definitions.events.values() if isinstance(each, Gate))
    changed = {each.name: each._replace(formula=rewriter.rewritten(each.formula)) for each in gates}
    result = rewriter.additions.definitions()
    return result._replace(events={**result.events, **changed}, complements=rewriter.complements)


def _is_not(formula: Formula) -> bool:
    return isinstance(formula, Connective) and formula.operator == "not"


class _Rewriter:
    def __init__(self, definitions: Definitions) -> None:
        self._definitions = definitions
        self.additions = Additions(definitions)
        self.complements: dict[str, str] = {}
        self._negations: dict[str, Formula] = {}
        self._summaries: dict[tuple[str, float], Formula] = {}

    def rewritten(self, formula: Formula) -> Formula:
        images: dict[Formula, Formula] = {}
        for part in inputs_first([formula]):
            inputs = tuple(images.get(each, each) for each in part.inputs)
            if _is_not(part) and isinstance(use := inputs[0], Reference):
                success = self._success(use.name)
                images[part] = part if success is None else success
            else:
                images[part] = part if inputs == part.inputs else with_inputs(part, inputs)
        return images[formula]

    def _success(self, name: str) -> Formula | None:
        written = self._definitions.copied_gates.get(name, name)
        if (success := self._definitions.successes.get(written)) is None:
            return None
        if success.probability is None:
            return self._negation(name)
        # Variants of one tree, `tree[variant]`, share the event.
        key = written.partition("[")[0] or written, success.probability
        if key not in self._summaries:
            event = BasicEvent(f"/{key[0]}", success.probability, f"{key[0]} works", success.place)
            self._summaries[key] = Reference(self.additions.add(event))
        return self._summaries[key]

    def _negation(self, start: str) -> Formula:
        events, uses, pending = self._definitions.events, dict[str, list[str]](), [start]
        while pending:
            if (name := pending.pop()) not in uses and name not in self._negations:
                below = parts(event.formula) if isinstance(event := events[name], Gate) else ()
                uses[name] = [each.name for each in below if isinstance(each, Reference)]
                pending += uses[name]
        for name in sort_by_use(uses)[0]:
            self._negations[name] = self._negated_event(name)
        return self._negations[start]

    def _negated_event(self, name: str) -> Formula:
        event = self._definitions.events[name]
        if isinstance(event, Gate):
            twin = Gate(f"/{name}", self._negated(event.formula), None, event.place)
            return Reference(self.additions.add(twin))
        if not isinstance(event, BasicEvent):
            return ~Reference(name)
        law = event.probability
        if law is not None:
            law = 1 - law if isinstance(law, float) else Operation("sub", (1.0, law), event.place)
        label = event.label and f"not: {event.label}"
        absent = self.additions.add(BasicEvent(f"/{name}", law, label, event.place))
        self.complements[absent] = name
        # No set may hold an event and its absence.
        return Reference(absent) & ~Reference(name)

    def _negated(self, formula: Formula) -> Formula:
        if isinstance(formula, Reference):
            return self._negations[formula.name]
        if not isinstance(formula, Connective) or formula.operator == "xor":
            return ~formula
        if _is_not(formula):
            return self.rewritten(formula.inputs[0])
        inputs = tuple(map(self._negated, formula.inputs))
        needs = {"and": len(inputs), "or": 1}.get(formula.operator, formula.minimum)
        return Connective("atleast", inputs, formula.place, len(inputs) + 1 - needs)
