"""The one exception that stands for a user's mistake."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Bad input. The message is one line that names the cause."""


def quoted(value: object, limit: int = 40) -> str:
    """A user's value, fit for a one-line message."""
    text = repr(value)
    return text if len(text) <= limit else text[: limit - 3] + "..."


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Says where a mistake was made."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
