"""Adaptive integration over many decades of time, with all the points of a round in one call."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from ftbdd.engines.arrays import Floats

TOLERANCE = 1e-10
_DEGREE = 20
_MOST_ROUNDS = 60
_MOST_SPLITS = 20_000
_PANELS_AT_ONCE = 2**12
_INSIDE = 2e-14
"""How far inside its ends a panel is sampled, relative to the time: a curve may jump there."""

_NODES = chebyshev.chebpts2(_DEGREE + 1)
_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE))
_WEIGHTS = (2 / (1 - np.arange(0, _DEGREE + 1, 2) ** 2)) @ _COEFFICIENTS[::2]


def integrals(curves: Callable[[Floats], Floats], edges: Floats) -> Floats:
    """The integral of each row of `curves` from the first edge, which is above 0, to the last.

    The curves are non-negative, and jump only at the edges. The rule is Clenshaw-Curtis in the
    logarithm of the time. It samples the ends of each panel, so a monotone stretch can hide no
    steep change between its points. An integral that does not reach `TOLERANCE` is NaN.
    """
    return _adapted(curves, edges)[0]


def nodes(curves: Callable[[Floats], Floats], edges: Floats) -> tuple[Floats, Floats] | None:
    """The times and weights with which `integrals` ends, for further curves of the same kind."""
    found, starts, widths = _adapted(curves, edges)
    if np.isnan(found).any():
        return None
    times = _times(starts, widths)
    return times.ravel(), (times * widths[:, None] / 2 * _WEIGHTS).ravel()


def _adapted(curves: Callable[[Floats], Floats], edges: Floats) -> tuple[Floats, Floats, Floats]:
    """The integrals, and the starts and widths of the panels."""
    kept = []
    edges = edges[np.append(True, np.diff(edges) > 4 * _INSIDE * edges[1:])]
    starts, widths = edges[:-1], np.log1p(np.diff(edges) / edges[:-1])
    panels, allowed = len(starts), 8 * len(starts) + _MOST_SPLITS
    total = error = np.zeros(1)
    for remaining in range(_MOST_ROUNDS, 0, -1):
        parts = (slice(at, at + _PANELS_AT_ONCE) for at in range(0, len(starts), _PANELS_AT_ONCE))
        found = [_areas_and_errors(curves, starts[part], widths[part]) for part in parts]
        areas, errors = np.concatenate(found, axis=-1)
        with np.errstate(invalid="ignore", over="ignore"):
            share = (total + areas.sum(axis=1))[:, None] / panels
            split = (errors > TOLERANCE / 4 * (areas + share) + 1e-300).any(axis=0)
        panels += int(split.sum())
        split &= (widths > 8 * _INSIDE) & (remaining > 1) & (panels < allowed)
        total = total + areas[:, ~split].sum(axis=1)
        error = error + errors[:, ~split].sum(axis=1)
        kept.append(np.array([starts[~split], widths[~split]]))
        if not split.any():
            break
        starts, widths = starts[split], widths[split] / 2
        starts, widths = np.append(starts, starts * np.exp(widths)), np.tile(widths, 2)
    is_found = np.isfinite(total) & (error <= 10 * TOLERANCE * total + 1e-290)
    starts, widths = np.hstack(kept)
    return np.where(is_found, total, np.nan), starts, widths


def _times(starts: Floats, widths: Floats) -> Floats:
    inside = np.minimum(_INSIDE, widths / 4)[:, None]
    times: Floats = starts[:, None] * np.exp(inside + (widths[:, None] / 2 - inside) * (_NODES + 1))
    return times


def _areas_and_errors(curves: Callable[[Floats], Floats], starts: Floats, widths: Floats) -> Floats:
    """Each by row and panel."""
    times = _times(starts, widths)
    values = curves(times.ravel()).reshape(-1, *times.shape)
    with np.errstate(invalid="ignore", over="ignore"):
        values = values * times * widths[:, None] / 2
        return np.array([values @ _WEIGHTS, abs(values @ _COEFFICIENTS[-2:].T).sum(axis=-1)])
