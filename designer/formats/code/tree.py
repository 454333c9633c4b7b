"""The syntax tree that all the languages share, and the limits on its size."""

import re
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
    """An expression or a statement. `constructs` lists the kinds that are followed.

    Any other is `opaque`, with a text that names the construct and the parts whose effects count.
    """

    kind: str
    place: str
    parts: tuple["Node", ...] = ()
    text: str = ""
    depth: int = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "depth", 1 + max((part.depth for part in self.parts), default=0))
        if self.depth > MAX_DEPTH:
            raise InputError(f"{self.place}: the code nests deeper than {MAX_DEPTH} levels")

    def walk(self, into_functions: bool = True) -> Iterator["Node"]:
        """The node and all its parts, in the order of the text."""
        waiting = [self]
        while waiting:
            node = waiting.pop()
            yield node
            if into_functions or node.kind not in ("function", "lambda"):
                waiting += reversed(node.parts)

    @property
    def is_lone_word(self) -> bool:
        """A name, or a call of one with no arguments. In MATLAB either may run a script."""
        return self.kind == "name" or (self.kind == "call" and [part.kind for part in self.parts] == ["name"])

    @property
    def is_list(self) -> bool:
        return self.kind in ("brackets", "list", "tuple") or (self.kind == "call" and self.parts[0].text == "c")

    def names(self) -> set[str]:
        return {node.text for node in self.walk() if node.kind == "name"}

    def roots(self) -> list[str]:
        """The variables that an assignment to this node changes: `a` for a.b(1), and both for [a, b]."""
        if self.kind in ("call", "index", "cell", "field"):
            return self.parts[0].roots()
        return [self.text] if self.kind == "name" else [name for part in self.parts for name in part.roots()]


def place_of(line: int, column: int) -> str:
    return f"line {line}, column {column}"


def writes_taps(node: Node) -> bool:
    """Whether a vector is written out in it. A tuple of names alone, as in `for k, tap in`, is none."""
    for part in node.walk():
        entries = [entry for entry in part.parts if entry.kind != "separator"]
        if part.is_list and len(entries) > 1 and (part.kind != "tuple" or any(e.kind != "name" for e in entries)):
            return True
    return False


def assigned(target: Node) -> Node:
    """An assignment of something that is not understood."""
    return Node("assign", target.place, (target, Node("opaque", target.place)), "=")


def some_taps(place: str) -> Node:
    """A vector whose entries are not understood."""
    return Node("list", place, (Node("opaque", place),) * 2)


def unparsed(text: str, place: str, error: BadSyntax) -> Node:
    """A statement that does not parse. It may change each variable that it names, and set each word before a `=`."""
    # R's names may have dots.
    words = re.findall(r"[^\W\d]\w*", text) + re.findall(r"[^\W\d]\w*\.[\w.]+", text)
    before_last_sign = re.findall(r"(?s)^(?:.*->.*|.*(?:(?<![=!<>~])=(?!=)|<-)|\W*[\w.]*)", text)[0]
    targets = set(re.findall(r"[\w.]+", before_last_sign) + re.findall(r"\w+", before_last_sign)).intersection(words)
    parts = [Node("mention", place, text=name) for name in words]
    parts += [assigned(Node("name", place, text=name)) for name in targets]
    if re.search(r"\b(global|nonlocal)\b|<<-|->>", text):
        parts.append(Node("command", place, text=" ".join(["global", *words])))
    if "return" in words:
        parts.append(Node("return", place))
    if re.search(r"\.[0-9]+[ ,;]+-? ?[0-9.]|[\[(] ?-? ?[0-9.]+[ ,;]+-? ?[0-9.]", text):
        parts.append(some_taps(place))
    if re.search(r"\.[0-9]+[ ,;]+-? ?[0-9]*\.[0-9]", text):
        parts.append(Node("decimals", place))
    return Node("unparsed", place, tuple(parts), f"a statement that does not parse ({error})")
