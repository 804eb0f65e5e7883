"""
The format of saved objects.

A pickle is a call of :func:`load` with a format version, a kind and plain data: tuples, strings,
numbers, Sage's fields and their elements, and our parents. It names no other function or class of
this package, so everything but the name ``sage_dalg._saving.load`` may move.

To change the data of a kind, raise :data:`VERSION`, convert the older data in :func:`load`, and add
a fixture in ``tests/saved/`` beside the old ones. Version 2 only adds kinds and trailing fields to version 1.
"""

from collections.abc import Callable
from typing import Any, TypeVar

VERSION = 2
Loader = TypeVar("Loader", bound=Callable[..., Any])
_LOADERS: dict[str, Callable[..., Any]] = {}


def saved(kind: str, *data: Any) -> tuple[Any, ...]:
    """Return the value of ``__reduce__`` for an object that the loader of ``kind`` makes from ``data``."""
    return load, (VERSION, kind, *data)


def loader(kind: str) -> Callable[[Loader], Loader]:
    """Register the decorated function as the loader of ``kind``."""

    def register(function: Loader) -> Loader:
        _LOADERS[kind] = function
        return function

    return register


def load(version: int, kind: str, *data: Any) -> Any:
    if version > VERSION:
        raise ValueError(f"this was saved in format {version}, and this sage_dalg reads up to {VERSION}; upgrade it")
    return _LOADERS[kind](*data)
