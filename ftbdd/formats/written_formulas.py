"""Tidies a formula for a writer. One built in code can be deep, or use a part many times."""

from ftbdd.errors import ModelError, Place, model_error
from ftbdd.model.formula import MAX_NESTING, Connective, Formula, inputs_first, with_inputs

MAX_WRITTEN_PARTS = 2_000_000


def cannot_say(what: str, format_name: str, place: Place, hint: str | None = None) -> ModelError:
    return model_error(f"{format_name} cannot say {what}", place, hint)


def tidied(formula: Formula) -> Formula:
    """The same logic, with chains of one operator merged, and no AND or OR of one input."""
    too_much = model_error(
        "a formula is too large or too deep to be written out",
        formula.place,
        "name its inner parts as gates",
    )
    sizes: dict[Formula, int] = {}
    for part in inputs_first([formula]):
        sizes[part] = sum(1 + sizes.get(each, 0) for each in part.inputs)
        if sizes[part] > MAX_WRITTEN_PARTS:
            raise too_much

    def tidy(part: Formula, depth: int) -> Formula:
        if not part.inputs:
            return part
        if depth > MAX_NESTING:
            raise too_much
        merged = part.operator if type(part) is Connective else None
        inputs, pending = [], list(part.inputs[::-1])
        while pending:
            each = pending.pop()
            if type(each) is Connective and each.operator == merged in ("and", "or", "xor"):
                pending += each.inputs[::-1]
            else:
                inputs.append(tidy(each, depth + 1))
        if len(inputs) == 1 and merged in ("and", "or", "xor"):
            return inputs[0]
        return with_inputs(part, tuple(inputs))

    return tidy(formula, 0)
