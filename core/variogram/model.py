"""A variogram model: a nugget plus nested structures, for one named variable.

γ(h) = nugget + Σ c_u (1 - ρ_u(h / a_u)) for h > 0, and γ(0) = 0, with partial sills c, practical
ranges a, and the correlations ρ of `shapes.py`. The covariance is C(h) = sill - γ(h).
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from ..covariance import RandomField
from ..runtime import Floats, InputError, checked_number, distance, require_choice, tr
from ..space import SAME_PLACE, TRENDS, DriftSurface, Polynomial
from .sample import SampleVariogram
from .shapes import SHAPES, shape_label

# The order is that of the TRANSFORM parameters: only ever append.
TRANSFORMS = ("none", "log", "normal")
# Models of several variables, and of space and time, have no normal scores.
PLAIN_TRANSFORMS = TRANSFORMS[:2]
MEANS = ("known", "constant", "trend")
# Below this share of the sill, a nugget no longer steadies a smooth model's matrices.
STEADY_NUGGET = 1e-3


def turn_of(frame: Floats | None) -> float:
    """Degrees clockwise from the plane's north to that of the frame."""
    return 0.0 if frame is None else math.degrees(math.atan2(*np.linalg.inv(frame)[1]))


@dataclass(frozen=True)
class Structure:
    """One shape of a variogram, with its partial sill and practical range.

    Attributes
    ----------
    model : str
        "spherical", "exponential", "gaussian", "circular", "matern", "hole" or "power".
    partial_sill : float
        In squared units of the model's scale. A power structure has this value at its range.
    range : float
        The practical range in metres, along the azimuth.
    azimuth : float, default 0
        Of the longest range, in degrees clockwise from north.
    ratio : float, default 1
        The shortest range over the longest, from 0.001 to 1.
    smoothness : float, default 1.5
        Matérn's ν, from 0.1 to 10.
    exponent : float, default 1
        That of the power model, from 0.01 to 1.99.
    frame : array of shape (2, 2), optional
        Turns offsets on the points' plane into those that the azimuth is meant for. The tools set
        it from the CRS, and no file holds it.

    Examples
    --------
    >>> from wellrank.core import Structure, Variogram
    >>> valley = Structure("spherical", partial_sill=4, range=2000, azimuth=90, ratio=0.5)
    >>> Variogram([valley]).semivariance([1000, 1000], azimuth=[90, 0]).round(2).tolist()
    [2.75, 4.0]
    """

    model: str
    partial_sill: float
    range: float
    azimuth: float = 0.0
    ratio: float = 1.0
    smoothness: float = 1.5
    exponent: float = 1.0
    frame: Floats | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        require_choice(self.model, list(SHAPES), "model")
        for name, low, high in (
            ("partial_sill", 0.0, 1e100),
            ("range", 1e-9, 1e100),
            ("azimuth", -360.0, 360.0),
            ("ratio", 0.001, 1.0),
            ("smoothness", 0.1, 10.0),
            ("exponent", 0.01, 1.99),
        ):
            object.__setattr__(self, name, checked_number(getattr(self, name), name, low, high))

    @property
    def smooth(self) -> bool:
        return (
            self.model in ("gaussian", "hole")
            or (self.model == "matern" and self.smoothness > 0.5)
            or (self.model == "power" and self.exponent > 1)
        )

    @property
    def turn(self) -> float:
        return turn_of(self.frame)

    def isotropic(self, offsets: Floats) -> Floats:
        """Plane offsets in units of the range, stretched so that every direction is alike."""
        if self.ratio == 1:
            return offsets / self.range
        offsets = offsets if self.frame is None else offsets @ self.frame
        sin, cos = math.sin(math.radians(self.azimuth)), math.cos(math.radians(self.azimuth))
        x, y = offsets[..., 0], offsets[..., 1]
        return np.stack([x * sin + y * cos, (x * cos - y * sin) / self.ratio], -1) / self.range

    def separations(self, a: Floats, b: Floats) -> Floats:
        """The matrix of distances between two sets of points, in ranges."""
        # A local origin keeps the digits that large map coordinates would cost.
        origin = b[:1, :2] if len(b) else 0.0
        scaled: Floats = distance.cdist(
            self.isotropic(a[:, :2] - origin), self.isotropic(b[:, :2] - origin)
        )
        return scaled

    def paired_separations(self, a: Floats, b: Floats) -> Floats:
        """The same for points taken pair by pair."""
        unit = self.range
        if self.ratio != 1:
            origin = b.reshape(-1, b.shape[-1])[0, :2] if b.size else 0.0
            a, b, unit = self.isotropic(a[..., :2] - origin), self.isotropic(b[..., :2] - origin), 1
        x, y = a[..., 0] - b[..., 0], a[..., 1] - b[..., 1]
        x *= x
        y *= y
        x += y
        x *= unit**-2
        return np.sqrt(x, out=x)

    def correlation(self, separations: Floats) -> Floats:
        """The correlation at distances given in ranges. It may overwrite them."""
        shape = self.exponent if self.model == "power" else self.smoothness
        return SHAPES[self.model].correlation(separations, shape)


@dataclass(frozen=True, eq=False)
class Evidence:
    """What a fitted model was fitted to. It travels in the model file, for later reports."""

    sample: SampleVariogram
    wells: int
    structured: bool
    notes: tuple[str, ...] = ()
    # The sills were multiplied by this after the least-squares fit.
    scale: float = 1.0
    warnings: tuple[str, ...] = ()
    # The checks that it failed, and like facts, which belong beside any answer that it gives.
    caveats: tuple[str, ...] = ()
    # Evenly spaced quantiles of the data, which put an error of normal scores in real units.
    quantiles: tuple[float, ...] = ()
    # The kriged mean on the model's scale, where that is constant.
    mean: float | None = None

    @property
    def doubts(self) -> tuple[str, ...]:
        """Another name for `caveats`, and their key in a model file."""
        return self.caveats


@dataclass(frozen=True)
class ExternalDrift:
    """By the `name` of a field, or the path of a `raster`. The `surface` is found for each run."""

    name: str
    raster: str = ""
    surface: DriftSurface | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True)
class Variogram:
    """The spatial model of one variable, on the scale of its transform and around its trend.

    Attributes
    ----------
    structures : sequence of Structure
        They are summed. With none, the model is a pure nugget.
    nugget : float, default 0
        The semivariance between wells that almost touch, in squared units of the model's scale.
    name : str, default "value"
        That of the variable.
    transform : {"none", "log", "normal"}, default "none"
        The model's scale: the data's own, natural logarithms, or normal scores.
    trend : {"constant", "linear", "quadratic"}, default "constant"
        The form of the mean.
    evidence : Evidence, optional
        The record of the fit: its `sample` variogram, number of `wells`, `notes` and `caveats`.
    unit : str, default ""
        That of the data, for reports.
    drift : ExternalDrift, optional
        Something known everywhere, such as the ground's elevation, that the mean follows.
    screened : bool, default False
        Wells that their neighbours contradict were left out of the fit, so maps omit them too.
    sill : float
        The nugget plus the partial sills.
    range : float
        The longest practical range, in metres.

    Examples
    --------
    >>> from wellrank.core import Structure, Variogram
    >>> model = Variogram([Structure("spherical", partial_sill=4, range=2000)], nugget=1)
    >>> model.sill, model.semivariance([0, 1000, 3000]).round(2).tolist()
    (5.0, [0.0, 3.75, 5.0])
    """

    structures: Sequence[Structure]
    nugget: float = 0.0
    name: str = "value"
    transform: str = "none"
    trend: str = "constant"
    evidence: Evidence | None = field(default=None, compare=False, repr=False)
    unit: str = ""
    drift: ExternalDrift | None = None
    screened: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "structures", tuple(self.structures))
        object.__setattr__(self, "nugget", checked_number(self.nugget, "nugget"))
        require_choice(self.transform, TRANSFORMS, "transform")
        require_choice(self.trend, TRENDS, "trend")
        if self.sill < 1e-100:
            raise InputError(
                tr(
                    "The model of '{name}' has a sill of zero. "
                    "Give it a positive partial sill or nugget.",
                    name=self.name,
                )
            )

    @property
    def sill(self) -> float:
        """Nugget plus partial sills. A power structure counts with its value at its range."""
        return self.nugget + sum(s.partial_sill for s in self.structures)

    def scaled(self, factor: float) -> Variogram:
        """The same shape with every sill multiplied. Estimates and ranks do not change."""
        structures = [replace(s, partial_sill=s.partial_sill * factor) for s in self.structures]
        return replace(self, structures=structures, nugget=self.nugget * factor)

    @property
    def active(self) -> list[Structure]:
        """The structures with a positive sill."""
        return [s for s in self.structures if s.partial_sill > 0]

    @property
    def range(self) -> float:
        """The longest practical range; 0 for a pure nugget."""
        return max((s.range for s in self.active), default=0.0)

    @property
    def bounded(self) -> bool:
        """Whether it has a sill, as a power model has not."""
        return all(SHAPES[s.model].bounded for s in self.active)

    @property
    def reach(self) -> float:
        """The distance in metres beyond which the covariance is exactly zero; may be infinite."""
        return self.range if all(SHAPES[s.model].compact for s in self.active) else math.inf

    @property
    def smooth(self) -> bool:
        rough = self.nugget < STEADY_NUGGET * self.sill
        return rough and any(s.smooth for s in self.active)

    @property
    def analytic(self) -> bool:
        """Whether the covariance has no kink, and no narrow ridge, away from distance zero."""
        return all(not SHAPES[s.model].compact and s.ratio >= 0.15 for s in self.active)

    @property
    def label(self) -> str:
        return " + ".join(shape_label(s.model) for s in self.active) or shape_label("nugget")

    def semivariance(self, lags: ArrayLike, azimuth: ArrayLike | None = None) -> Floats:
        """γ at these distances: towards `azimuth`, or else along each structure's longest range."""
        h = np.atleast_1d(np.abs(np.asarray(lags, dtype=float)))
        gamma = np.where(h > SAME_PLACE, self.nugget, 0.0)
        for structure in self.active:
            angle = np.radians(
                structure.azimuth + structure.turn if azimuth is None else np.asarray(azimuth)
            )
            offsets = structure.isotropic(np.stack([h * np.sin(angle), h * np.cos(angle)], -1))
            scaled = np.hypot(offsets[..., 0], offsets[..., 1])
            gamma += structure.partial_sill * (1.0 - structure.correlation(scaled))
        return gamma.reshape(np.shape(lags))

    def covariance(self, a: Floats, b: Floats, nugget: bool = True) -> Floats:
        """sill - γ between two sets of points. The nugget counts at distance zero only."""
        return self._summed(lambda structure: structure.separations(a, b), nugget)

    def paired(self, a: Floats, b: Floats, nugget: bool = True) -> Floats:
        """The covariance of points taken pair by pair, in arrays that broadcast."""
        return self._summed(lambda structure: structure.paired_separations(a, b), nugget)

    def _summed(self, separations: Callable[[Structure], Floats], nugget: bool) -> Floats:
        def term(structure: Structure, added: float) -> Floats:
            scaled = separations(structure)
            same = np.flatnonzero(scaled <= SAME_PLACE / structure.range) if added else None
            values = structure.correlation(scaled)
            values *= structure.partial_sill
            if same is not None:
                values.flat[same] += added
            return values

        first, *others = self.active or [Structure("spherical", 0.0, 1.0)]
        total = term(first, self.nugget if nugget else 0.0)
        for structure in others:
            total += term(structure, 0.0)
        return total

    def variance(self, sites: Floats) -> Floats:
        return np.full(len(sites), self.sill)

    @property
    def sloping(self) -> bool:
        """Whether its mean differs from place to place."""
        return self.trend != "constant" or self.drift is not None

    def terms(self, around: Floats) -> Polynomial:
        """Those of its trend and of its external drift."""
        if self.drift and self.drift.surface is None:
            raise InputError(
                tr(
                    "The model of '{name}' follows the drift '{drift}'. Give its values too.",
                    name=self.name,
                    drift=self.drift.name,
                )
            )
        return Polynomial.around(around, self.trend, self.drift.surface if self.drift else None)

    def with_drift(self, surface: DriftSurface | None) -> Variogram:
        """The same model with these values of its external drift, if it has one."""
        return replace(self, drift=self.drift and replace(self.drift, surface=surface))

    def following(self, surface: DriftSurface | None) -> Variogram:
        """Another name for `with_drift`."""
        return self.with_drift(surface)

    def random_field(self, mean: str, around: Floats) -> RandomField:
        """This model with a mean that is "known", an unknown "constant", or its unknown "trend"."""
        require_choice(mean, MEANS, "mean")
        if mean != "known":
            return RandomField(
                self,
                self.terms(around) if mean == "trend" else Polynomial.around(around, "constant"),
            )
        if not self.bounded:
            raise InputError(
                tr(
                    "The power model of '{name}' has no sill, so its mean cannot be taken as "
                    "known. Choose an unknown mean, or a model with a sill.",
                    name=self.name,
                )
            )
        return RandomField(self)


def as_models(models: Variogram | Sequence[Variogram]) -> list[Variogram]:
    listed = list(models) if isinstance(models, Sequence) else [models]
    if not listed or not all(isinstance(model, Variogram) for model in listed):
        raise InputError(tr("Give a variogram model, or a list of them, one for each parameter."))
    return listed
