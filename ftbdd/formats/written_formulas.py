"""Tidies a formula for a writer. One built in code can be deep, or use a part many times."""

from ftbdd.errors import ModelError, Place, model_error
from ftbdd.model.formula import MAX_NESTING, Connective, Formula, with_inputs

MAX_WRITTEN_PARTS = 2_000_000


def cannot_say(what: str, format_name: str, place: Place, hint: str | None = None) -> ModelError:
    return model_error(f"{format_name} cannot say {what}", place, hint)


def tidied(formula: Formula) -> Formula:
    """The same logic, with chains of one operator merged, and no AND or OR of one input."""
    budget = MAX_WRITTEN_PARTS

    def tidy(part: Formula, depth: int) -> Formula:
        nonlocal budget
        if not part.inputs:
            return part
        merged = part.operator if isinstance(part, Connective) else None
        inputs, pending = [], list(part.inputs[::-1])
        while pending:
            budget -= 1
            if budget < 0 or depth > MAX_NESTING:
                raise model_error(
                    "a formula is too large or too deep to be written out",
                    formula.place,
                    "name its inner parts as gates",
                )
            each = pending.pop()
            if isinstance(each, Connective) and each.operator == merged in ("and", "or", "xor"):
                pending += each.inputs[::-1]
            else:
                inputs.append(tidy(each, depth + 1))
        if len(inputs) == 1 and merged in ("and", "or", "xor"):
            return inputs[0]
        return with_inputs(part, tuple(inputs))

    return tidy(formula, 0)
