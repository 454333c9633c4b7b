"""The exceptions that stand for a user's mistake."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Bad input. The message is one line that names the cause."""


PAIR_KIND = "dual-tree"
"""The "kind" in a pair's JSON."""

_NOT_A_BANK = (
    "a dual tree is a pair of banks, and a single bank is needed here; "
    "`designer export --tree 1`, or pair.trees[0], gives one of its trees"
)


class PairGiven(InputError):
    """A dual tree was found where a bank was asked for. Whoever can use a pair catches this.

    What was `found` is a Pair, its JSON, or the readings of a file's two banks. So a pipe need not be read twice.
    """

    def __init__(self, message: str = _NOT_A_BANK, found: object = None) -> None:
        super().__init__(message)
        self.found = found


def quoted(value: object, limit: int = 40) -> str:
    """A user's value, fit for a one-line message."""
    text = repr(value)
    return text if len(text) <= limit else text[: limit - 3] + "..."


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Says where a mistake was made."""
    try:
        yield
    except PairGiven as error:
        error.args = (f"{place}: {error}",)
        raise
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
