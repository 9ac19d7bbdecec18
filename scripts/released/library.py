"""The interface of `wellrank.core`: its names, and all that a script can reach from a result.

An object whose class is not public is recorded by the way to it, as `Review.proof.schedule`, so
that its class and its module may be renamed.
"""

from __future__ import annotations

import dataclasses
import inspect
from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any

# Operators that a script may use on a result, as in len(mesh).
_OPERATORS = ("__len__", "__iter__", "__getitem__", "__call__")
# Scripts may hold these attributes, but what is inside them is no part of the interface.
_OPAQUE = (
    "Review.plan",
    "Review.changes",
    "Review.proof.hidden",
    "Review.proof.holdout",
    "Review.backtest.hidden",
    "Review.backtest.holdout",
)


def describe_core(core: Any, results: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """`results` has what each function returned. A comma in a key starts the name of a variant."""
    public = {name: getattr(core, name) for name in core.__all__}
    walk = _Walk(public)
    bases = {}
    for name, thing in public.items():
        if inspect.isclass(thing) and issubclass(thing, BaseException):
            bases[name] = [base.__name__ for base in thing.__mro__[1:-2]]
        elif callable(thing):
            walk.signatures[name] = signature_text(thing)
    for call, result in results.items():
        walk.visit(call.split(",")[0] + "()", result)
    return {
        "names": {"core": sorted(public)},
        "bases of errors": bases,
        "signatures": walk.signatures,
        "attributes": {path: sorted(names) for path, names in walk.attributes.items()},
        "classes": {path: sorted(names) for path, names in walk.classes.items()},
    }


def signature_text(function: Callable[..., Any]) -> str:
    """As `wells, values, *, name=`, where `=` marks a parameter that has a default."""
    words: list[str] = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind == parameter.KEYWORD_ONLY and not any("*" in word for word in words):
            words.append("*")
        stars = {parameter.VAR_POSITIONAL: "*", parameter.VAR_KEYWORD: "**"}.get(parameter.kind, "")
        default = "" if parameter.default is parameter.empty else "="
        words.append(stars + parameter.name + default)
    return ", ".join(words)


class _Walk:
    """Follows public attributes from results, and notes what it meets by path."""

    def __init__(self, public: Mapping[str, Any]) -> None:
        self.signatures: dict[str, str] = {}
        self.attributes: dict[str, set[str]] = defaultdict(set)
        self.classes: dict[str, set[str]] = defaultdict(set)
        self._public = public
        # The objects are held, as a freed one's id could be used again.
        self._visited: dict[tuple[str, int], Any] = {}

    def visit(self, path: str, value: Any, owners: tuple[type, ...] = ()) -> None:
        if path in _OPAQUE:
            return
        kind = type(value)
        if kind.__module__.split(".")[0] != "wellrank":
            if isinstance(value, (list, tuple, dict)):
                for item in value.values() if isinstance(value, dict) else value:
                    self.visit(f"{path}[]", item, owners)
            return
        names = [
            name
            for name, thing in self._public.items()
            if inspect.isclass(thing) and isinstance(value, thing)
        ]
        if names:
            self.classes[path].update(names)
        if kind not in owners:
            for start in names or [path]:
                self._note_members(start, value, (*owners, kind))

    def _note_members(self, path: str, value: Any, owners: tuple[type, ...]) -> None:
        if (path, id(value)) in self._visited:
            return
        self._visited[path, id(value)] = value
        fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
        for name in sorted({*dir(value), *(field.name for field in fields)}):
            if name.startswith("_") and name not in _OPERATORS:
                continue
            try:
                member = getattr(value, name)
            except AttributeError:
                # An old name that leads to nothing is as good as lost.
                continue
            if inspect.ismethod(member) or _is_static(value, name):
                self.signatures[f"{path}.{name}"] = signature_text(member)
            elif not inspect.isroutine(member) and not name.startswith("_"):
                self.attributes[path].add(name)
                self.visit(f"{path}.{name}", member, owners)


def _is_static(value: Any, name: str) -> bool:
    return isinstance(inspect.getattr_static(value, name, None), staticmethod)
