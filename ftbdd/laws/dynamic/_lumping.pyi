from typing import Any

from ftbdd.budget import Budget

def lumped(
    kinds: Any, spans: Any, edges: Any, start: int, budget: Budget
) -> tuple[Any, Any, Any, int]: ...
