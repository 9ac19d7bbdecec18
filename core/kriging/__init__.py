"""The kriging solver, and what is built on it."""

from . import farfield, large
from .blocks import BlockField
from .curves import largest_variances, mean_and_largest_variances
from .estimation import (
    KINDS,
    Estimates,
    Estimator,
    Kriging,
    automatic_kind,
    drift_at_wells,
    kind_label,
    neighbourhood_of,
    untransformed,
    with_drift_at_targets,
    with_drift_at_wells,
)
from .large import (
    bordered_inverse,
    filled,
    inverse,
    inverse_root,
    precision_of,
    symmetric_inverse,
)
from .local import LocalVariance
from .moving import MovingKriging
from .neighbours import Neighbourhood, Search, automatic_neighbourhood
from .system import JITTER, Kriged, KrigingSystem, anchor_rows
from .validation import MSSE_BAND, Validation, held_out, leave_one_out

__all__ = [
    "JITTER",
    "KINDS",
    "MSSE_BAND",
    "BlockField",
    "Estimates",
    "Estimator",
    "Kriged",
    "Kriging",
    "KrigingSystem",
    "LocalVariance",
    "MovingKriging",
    "Neighbourhood",
    "Search",
    "Validation",
    "anchor_rows",
    "automatic_kind",
    "automatic_neighbourhood",
    "bordered_inverse",
    "drift_at_wells",
    "farfield",
    "filled",
    "held_out",
    "inverse",
    "inverse_root",
    "kind_label",
    "large",
    "largest_variances",
    "leave_one_out",
    "mean_and_largest_variances",
    "neighbourhood_of",
    "precision_of",
    "symmetric_inverse",
    "untransformed",
    "with_drift_at_targets",
    "with_drift_at_wells",
]
