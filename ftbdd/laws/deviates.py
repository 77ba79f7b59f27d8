"""Random deviates: the mean of each, for point analyses, and its quantiles, for sampling."""

from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np

from ftbdd.laws.signature import NON_NEGATIVE, POSITIVE, Argument, Domain, Operator, Value


def _special() -> Any:
    import scipy.special

    return scipy.special


def _lognormal(level: Value, mean: Value, error_factor: Value, confidence: Value) -> Any:
    sigma = np.log(error_factor) / _special().ndtri(confidence)
    return mean * np.exp(sigma * (_special().ndtri(level) - sigma / 2))


def _histogram_mean(*arguments: Value) -> Value:
    bounds, values = (arguments[0], *arguments[1::2]), arguments[2::2]
    areas = ((high - low) * x for (low, high), x in zip(pairwise(bounds), values, strict=True))
    return sum(areas) / (bounds[-1] - bounds[0])


def _histogram(level: Value, *arguments: Value) -> Value:
    bounds, values = (arguments[0], *arguments[1::2]), arguments[2::2]
    point, drawn = bounds[0] + level * (bounds[-1] - bounds[0]), values[0]
    for low, value in zip(bounds, values, strict=False):
        drawn = np.where(point > low, value, drawn)
    return drawn


def _bounds_rise(*arguments: Value) -> Any:
    steps = (low < high for low, high in pairwise((arguments[0], *arguments[1::2])))
    return reduce(np.logical_and, steps)


def _triangular(level: Value, low: Value, mode: Value, high: Value) -> Any:
    width = high - low
    rising = low + np.sqrt(level * width * (mode - low))
    falling = high - np.sqrt((1 - level) * width * (high - mode))
    return np.where(level * width < mode - low, rising, falling)


def _loguniform_mean(low: Value, high: Value) -> Any:
    growth = (high - low) / low
    return np.where(growth > 0, (high - low) / np.log1p(growth), low)


_LOW, _HIGH = Argument("low", "lower bound"), Argument("high", "upper bound")
_IN_ORDER = np.less_equal, "the lower bound is above the upper bound"

DEVIATES: dict[str, Operator] = {
    "uniform": Operator(
        "deviate",
        (_LOW, _HIGH),
        lambda low, high: (low + high) / 2,
        condition=_IN_ORDER,
        quantile=lambda level, low, high: low + level * (high - low),
    ),
    "loguniform": Operator(
        "deviate",
        (_LOW._replace(domain=POSITIVE), _HIGH._replace(domain=POSITIVE)),
        _loguniform_mean,
        condition=_IN_ORDER,
        quantile=lambda level, low, high: low ** (1 - level) * high**level,
    ),
    "triangular": Operator(
        "deviate",
        (_LOW, Argument("mode", "mode"), _HIGH),
        lambda low, mode, high: (low + mode + high) / 3,
        condition=(
            lambda low, mode, high: (low <= mode) & (mode <= high),
            "a triangular deviate takes its lower bound, its mode and its upper bound, in order",
        ),
        quantile=_triangular,
    ),
    "normal": Operator(
        "deviate",
        (Argument("mean", "mean"), Argument("sd", "standard deviation", NON_NEGATIVE)),
        lambda mean, _: mean,
        quantile=lambda level, mean, sd: mean + sd * _special().ndtri(level),
    ),
    "lognormal": Operator(
        "deviate",
        (
            Argument("mean", "lognormal mean", NON_NEGATIVE),
            Argument("error_factor", "error factor", Domain(1, 1e300, "1 or more")),
            Argument("level", "level", Domain(0.5 + 1e-9, 1 - 1e-15, "between 0.5 and 1"), 0.95),
        ),
        lambda mean, *_: mean,
        positional=0,
        quantile=_lognormal,
    ),
    "lognormal_log": Operator(
        "deviate",
        (Argument("mu", "mean of the logarithm"), Argument("sigma", "sigma", NON_NEGATIVE)),
        lambda mu, sigma: np.exp(mu + sigma * sigma / 2),
        positional=0,
        quantile=lambda level, mu, sigma: np.exp(mu + sigma * _special().ndtri(level)),
    ),
    "gamma": Operator(
        "deviate",
        (Argument("shape", "gamma shape", POSITIVE), Argument("scale", "gamma scale", POSITIVE)),
        np.multiply,
        positional=0,
        quantile=lambda level, shape, scale: scale * _special().gammaincinv(shape, level),
    ),
    "beta": Operator(
        "deviate",
        (Argument("alpha", "shape alpha", POSITIVE), Argument("beta", "shape beta", POSITIVE)),
        lambda alpha, beta: alpha / (alpha + beta),
        quantile=lambda level, alpha, beta: _special().betaincinv(alpha, beta, level),
    ),
    "histogram": Operator(
        "deviate",
        (Argument("", "bound"), Argument("", "bound"), Argument("", "value")),
        _histogram_mean,
        repeat=2,
        condition=(_bounds_rise, "the bounds of a histogram must rise"),
        quantile=_histogram,
    ),
}
