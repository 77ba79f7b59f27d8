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


DEVIATES: dict[str, Operator] = {
    "uniform": Operator(
        "deviate",
        (Argument("low", "lower bound"), Argument("high", "upper bound")),
        lambda low, high: (low + high) / 2,
        condition=(np.less_equal, "the lower bound is above the upper bound"),
        quantile=lambda level, low, high: low + level * (high - low),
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
