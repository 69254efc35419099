"""Exceptions and warnings."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Literal

Cause = Literal["timeout", "max_memory", "cancelled", "worker"]

_CAUSES: dict[Cause, str] = {
    "timeout": "timeout",
    "max_memory": "max_memory",
    "cancelled": "Ctrl-C or cancel()",
    "worker": "the loss of its workers",
}


class Error(Exception):
    """The base of Trapline's exceptions."""

    __module__ = "trapline"


class InputError(Error, ValueError):
    """A model or an argument was refused. The message names the cause and the place."""

    __module__ = "trapline"


class SearchStopped(Error):
    """A search gave up before it had the whole answer.

    `cause` is "timeout", "max_memory", "cancelled" or, in a screen, "worker".
    """

    __module__ = "trapline"

    def __init__(self, message: str, cause: Cause) -> None:
        super().__init__(message, cause)
        self.cause = cause

    def __str__(self) -> str:
        return str(self.args[0])


class ModelWarning(UserWarning):
    """A note on how a model was read or written, or on an argument that has no effect."""

    __module__ = "trapline"


def stopped_by(cause: Cause) -> str:
    """How every message about a stopped search opens."""
    return f"INCOMPLETE: stopped by {_CAUSES[cause]}"


@contextmanager
def blame(option: str) -> Iterator[None]:
    """Names the argument in any `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{option}: {error}") from None


def warn(notes: Iterable[str]) -> None:
    """Gives the notes as warnings on the first line outside this package."""
    for note in notes:
        frame: FrameType | None = sys._getframe()
        level = 1
        while frame is not None and frame.f_globals.get("__package__") == __package__:
            frame, level = frame.f_back, level + 1
        warnings.warn(note, ModelWarning, stacklevel=level)
