"""The part of the package that must be documented in full."""

import inspect

from gramind import Model
from gramind.loading import _KINDS, _model_class


def model_kinds():
    return [Model, *map(_model_class, _KINDS)]


def public_methods(kind):
    """The names of a class's public methods, its own and those that it inherits."""
    methods = inspect.getmembers(kind, inspect.isroutine)
    return [name for name, method in methods if callable(method) and not name.startswith("_")]
