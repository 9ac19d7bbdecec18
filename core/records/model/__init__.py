"""The structural time-series model of a network's records, with its filter and smoother."""

from .estimates import NORMAL_90, estimate, pattern_variance
from .filter import RecordFilter
from .forecast import ClusterCovariance, Forecast, ForecastRounds
from .model import (
    FEWEST_CHANGES,
    FEWEST_TOGETHER,
    RecordModel,
    changes_in,
    fit_model,
    prefers_logarithms,
    require_changes,
    screen_history,
)
from .screening import Suspects, usual_changes
from .smoother import KalmanSmoother
from .structural import StructuralParameters, decay_days

__all__ = [
    "FEWEST_CHANGES",
    "FEWEST_TOGETHER",
    "NORMAL_90",
    "ClusterCovariance",
    "Forecast",
    "ForecastRounds",
    "KalmanSmoother",
    "RecordFilter",
    "RecordModel",
    "StructuralParameters",
    "Suspects",
    "changes_in",
    "decay_days",
    "estimate",
    "fit_model",
    "pattern_variance",
    "prefers_logarithms",
    "require_changes",
    "screen_history",
    "usual_changes",
]
