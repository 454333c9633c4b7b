"""C's declarations: what a type makes of an initialiser, and which later statements spoil it."""

import re
from typing import Any

from designer.formats.code.assignments import Assigner
from designer.formats.code.numbers import Scalar, Unclear, number_of
from designer.formats.code.operators import as_real
from designer.formats.code.path import Execution
from designer.formats.code.tree import Node, writes_taps
from designer.formats.code.values import check_size, holds_taps, integer_of
from designer.formats.scope import Unknown

_INTEGER = re.compile(r"\b(u?int|short|long|char|(un)?signed|bool|size_t|u?int\w*_t|q[0-9]+_t)\b")


class Declarer(Assigner):
    def __init__(self, language: str) -> None:
        super().__init__(language)
        self.structures: dict[str, Node] = {}

    def run_structure(self, node: Node, path: Execution) -> None:
        self.structures[node.text] = node

    def run_changes(self, node: Node, path: Execution) -> None:
        """A variable is named outside its declaration. The parts say how, and count its indices."""
        how, *indices = node.parts
        entry = path.variables.get(node.text)
        for _ in indices:
            entry = entry[0] if isinstance(entry, list) and entry else entry
        is_reached = how.text == "an assignment" or isinstance(entry, list | dict)
        if is_reached and node.text in path.variables.keys() - path.constant and path.holds_data(node.text):
            path.forget([node.text], Unknown(f"{node.place}: {how.text} may change it; declare it const"))

    def run_declare(self, node: Node, path: Execution) -> None:
        target, source = node.parts
        sizes: list[Node | None] = []
        while target.kind == "index":
            sizes.insert(0, target.parts[1] if len(target.parts) > 1 else None)
            target = target.parts[0]
        path.wrote |= writes_taps(source)
        value = self.value(source, path)
        try:
            if target.text in path.own and path.holds_data(target.text):
                raise Unclear("it is declared twice")
            if not isinstance(value, Unknown):
                # A size only adds zeros at the end, so one that is unknown does no harm.
                known = [size and self.value(size, path) for size in sizes]
                lengths = [integer_of(size) if isinstance(size, Scalar) else None for size in known]
                value = self.typed(value, node.text.split(), lengths, path)
        except Unclear as fault:
            value = Unknown(self.cause(node, fault), holds_taps(value))
        if not isinstance(value, Unknown):
            path.used |= node.names() & path.own
        path.store(target.text, value)
        path.constant.discard(target.text)
        if "const" in node.text.partition("*")[0]:
            path.constant.add(target.text)

    def typed(self, value: Any, words: list[str], lengths: list[int | None], path: Execution) -> Any:
        """An initialiser as its type makes it: padded with zeros, or with the names of a structure's fields."""
        path.spend(1, Node("block", "a declaration"))
        structure = next((self.structures[word] for word in words if word in self.structures), None)
        if lengths and isinstance(value, list):
            length = len(value) if lengths[0] is None else lengths[0]
            if len(value) > length:
                raise Unclear(f"{len(value)} values are given for {length} places")
            check_size(length)
            padding: list[Any] = [[] if lengths[1:] or structure else number_of(0)] * (length - len(value))
            return [self.typed(part, words, lengths[1:], path) for part in value + padding]
        if lengths and not isinstance(value, str):
            raise Unclear("each row of an array needs its own braces")
        if structure and isinstance(value, list) and "*" not in words:
            if len(value) > len(structure.parts):
                raise Unclear("the structure has fewer fields")
            fields = zip(structure.parts, value, strict=False)
            return {key.text: self.field(part, key.parts[0].text.split(), path) for key, part in fields}
        if isinstance(value, list):
            if words[-1] in ("double", "float", "int"):
                raise Unclear("a list is given for one number")
            return [self.typed(part, words, [], path) for part in value]
        # With no type at all, C takes int.
        is_integer = _INTEGER.search(" ".join(words)) or set(words) <= {"static", "const", "extern", "volatile"}
        if isinstance(value, Scalar) and is_integer and "double" not in words:
            if value.value < 0 and re.search(r"unsigned|\buint|size_t|bool", " ".join(words)):
                raise Unclear("its type holds no negative number")
            return number_of(value.integer())
        return as_real(value) if isinstance(value, Scalar) else value

    def field(self, value: Any, words: list[str], path: Execution) -> Any:
        return value if "*" in words or "[" in words else self.typed(value, words[:-1], [], path)
