"""The value of an expression, from constants and earlier variables."""

import re
from typing import Any

import numpy as np

from designer.errors import InputError, quoted
from designer.formats.code import operators
from designer.formats.code.brackets import bracketed, listed
from designer.formats.code.constructs import TABLES
from designer.formats.code.effects import views
from designer.formats.code.functions import KNOWN, items_of
from designer.formats.code.indexing import key_of, last_index, part_of
from designer.formats.code.numbers import Scalar, SymbolicSum, Unclear, Z, literal, number_of
from designer.formats.code.path import UNIMPORTED, Execution
from designer.formats.code.tree import Node
from designer.formats.code.values import ALL, Definition, Library, check_size, scalar_of, size_of, steps
from designer.formats.scope import Unknown

FAULTS = (Unclear, ValueError, TypeError, LookupError, ArithmeticError)
"""What an operation raises on values that it does not fit, as the language itself would."""

_CONVOLUTIONS = ("conv", "conv2", "numpy.convolve", "scipy.signal.convolve", "scipy.signal.convolve2d")


class Lost(Exception):
    """A part of the expression is unknown. The message has the place."""


class Evaluator:
    """There is a method `_kind` for each kind of node."""

    def __init__(self, language: str) -> None:
        self.language = language
        self.known = KNOWN[language]
        self.kinds = TABLES[language].kinds.split()
        self.operators = TABLES[language].operators.split()
        self.ends: list[tuple[Any, int, int]] = []
        self.nesting = 0

    def value(self, node: Node, path: Execution) -> Any:
        """The value, which may be an `Unknown`."""
        try:
            return self.sure(node, path)
        except Lost as lost:
            seen = views(node, path)
            path.spend(len(seen), node)
            return Unknown(str(lost), path.touches_taps(node), views=tuple(seen))

    def sure(self, node: Node, path: Execution) -> Any:
        """The value, which is known; or else `Lost` is raised."""
        try:
            self.check_understood(node)
            value = getattr(self, f"_{node.kind}")(node, path)
            size = size_of(value)
            path.spend(1 if node.kind == "name" and isinstance(value, np.ndarray) else size, node)
            check_size(size)
        except InputError:
            raise
        except FAULTS as fault:
            raise Lost(self.cause(node, fault)) from None
        if isinstance(value, Unknown):
            raise Lost(value.cause)
        if isinstance(value, np.ndarray) and value.size == 1 and self.language in ("matlab", "plain", "r"):
            return value.flat[0]
        return value

    def check_understood(self, node: Node) -> None:
        if node.kind not in self.kinds or not hasattr(self, f"_{node.kind}"):
            construct = node.text if node.kind in ("opaque", "unparsed") else ""
            raise Unclear(f"{construct or 'this'} is not understood")
        if node.kind in ("unary", "binary") and node.text not in self.operators:
            raise Unclear(f"the operator {node.text} is not understood")

    def cause(self, node: Node, fault: Exception) -> str:
        if isinstance(fault, Unclear):
            return f"{node.place}: {fault}"
        if node.kind == "call" and node.parts[0].text:
            return f"{node.place}: this use of {quoted(node.parts[0].text)} is not understood"
        if isinstance(fault, IndexError):
            return f"{node.place}: an index is out of range"
        return f"{node.place}: the values do not fit"

    def called(
        self, head: Node, function: Definition, given: tuple[Any, ...], path: Execution, count: int = 1
    ) -> list[Any]:
        """The first `count` results of a function that the file defines. `given` is what `arguments` returns."""
        raise NotImplementedError

    def _number(self, node: Node, path: Execution) -> Scalar:
        if re.search("(i|j|J|im)$", node.text):
            raise Unclear(f"{node.text} is complex; taps must be real")
        if self.language == "c" and re.fullmatch(r"0[0-9]+\D*", node.text) and "." not in node.text:
            raise Unclear(f"{node.text} is an octal number in C")
        return literal(re.sub("[dDf]", "e", node.text.rstrip("fFlL")))

    def _string(self, node: Node, path: Execution) -> str:
        return node.text

    def _all(self, node: Node, path: Execution) -> slice:
        return ALL

    def _slice(self, node: Node, path: Execution) -> slice:
        return slice(*(self.sure(part, path) for part in node.parts))

    def _name(self, node: Node, path: Execution) -> Any:
        value = self.named(node, path)
        if self.language == "matlab" and isinstance(value, Definition) and value.node.kind == "function":
            return self.called(node, value, ([], {}), path)[0]
        if not isinstance(value, Library):
            return value
        if value.name == "z":
            path.wrote = True
            return Z
        if value.name in ("i", "j", "im") and self.language != "python":
            raise Unclear(f"{value.name} is not set, or is complex; taps must be real")
        if node.text not in path.variables and value.name not in self.known and node.text not in UNIMPORTED:
            raise Unclear(f"{quoted(node.text)} has no value that the file gives")
        if self.language == "matlab" and value.name in self.known:
            raise Unclear(f"the function {quoted(value.name)} is given no arguments")
        return value

    def named(self, node: Node, path: Execution) -> Any:
        if node.text == "end" and self.ends and self.language in ("matlab", "plain", "julia"):
            return last_index(*self.ends[-1])
        return self.library(path.lookup(node.text))

    def library(self, value: Any) -> Any:
        """A library's constant as its value. Anything else stays as it is."""
        is_constant = isinstance(value, Library) and not callable(self.known.get(value.name, callable))
        return self.known[value.name] if is_constant else value

    def _unary(self, node: Node, path: Execution) -> Any:
        return operators.unary(node.text, self.sure(node.parts[0], path), self.language)

    def _binary(self, node: Node, path: Execution) -> Any:
        left, right = self.sure(node.parts[0], path), self.sure(node.parts[1], path)
        return self.combined(node, node.text, left, right, path)

    def combined(self, node: Node, symbol: str, left: Any, right: Any, path: Execution) -> Any:
        result = operators.binary(symbol, left, right, self.language)
        if symbol in ("^", "**", ".^"):
            path.spend(size_of(result) * (size_of(result) if isinstance(result, SymbolicSum) else 5), node)
        elif isinstance(result, SymbolicSum) or (symbol == "*" and self.language not in ("python", "r")):
            path.spend(size_of(left) * size_of(right), node)
        return result

    def _range(self, node: Node, path: Execution) -> np.ndarray:
        first, *step, last = (scalar_of(self.sure(part, path)) for part in node.parts)
        downward = self.language == "r" and last.value < first.value
        numbers = steps(first, step[0] if step else number_of(-1 if downward else 1), last)
        return numbers if self.language in ("r", "julia") else numbers[None, :]

    def _brackets(self, node: Node, path: Execution) -> Any:
        nested = self.nesting > 0
        self.nesting += 1
        try:
            values = self.each([part for part in node.parts if part.kind != "separator"], path)
        finally:
            self.nesting -= 1
        return bracketed(node, values, self.language, nested)

    def each(self, nodes: list[Node], path: Execution) -> list[Any]:
        values, size = [], 0
        for node in nodes:
            values.append(self.sure(node, path))
            check_size(size := size + size_of(values[-1]))
        return values

    def _list(self, node: Node, path: Execution) -> list[Any]:
        return self.each(list(node.parts), path)

    def _tuple(self, node: Node, path: Execution) -> Any:
        values, named = self.arguments(node.parts, path)
        if named and values:
            raise Unclear("only some of these values have names")
        return named or (listed(values) if self.language == "plain" else tuple(values))

    def _dictionary(self, node: Node, path: Execution) -> dict[str, Any]:
        return {key_of([self.sure(pair.parts[0], path)]): self.value(pair.parts[1], path) for pair in node.parts}

    def _comprehension(self, node: Node, path: Execution) -> list[Any]:
        target, source, element = node.parts
        names = [target] if target.kind == "name" else list(target.parts)
        inner = path.inner(path.variables)
        inner.followed = path.followed
        values = []
        for item in items_of(self.sure(source, path)):
            for name, part in zip(names, [item] if target.kind == "name" else items_of(item), strict=True):
                if name.kind != "name":
                    raise Unclear("this loop's variable is not understood")
                inner.variables[name.text] = part
            values.append(self.sure(element, inner))
        return values

    def _lambda(self, node: Node, path: Execution) -> Definition:
        path.spend(len(path.variables), node)
        return Definition(node, path.scope, dict(path.variables) if self.language == "matlab" else None)

    def _field(self, node: Node, path: Execution) -> Any:
        owner = self.sure(node.parts[0], path)
        if isinstance(owner, Library):
            return self.library(Library(f"{owner.name}.{node.text}"))
        if isinstance(owner, np.ndarray) and self.language == "python" and node.text in ("T", "size"):
            return owner.T if node.text == "T" else number_of(owner.size)
        if not isinstance(owner, dict):
            raise Unclear(f"{quoted(node.text)} is not understood")
        return part_of(owner, "field", [node.text], self.language)

    def _index(self, node: Node, path: Execution) -> Any:
        owner = self.sure(node.parts[0], path)
        if isinstance(owner, Library) and self.language == "plain":
            return self._call(node, path)
        return part_of(owner, node.kind, self.indices(node, owner, path), self.language)

    _cell = _index

    def indices(self, node: Node, owner: Any, path: Execution) -> list[Any]:
        allowed = {"matlab": ("call", "cell"), "plain": ("call", "cell"), "r": ("index", "cell")}
        if node.kind not in allowed.get(self.language, ("index",)):
            raise Unclear("these brackets are no index in this language; see --language")
        values = []
        for axis, part in enumerate(node.parts[1:]):
            self.ends.append((owner, axis, len(node.parts) - 1))
            try:
                values.append(self.sure(part, path))
            finally:
                self.ends.pop()
        return values

    def _call(self, node: Node, path: Execution) -> Any:
        head, given = node.parts[0], node.parts[1:]
        function, first = self.callee(head, path)
        if isinstance(function, Definition):
            return self.called(head, function, self.arguments(given, path, sure=False), path)[0]
        if isinstance(function, SymbolicSum) and len(given) == 1:
            return function.at(SymbolicSum.of(self.sure(given[0], path)))
        if not isinstance(function, Library):
            if isinstance(function, Unknown):
                return function
            return part_of(function, "call", self.indices(node, function, path), self.language)
        if function.name not in self.known and (function.name, self.language) != ("cellfun", "matlab"):
            raise Unclear(f"the function {quoted(function.name)} is not understood")
        values, named = self.arguments(given, path)
        if function.name == "cellfun":
            return self.of_each_cell(given[0], path, *values)
        sizes = [size_of(value) for value in (*values, *named.values())]
        path.spend(4 * int(np.prod(sizes[:2])) if function.name in _CONVOLUTIONS else 2 * sum(sizes), node)
        return self.known[function.name](*first, *values, **named)

    def callee(self, head: Node, path: Execution) -> tuple[Any, list[Any]]:
        """What is called, and for a method its owner."""
        if head.kind == "name":
            # R keeps a function and a vector of one name apart.
            hidden = self.language == "r" and isinstance(path.variables.get(head.text), Scalar | np.ndarray)
            return Library(head.text) if hidden else self.named(head, path), []
        if head.kind == "field" and self.language == "python":
            owner = self.sure(head.parts[0], path)
            if isinstance(owner, np.ndarray) or (isinstance(owner, list) and head.text == "copy"):
                path.spend(size_of(owner), head)
                return Library(f"numpy.{head.text}"), [owner]
        return self.sure(head, path), []

    def arguments(
        self, nodes: tuple[Node, ...], path: Execution, sure: bool = True
    ) -> tuple[list[Any], dict[str, Any]]:
        """The values without names, and those with. The fields of a structure may be unknown one by one."""
        plain = [node for node in nodes if node.kind != "keyword"]
        values = self.each(plain, path) if sure else [self.value(node, path) for node in plain]
        return values, {node.text: self.value(node.parts[0], path) for node in nodes if node.kind == "keyword"}

    def of_each_cell(self, head: Node, path: Execution, function: Any, *values: Any) -> list[Any]:
        *cells, option, uniform = values
        gives_cells = str.lower(option) in ("uniformoutput", "un", "uni") and not operators.truth(uniform)
        if not (gives_cells and isinstance(function, Definition) and all(isinstance(cell, list) for cell in cells)):
            raise Unclear("cellfun is understood only with an anonymous function and 'UniformOutput', false")
        return [self.called(head, function, (list(parts), {}), path)[0] for parts in zip(*cells, strict=True)]
