from ftbdd.model.definitions import Event

def uses_of_plain_gates(events: dict[str, Event]) -> dict[str, list[str] | None]:
    """The names that each gate uses, or None for a gate that needs the full check."""
