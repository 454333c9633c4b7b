"""Notebooks ask an object itself for its HTML. This passes that on, so that the types know nothing of display."""

from collections.abc import Callable
from typing import ClassVar


class ShownInNotebooks:
    html_of: ClassVar[Callable[[object], str]]
    """Set by the package, before any other module loads."""

    def _repr_html_(self) -> str:
        return ShownInNotebooks.html_of(self)
