"""A comparison as JSON."""

from ftbdd.analysis.comparison.results import Comparison
from ftbdd.reports.as_json import json_bytes
from ftbdd.reports.json_shape import FORMAT_VERSION, finite
from ftbdd.reports.output import Output
from ftbdd.version import VERSION


def write(found: Comparison, output: Output) -> None:
    lists = {key: getattr(found, key) for key in ("old_inputs", "new_inputs", "changes")}
    shaped = {
        "format_version": FORMAT_VERSION,
        "ftbdd": VERSION,
        **{key: [each._asdict() for each in some] for key, some in lists.items()},
        **{key: getattr(found, key) for key in ("warnings", "shortfalls", "failures")},
        "results": [
            top._asdict() | {"cut_sets": [each._asdict() for each in top.cut_sets]}
            for top in found.results
        ],
    }
    output.stream.write(json_bytes(finite(shaped)))
