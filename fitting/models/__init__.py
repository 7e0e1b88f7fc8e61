"""The catalogue. To add a model, put it in the `MODELS` tuple of a module or package in this folder."""

from collections.abc import Mapping
from functools import cache
from importlib import import_module
from pkgutil import iter_modules

from fitting.errors import FitError
from fitting.models.definition import Model


@cache
def catalogue() -> Mapping[str, Model]:
    modules = (import_module(f"{__name__}.{module.name}") for module in iter_modules(__path__))
    return {model.name: model for module in modules for model in getattr(module, "MODELS", ())}


def model_named(name: str) -> Model:
    if name not in catalogue():
        raise FitError(f"There is no model {name!r}. Choose from: {', '.join(sorted(catalogue()))}.")
    return catalogue()[name]
