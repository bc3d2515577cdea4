"""Reading a study from a path or from its text."""

import warnings
from collections.abc import Mapping
from os import PathLike

import numpy as np

from . import _core

Source = str | PathLike[str]
Settings = Mapping[str, object]


class StudyWarning(UserWarning):
    """Something that the `sfm` command would print as a warning."""


def expression(value: object) -> str:
    """A value in the study language. A string is taken as written there, such as "12 dB"."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple | range):
        return "[" + ", ".join(map(expression, value)) + "]"
    if isinstance(value, complex):
        return f"({value.real!r} + ({value.imag!r}i))"
    if isinstance(value, bool) or value is None:
        return str(value).lower()
    if isinstance(value, str | int | float):
        return str(value)
    raise TypeError(f"a study has no value of the type {type(value).__name__}")


def load(study: Source, settings: Settings | None) -> _core.Study:
    """A string is the study's text if it has a brace, a quotation mark or several lines, and otherwise a path."""
    overrides = [f"{name}={expression(value)}" for name, value in (settings or {}).items()]
    if isinstance(study, str) and (not study or any(mark in study for mark in '{"\n')):
        loaded = _core.Study("study.sfm", study, overrides)
    else:
        loaded = _core.Study(study, None, overrides)
    warn(loaded.warnings(), 4)
    return loaded


def warn(messages: list[str], depth: int) -> None:
    for message in messages:
        warnings.warn(message, StudyWarning, stacklevel=depth)


def check_row(row: int) -> int:
    if row < 0:
        raise ValueError(f"there is no row {row}: rows are counted from 0")
    return row
