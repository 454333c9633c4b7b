"""The variables that a file holds, as the readers of code and of arrays hand them on."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Doubt:
    """A variable whose value only running the code would tell; see `code.values.Unknown`."""

    cause: str
    from_taps: bool
    replaces: bool


@dataclass(frozen=True)
class Scope:
    """The variables of a file, or of one function or branch of it.

    labels      the function's name and the branches taken
    used        the variables that went into others
    optional    whether it is only what is left when no branch is taken
    others      a function's variables besides its results, for the user to pick
    """

    variables: Mapping[str, Any]
    labels: tuple[str, ...] = ()
    used: frozenset[str] = frozenset()
    assumed: tuple[str, ...] = ()
    optional: bool = False
    is_code: bool = False
    others: Mapping[str, Any] = field(default_factory=dict)
