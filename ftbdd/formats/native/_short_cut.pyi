from ftbdd.model.definitions import Event

class ShortCut:
    def __init__(self, text: str, file: str, events: dict[str, Event]) -> None: ...
    def read_from(self, start: int, line: int) -> tuple[int, int]:
        """Adds the lines that it can read to `events`. Gives the position and line after them."""
