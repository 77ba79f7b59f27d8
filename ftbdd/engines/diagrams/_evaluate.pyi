from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats, Indices, Longs

def forward(
    rows: Indices, leaves: Indices, layout: Longs, true: Floats, false: Floats, budget: Budget
) -> bool: ...
def backward(
    rows: Indices,
    leaves: Indices,
    layout: Longs,
    true: Floats,
    false: Floats,
    given_true: Floats,
    given_false: Floats,
    derivative: Floats,
    budget: Budget,
) -> None: ...
