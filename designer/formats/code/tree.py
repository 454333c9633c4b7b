"""The syntax tree that all the languages share, and the limits on its size."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from designer.errors import InputError

MAX_CHARACTERS = 1_000_000
MAX_TOKENS = 100_000
MAX_BRACKETS = 32
MAX_DEPTH = 200
"""A sum is as deep as it has terms."""


class BadSyntax(InputError):
    """The text is not in the language that was tried. It may be in another, or be a table."""


@dataclass(frozen=True, eq=False)
class Node:
    """An expression or a statement. `expressions` and `statements` have a method for each kind."""

    kind: str
    place: str
    parts: tuple["Node", ...] = ()
    text: str = ""
    depth: int = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "depth", 1 + max((part.depth for part in self.parts), default=0))
        if self.depth > MAX_DEPTH:
            raise InputError(f"{self.place}: the code nests deeper than {MAX_DEPTH} levels")

    def walk(self) -> Iterator["Node"]:
        waiting = [self]
        while waiting:
            yield (node := waiting.pop())
            waiting += reversed(node.parts)

    def names(self) -> set[str]:
        return {node.text for node in self.walk() if node.kind == "name"}

    def roots(self) -> list[str]:
        """The variables that an assignment to this node changes: `a` for a.b(1), and both for [a, b]."""
        if self.kind in ("call", "index", "cell", "field"):
            return self.parts[0].roots()
        return [self.text] if self.kind == "name" else [name for part in self.parts for name in part.roots()]


def place_of(line: int, column: int) -> str:
    return f"line {line}, column {column}"
