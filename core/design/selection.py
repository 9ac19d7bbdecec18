"""The selection engine: successive inclusions, each the best well given those before it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Flags, Floats
from .kalman import KalmanFilter

TIE = 1e-9
# A gain this far below the first variance changes no digit of the result.
_NEGLIGIBLE = 1e-15


@dataclass(frozen=True, eq=False)
class Rules:
    """What steers the order, besides the gain."""

    keep: Flags
    well_weights: Floats
    coverage: Floats | None = None
    coverage_weight: float = 0.0
    worst: bool = False


def inclusions(filters: Sequence[KalmanFilter], weights: Floats, rules: Rules) -> Iterator[int]:
    """Yield every well in turn, once the filters have read it.

    The objective is the sum of the filters' mean variances times `weights`.
    """
    free = np.ones(len(rules.keep), dtype=bool)
    weighted = [(kalman, weight) for kalman, weight in zip(filters, weights) if weight > 0]
    kept_left = int(rules.keep.sum())
    for _ in range(len(free)):
        allowed = free & rules.keep if kept_left > 0 else free
        starting = [(kalman, weight) for kalman, weight in weighted if kalman.unknown_terms]
        if starting:
            well = _best(_starting_gains(starting, allowed), allowed, rules)
        else:
            gains = weighted[0][1] * weighted[0][0].gains()
            for kalman, weight in weighted[1:]:
                gains += weight * kalman.gains()
            gains[gains < _NEGLIGIBLE] = 0.0
            if rules.worst and kept_left <= 0:
                well = int(np.argmin(np.where(allowed, gains, np.inf)))
            else:
                well = _best(gains, allowed, rules)
        for kalman in filters:
            kalman.read(well)
        free[well] = False
        kept_left -= 1
        yield well


def _starting_gains(weighted: Sequence[tuple[KalmanFilter, float]], allowed: Flags) -> Floats:
    """A stand-in for the infinite gains while some drift is not yet fixed.

    It is 1 for the well that leaves the least finite variance, and falls as that grows.
    """
    fixed = np.sum([kalman.fixes_drift() for kalman, _ in weighted], axis=0)
    most = fixed[allowed].max()
    if most == 0:
        return np.zeros(len(allowed))
    parts = np.nansum([weight * kalman.finite_parts() for kalman, weight in weighted], axis=0)
    parts = np.where(allowed & (fixed == most), parts, np.inf)
    gains: Floats = 1 / (1 + parts - parts.min())
    return gains


def _best(gains: Floats, allowed: Flags, rules: Rules) -> int:
    """The well of highest merit. A tie goes to the earlier row, as do wells with nothing to add."""
    gains = gains * allowed
    largest = gains.max()
    if largest <= 0:
        return int(allowed.argmax())
    merit = gains
    if rules.coverage_weight and rules.coverage is not None:
        coverage = rules.coverage / (rules.coverage[allowed].max() or 1.0)
        merit = (1 - rules.coverage_weight) * gains / largest + rules.coverage_weight * coverage
        merit *= gains > 0
    merit = merit * rules.well_weights
    best = merit.max()
    if best <= 0:
        merit, best = gains, largest
    return int((merit >= best * (1 - TIE)).argmax())
