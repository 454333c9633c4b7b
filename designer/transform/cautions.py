"""Warnings that point to the user's own line."""

import inspect
import warnings

_WRAPPERS = ("designer", "torch")


def caution(message: str) -> None:
    """Warns at the innermost caller outside this package and PyTorch, however many frames those have put between."""
    frame = inspect.currentframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in _WRAPPERS:
        frame = frame.f_back
        level += 1
    warnings.warn(message, stacklevel=level)
