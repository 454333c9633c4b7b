"""The variables that a file holds, as the readers of code and of arrays hand them on."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, eq=False)
class Unknown:
    """A value that only running the code would tell.

    cause       where and why
    from_taps   whether a vector went into it
    replaces    whether its variable held taps before
    views       the arrays and lists that it may be, hold, or be a view of
    argument    the vector that was written out in the call that gave it, as in Filter([1, 1], 0)
    """

    cause: str
    from_taps: bool = False
    replaces: bool = False
    views: tuple[Any, ...] = ()
    argument: Any = None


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
