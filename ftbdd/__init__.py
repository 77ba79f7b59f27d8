"""Fault tree analysis: exact probability, minimal cut sets and importance measures.

>>> import ftbdd
>>> tree = ftbdd.loads("top = a & (b | c)\\na = 0.5\\nb = 0.5\\nc = 0.5").compile()
>>> tree.probability(), tree.cut_sets().count
(0.375, 2)
"""

from ftbdd.analysis.cut_sets.listing import CutSet
from ftbdd.analysis.importance.measures import EventImportance
from ftbdd.batch.entry_point import run_batch
from ftbdd.budget import Progress
from ftbdd.errors import CancelledError, Error, LimitError, ModelError, Problem, UsageError
from ftbdd.library.comparing import compare
from ftbdd.library.examples import example
from ftbdd.library.model import Model, ModelBuilder, load, loads
from ftbdd.library.results import (
    CutSets,
    Importance,
    Reliability,
    Report,
    Result,
    Structure,
    Total,
    Uncertainty,
)
from ftbdd.library.terms import all_of, any_of, atleast, exponential, law
from ftbdd.library.tree import Tree
from ftbdd.model.formula import Formula
from ftbdd.version import VERSION

__version__ = VERSION
__all__ = [
    "CancelledError",
    "CutSet",
    "CutSets",
    "Error",
    "EventImportance",
    "Formula",
    "Importance",
    "LimitError",
    "Model",
    "ModelBuilder",
    "ModelError",
    "Problem",
    "Progress",
    "Reliability",
    "Report",
    "Result",
    "Structure",
    "Total",
    "Tree",
    "Uncertainty",
    "UsageError",
    "all_of",
    "any_of",
    "atleast",
    "compare",
    "example",
    "exponential",
    "law",
    "load",
    "loads",
    "run_batch",
]
