"""Variogram models: read from a file, or fitted by the user's choices."""

from __future__ import annotations

from collections.abc import Sequence

from ...core.errors import InputError
from ...core.language import listing, tr
from ...core.progress import Progress, steps
from ...core.trend import TRENDS, trend_label
from ...core.variogram.files import load_variograms
from ...core.variogram.fit import VariogramFit, fit_variogram, model_warnings
from ...core.variogram.model import TRANSFORMS, Variogram
from ...core.variogram.shapes import SHAPES, shape_label
from ..form import Form
from ..run import Run
from .numbers import number_list, plain
from .wells import Wells

MODELS = (*SHAPES, "nugget")


def transform_labels() -> list[str]:
    return [tr("none"), tr("logarithm")]


def declare_variogram(form: Form, optional: bool = False, help: str = "") -> None:
    help = help or tr("A model file from Fit variogram or Define variogram.")
    form.model_file("VARIOGRAM", tr("Variogram model"), help, optional)


def declare_fields(form: Form) -> None:
    form.field(
        "FIELDS",
        tr("Value fields"),
        tr("What was measured: water levels or concentrations, one field for each parameter."),
        many=True,
        optional=False,
    )


def declare_fit_choices(form: Form) -> None:
    automatic = tr("automatic")
    form.choice(
        "MODEL",
        tr("Model"),
        tr("The variogram's shape. Automatic takes the one that best predicts left-out wells."),
        [automatic, *map(shape_label, MODELS)],
    )
    form.choice(
        "TREND",
        tr("Trend"),
        tr("A regional slope or bowl to remove first. Water levels usually have one."),
        [automatic, *map(trend_label, TRENDS)],
    )
    form.choice(
        "TRANSFORM",
        tr("Transform"),
        tr("Logarithms suit concentrations with a few very high values."),
        [automatic, *transform_labels()],
    )


def declare_parameter_weights(form: Form) -> None:
    form.text(
        "PARAMETER_WEIGHTS",
        tr("Weight of each parameter"),
        tr("In the parameters' order, as 2; 1, or by name, as As=2; Cl=1. Empty means equal."),
    )


def read_models(run: Run) -> list[Variogram]:
    return load_variograms(run.file("VARIOGRAM"), run.warn)


def warn_of_fits(run: Run, models: Sequence[Variogram]) -> None:
    for model in models:
        for doubt in model_warnings(model):
            run.warn(doubt)


def model_for(run: Run, models: Sequence[Variogram], field: str) -> Variogram:
    """The variable of that name; a file with a single variable serves any field."""
    for same in (str.__eq__, lambda a, b: plain(a) == plain(b)):
        for model in models:
            if same(model.name, field):
                return model
    if len(models) > 1:
        raise InputError(
            tr(
                "The model file has no variable '{name}'; it has {names}. "
                "Fit a variogram to this field, or choose one of those.",
                name=field,
                names=listing([model.name for model in models], 20),
            )
        )
    run.note(tr("The model of '{model}' is used for '{name}'.", model=models[0].name, name=field))
    return models[0]


def fit_fields(run: Run, wells: Wells, progress: Progress) -> list[VariogramFit]:
    fits = []
    for field, step in steps(value_fields(run), progress):
        fit = fit_variogram(
            wells.points,
            wells.values(field, for_fit=True),
            name=field,
            model=run.choice("MODEL", [None, *MODELS]),
            trend=run.choice("TREND", [None, *TRENDS]),
            transform=run.choice("TRANSFORM", [None, *TRANSFORMS]),
            progress=step,
        )
        for note in fit.notes:
            run.log(f"{field}: {note}")
        for doubt in fit.warnings:
            run.warn(doubt)
        fits.append(fit)
    return fits


def value_fields(run: Run) -> list[str]:
    fields = run.fields("FIELDS")
    if not fields:
        raise InputError(tr("Choose at least one value field."))
    return fields


def parameter_weights(run: Run, names: Sequence[str]) -> list[float] | None:
    text, what = run.text("PARAMETER_WEIGHTS").strip(), run.label("PARAMETER_WEIGHTS")
    if not text:
        return None
    if "=" in text:
        weights, keys = [1.0] * len(names), [plain(name) for name in names]
        for item in filter(
            str.strip, text.split(";" if ";" in text or text.count("=") == 1 else ",")
        ):
            name, _, value = item.rpartition("=")
            numbers = number_list(value + ";", what)
            if plain(name) not in keys or len(numbers) != 1:
                weights = []
                break
            weights[keys.index(plain(name))] = numbers[0]
    else:
        weights = number_list(text, what)
    if len(weights) != len(names) or min(weights) < 0 or not any(weights):
        raise InputError(
            tr(
                "'{what}' cannot be '{text}'. Give a weight of zero or more, not all zero, for "
                "each of: {names}.",
                what=what,
                text=text,
                names=listing(names, 20),
            )
        )
    return weights
