"""Numbers and truth values as files spell them."""

import math
import re

from ftbdd.errors import Place, model_error

UNSIGNED = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_NUMBER = re.compile(rf"[+-]?{UNSIGNED}")
_TRUTH = {"true": True, "1": True, "false": False, "0": False}


def parse_number(text: str, place: Place) -> float:
    text = text.strip()
    if not _NUMBER.fullmatch(text):
        if _NUMBER.fullmatch(text.replace(",", ".", 1)):
            raise model_error(
                f"'{text}' has a decimal comma", place, f"write {text.replace(',', '.')}"
            )
        raise model_error(f"'{text[:40]}' is not a number", place, "write it like 0.001 or 1e-3")
    value = float(text)
    if math.isinf(value) or (value == 0 and text.lower().partition("e")[0].strip("+-.0")):
        raise model_error(
            f"{text[:40]} is out of range", place, "numbers reach from 1e-308 to 1e308"
        )
    return value + 0.0  # The addition turns -0 into 0.


def parse_count(text: str, place: Place, what: str = "k") -> int:
    value = parse_number(text, place)
    if not value.is_integer():
        raise model_error(f"{what} must be a whole number, not {text}", place)
    return int(value)


def parse_truth(text: str, place: Place) -> bool:
    value = _TRUTH.get(text.strip().lower())
    if value is None:
        raise model_error(f"'{text[:40]}' is neither true nor false", place)
    return value


def format_number(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(value)).removesuffix(".0").replace("e-0", "e-").replace("e+", "e")
