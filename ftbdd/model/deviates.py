"""Random deviates: the mean of each, for point analyses, and its quantiles, for sampling."""

from typing import Any

import numpy as np

from ftbdd.model.signature import NON_NEGATIVE, POSITIVE, Argument, Domain, Operator, Value


def _special() -> Any:
    import scipy.special

    return scipy.special


def _lognormal(level: Value, mean: Value, error_factor: Value, confidence: Value) -> Any:
    sigma = np.log(error_factor) / _special().ndtri(confidence)
    return mean * np.exp(sigma * (_special().ndtri(level) - sigma / 2))


def _bins(arguments: tuple[Value, ...]) -> tuple[Any, Any, Any]:
    """The lower bounds, the upper bounds and the weights, with the bins along the last axis."""
    table = np.stack(np.broadcast_arrays(*arguments), axis=-1)
    upper = table[..., 1::2]
    return np.concatenate([table[..., :1], upper[..., :-1]], axis=-1), upper, table[..., 2::2]


def _histogram_is_valid(*arguments: Value) -> Any:
    lower, upper, weights = _bins(arguments)
    return (lower < upper).all(axis=-1) & (weights.sum(axis=-1) > 0)


def _histogram_mean(*arguments: Value) -> Any:
    lower, upper, weights = _bins(arguments)
    return (weights * (lower + upper) / 2).sum(axis=-1) / weights.sum(axis=-1)


def _histogram(level: Value, *arguments: Value) -> Any:
    lower, upper, weights = _bins(arguments)
    left = level * weights.sum(axis=-1)
    value = lower[..., 0]
    for index in range(weights.shape[-1]):
        weight, width = weights[..., index], upper[..., index] - lower[..., index]
        value = value + width * np.where(weight > 0, np.clip(left / weight, 0, 1), left > 0)
        left = left - weight
    return value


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
        (Argument("", "bound"), Argument("", "bound"), Argument("", "weight", NON_NEGATIVE)),
        _histogram_mean,
        repeat=2,
        condition=(_histogram_is_valid, "a histogram needs rising bounds and some weight"),
        quantile=_histogram,
    ),
}
