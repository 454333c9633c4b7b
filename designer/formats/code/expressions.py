"""The value of an expression, from constants and earlier variables."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from designer.errors import InputError, quoted
from designer.formats.code import operators
from designer.formats.code.brackets import bracketed, listed
from designer.formats.code.functions import KNOWN, items_of
from designer.formats.code.indexing import key_of, last_index, part_of
from designer.formats.code.numbers import Number, Polynomial, Unclear, Z, literal, number_of
from designer.formats.code.tree import Node
from designer.formats.code.values import (
    ALL,
    Function,
    Library,
    Unknown,
    array_of,
    changeable_parts,
    check_size,
    holds_taps,
    is_scalar,
    scalar_of,
    size_of,
    steps,
)

MAX_WORK = 400_000
"""Nodes visited and numbers computed, in one file."""
FAULTS = (Unclear, ValueError, TypeError, LookupError, ArithmeticError)
"""What an operation raises on values that it does not fit, as the language itself would."""

_UNIMPORTED = {"np": "numpy", "numpy": "numpy", "math": "math", "array": "numpy.array", "sqrt": "numpy.sqrt"}
"""What an excerpt of Python, which has no imports at all, may use."""
_VIEWS = re.compile(
    "view|vec|atleast|squeeze|shape|array|axes|axis|dims|real|transpose|ravel|flip|rot|trim|split|each|get"
)
"""Library functions whose result may share its entries with an argument."""
_CONVOLUTIONS = ("conv", "conv2", "numpy.convolve", "scipy.signal.convolve", "scipy.signal.convolve2d")


@dataclass
class Path:
    """The state on one way through the branches of a script or a function.

    own         the variables that were set here, and not outside
    used        those whose present value went into another
    declared    C's variables, and whether each is constant
    shared      the variables that other functions may change
    labels      the branches taken
    unnamed     the vectors that are assigned to no variable, each after its place
    wrote       whether taps were written out on the way
    """

    variables: dict[str, Any] = field(default_factory=dict)
    own: set[str] = field(default_factory=set)
    used: set[str] = field(default_factory=set)
    declared: dict[str, bool] = field(default_factory=dict)
    shared: set[str] = field(default_factory=set)
    labels: tuple[str, ...] = ()
    unnamed: tuple[tuple[str, Any], ...] = ()
    wrote: bool = False
    ended: bool = False
    result: Any = None
    returned: Node | None = None

    def fork(self) -> "Path":
        return replace(
            self, variables=dict(self.variables), own=set(self.own), used=set(self.used), shared=set(self.shared)
        )


class _Lost(Exception):
    """A part of the expression is unknown. The message has the place."""


class Evaluator:
    """There is a method `_kind` for each kind of node."""

    def __init__(self, language: str) -> None:
        self.language, self.known = language, KNOWN[language]
        self.work = 0
        self.ends: list[tuple[Any, int, int]] = []
        self.nesting = 0
        self.is_excerpt = True

    def spend(self, amount: int, node: Node) -> None:
        self.work += amount
        if self.work > MAX_WORK:
            raise InputError(
                f"{node.place}: the code takes too long to follow; copy the filters to a file of their own"
            )

    def value(self, node: Node, path: Path) -> Any:
        """The value, which may be an `Unknown`."""
        try:
            return self.sure(node, path)
        except _Lost as lost:
            is_new = node.kind in ("unary", "binary") or (node.kind == "call" and not _VIEWS.search(node.parts[0].text))
            seen = [] if is_new else [changeable_parts(path.variables.get(name)) for name in node.names()]
            views = tuple({id(part): part for parts in seen for part in parts}.values())
            self.spend(len(views), node)
            return Unknown(str(lost), self.touches_taps(node, path), views=views)

    def sure(self, node: Node, path: Path) -> Any:
        try:
            value = getattr(self, f"_{node.kind}", self._opaque)(node, path)
            size = size_of(value)
            self.spend(1 if node.kind == "name" and isinstance(value, np.ndarray) else size, node)
            check_size(size)
        except InputError:
            raise
        except FAULTS as fault:
            raise _Lost(self.cause(node, fault)) from None
        if isinstance(value, Unknown):
            raise _Lost(value.cause)
        if isinstance(value, np.ndarray) and value.size == 1 and self.language in ("matlab", "plain", "r"):
            return value.flat[0]
        return value

    def cause(self, node: Node, fault: Exception) -> str:
        if isinstance(fault, Unclear):
            return f"{node.place}: {fault}"
        if node.kind == "call" and node.parts[0].text:
            return f"{node.place}: this use of {quoted(node.parts[0].text)} is not understood"
        return (
            f"{node.place}: {'an index is out of range' if isinstance(fault, IndexError) else 'the values do not fit'}"
        )

    def touches_taps(self, node: Node, path: Path) -> bool:
        self.spend(sum(1 for _ in node.walk()), node)
        values = [path.variables.get(name) for name in node.names()]
        self.spend(sum(map(size_of, values)), node)
        is_written = writes_taps(node) or any(part.kind == "list" for part in node.walk())
        return is_written or any(map(holds_taps, values)) or "z" in node.names() - path.variables.keys()

    def called(self, function: Function, values: list[Any], named: dict[str, Any], path: Path, count: int) -> list[Any]:
        """The first `count` results of a function that the file defines."""
        raise NotImplementedError

    def _opaque(self, node: Node, path: Path) -> Any:
        raise Unclear(f"{node.text if node.kind == 'opaque' and node.text else 'this'} is not understood")

    def _number(self, node: Node, path: Path) -> Number:
        if re.search("(i|j|J|im)$", node.text):
            raise Unclear(f"{node.text} is complex; taps must be real")
        if self.language == "c" and re.fullmatch(r"0[0-9]+\D*", node.text) and "." not in node.text:
            raise Unclear(f"{node.text} is an octal number in C")
        return literal(re.sub("[dDf]", "e", node.text.rstrip("fFlLuU")))

    def _string(self, node: Node, path: Path) -> str:
        return node.text

    def _all(self, node: Node, path: Path) -> slice:
        return ALL

    def _slice(self, node: Node, path: Path) -> slice:
        return slice(*(self.sure(part, path) for part in node.parts))

    def _name(self, node: Node, path: Path) -> Any:
        value = self.named(node, path)
        if self.language == "matlab" and isinstance(value, Function) and value.node.kind == "function":
            return self.called(value, [], {}, path, 1)[0]
        if not isinstance(value, Library):
            return value
        if value.name == "z":
            path.wrote = True
            return Z
        if value.name in ("i", "j", "im") and self.language != "python":
            raise Unclear(f"{value.name} is not set, or is complex; taps must be real")
        if node.text not in path.variables and value.name not in self.known and node.text not in _UNIMPORTED:
            raise Unclear(f"{quoted(node.text)} has no value that the file gives")
        if self.language == "matlab" and value.name in self.known:
            raise Unclear(f"the function {quoted(value.name)} is given no arguments")
        return value

    def named(self, node: Node, path: Path) -> Any:
        if node.text == "end" and self.ends and self.language in ("matlab", "plain", "julia"):
            return last_index(*self.ends[-1])
        if node.text in path.variables:
            value = path.variables[node.text]
            return self.library(value.name) if isinstance(value, Library) else value
        if self.language != "python":
            return self.library(node.text)
        stars = [f"{key[2:]}.{node.text}" for key in ("* math", "* sympy", "* numpy") if key in path.variables]
        starred = [name for name in stars if name in self.known]
        implied = _UNIMPORTED.get(node.text, node.text) if self.is_excerpt else node.text
        return self.library(starred[-1] if starred else implied)

    def library(self, name: str) -> Any:
        """A constant's value, or else the name."""
        return self.known[name] if name in self.known and not callable(self.known[name]) else Library(name)

    def _unary(self, node: Node, path: Path) -> Any:
        return operators.unary(node.text, self.sure(node.parts[0], path), self.language)

    def _binary(self, node: Node, path: Path) -> Any:
        left, right = self.sure(node.parts[0], path), self.sure(node.parts[1], path)
        return self.combined(node, node.text, left, right)

    def combined(self, node: Node, symbol: str, left: Any, right: Any) -> Any:
        result = operators.binary(symbol, left, right, self.language)
        if isinstance(result, Polynomial):
            self.spend(size_of(result) ** 2 if symbol in ("^", "**", ".^") else size_of(left) * size_of(right), node)
        elif symbol == "*" and self.language not in ("python", "r"):
            self.spend(size_of(left) * size_of(right), node)
        elif symbol in ("^", "**", ".^"):
            self.spend(5 * size_of(result), node)
        return result

    def _range(self, node: Node, path: Path) -> np.ndarray:
        first, *step, last = (scalar_of(self.sure(part, path)) for part in node.parts)
        downward = self.language == "r" and last.value < first.value
        numbers = steps(first, step[0] if step else number_of(-1 if downward else 1), last)
        return numbers if self.language in ("r", "julia") else numbers[None, :]

    def _brackets(self, node: Node, path: Path) -> Any:
        nested = self.nesting > 0
        self.nesting += 1
        try:
            values = self.each([part for part in node.parts if part.kind != "separator"], path)
        finally:
            self.nesting -= 1
        return bracketed(node, values, self.language, nested)

    def each(self, nodes: list[Node], path: Path) -> list[Any]:
        values, size = [], 0
        for node in nodes:
            values.append(self.sure(node, path))
            check_size(size := size + size_of(values[-1]))
        return values

    def _list(self, node: Node, path: Path) -> list[Any]:
        return self.each(list(node.parts), path)

    def _tuple(self, node: Node, path: Path) -> Any:
        if self.language in ("matlab", "r", "c"):
            raise Unclear("these parentheses hold more than one value")
        values, named = self.arguments(node.parts, path)
        if named and values:
            raise Unclear("only some of these values have names")
        return named or (listed(values) if self.language == "plain" else tuple(values))

    def _dictionary(self, node: Node, path: Path) -> dict[str, Any]:
        return {key_of([self.sure(pair.parts[0], path)]): self.value(pair.parts[1], path) for pair in node.parts}

    def _comprehension(self, node: Node, path: Path) -> list[Any]:
        target, source, element = node.parts
        names = [target] if target.kind == "name" else list(target.parts)
        inner, values = replace(path, variables=dict(path.variables)), []
        self.spend(len(path.variables), node)
        for item in items_of(self.sure(source, path)):
            for name, part in zip(names, [item] if target.kind == "name" else items_of(item), strict=True):
                if name.kind != "name":
                    raise Unclear("this loop's variable is not understood")
                inner.variables[name.text] = part
            values.append(self.sure(element, inner))
        return values

    def _lambda(self, node: Node, path: Path) -> Function:
        self.spend(len(path.variables), node)
        return Function(node, dict(path.variables) if self.language == "matlab" else None)

    def _field(self, node: Node, path: Path) -> Any:
        owner = self.sure(node.parts[0], path)
        if isinstance(owner, Library):
            return self.library(f"{owner.name}.{node.text}")
        if isinstance(owner, np.ndarray) and self.language == "python" and node.text in ("T", "size"):
            return owner.T if node.text == "T" else number_of(owner.size)
        if not isinstance(owner, dict):
            raise Unclear(f"{quoted(node.text)} is not understood")
        return part_of(owner, "field", [node.text], self.language)

    def _index(self, node: Node, path: Path) -> Any:
        owner = self.sure(node.parts[0], path)
        if isinstance(owner, Library) and self.language == "plain":
            return self._call(node, path)
        self.check_brackets(node)
        return part_of(owner, node.kind, self.indices(node, owner, path), self.language)

    _cell = _index

    def check_brackets(self, node: Node) -> None:
        allowed = {"matlab": ("call", "cell"), "plain": ("call", "cell"), "r": ("index", "cell")}
        if node.kind not in allowed.get(self.language, ("index",)):
            raise Unclear("these brackets are no index in this language; see --language")

    def indices(self, node: Node, owner: Any, path: Path) -> list[Any]:
        values = []
        for axis, part in enumerate(node.parts[1:]):
            self.ends.append((owner, axis, len(node.parts) - 1))
            try:
                values.append(self.sure(part, path))
            finally:
                self.ends.pop()
        return values

    def _call(self, node: Node, path: Path) -> Any:
        head, given = node.parts[0], node.parts[1:]
        function, first = self.callee(head, path)
        if isinstance(function, Function):
            return self.called(function, *self.arguments(given, path, sure=False), path, 1)[0]
        if isinstance(function, Polynomial) and len(given) == 1:
            return function.at(Polynomial.of(self.sure(given[0], path)))
        if not isinstance(function, Library):
            if isinstance(function, Unknown):
                return function
            self.check_brackets(node)
            return part_of(function, "call", self.indices(node, function, path), self.language)
        if function.name not in self.known and (function.name, self.language) != ("cellfun", "matlab"):
            raise Unclear(f"the function {quoted(function.name)} is not understood")
        values, named = self.arguments(given, path)
        if function.name == "cellfun":
            return self.of_each_cell(path, *values)
        sizes = [size_of(value) for value in (*values, *named.values())]
        self.spend(4 * int(np.prod(sizes[:2])) if function.name in _CONVOLUTIONS else 2 * sum(sizes), node)
        return self.known[function.name](*first, *values, **named)

    def callee(self, head: Node, path: Path) -> tuple[Any, list[Any]]:
        """What is called, and for a method its owner."""
        if head.kind == "name":
            # R keeps a function and a vector of one name apart.
            hidden = self.language == "r" and isinstance(path.variables.get(head.text), Number | np.ndarray)
            return Library(head.text) if hidden else self.named(head, path), []
        if head.kind == "field" and self.language == "python":
            owner = self.sure(head.parts[0], path)
            if isinstance(owner, np.ndarray) or (isinstance(owner, list) and head.text == "copy"):
                self.spend(size_of(owner), head)
                return Library(f"numpy.{head.text}"), [owner]
        return self.sure(head, path), []

    def arguments(self, nodes: tuple[Node, ...], path: Path, sure: bool = True) -> tuple[list[Any], dict[str, Any]]:
        """The values without names, and those with. The fields of a structure may be unknown one by one."""
        plain = [node for node in nodes if node.kind != "keyword"]
        values = self.each(plain, path) if sure else [self.value(node, path) for node in plain]
        return values, {node.text: self.value(node.parts[0], path) for node in nodes if node.kind == "keyword"}

    def of_each_cell(self, path: Path, function: Any, *values: Any) -> list[Any]:
        *cells, option, uniform = values
        gives_cells = str.lower(option) in ("uniformoutput", "un", "uni") and not operators.truth(uniform)
        if not (gives_cells and isinstance(function, Function) and all(isinstance(cell, list) for cell in cells)):
            raise Unclear("cellfun is understood only with an anonymous function and 'UniformOutput', false")
        return [self.called(function, list(parts), {}, path, 1)[0] for parts in zip(*cells, strict=True)]

    def selected(self, target: Node, owner: Any, path: Path) -> list[Any] | Unknown:
        """The indices of an assignment's target."""
        if target.kind == "field":
            return [target.text]
        try:
            self.check_brackets(target)
            return self.indices(target, owner, path)
        except _Lost as lost:
            return Unknown(str(lost))

    def items(self, value: Any) -> list[Any]:
        """The parts that `a, b = value` hands out."""
        if isinstance(value, np.ndarray) and self.language != "python":
            return list(array_of(value).ravel("F"))
        if is_scalar(value):
            raise Unclear("one number cannot be unpacked")
        return items_of(value)


def is_list(node: Node) -> bool:
    return node.kind in ("brackets", "list", "tuple") or (node.kind == "call" and node.parts[0].text == "c")


def writes_taps(node: Node) -> bool:
    """Whether a vector is written out in it. A tuple of names alone, as in `for k, tap in`, is none."""
    for part in filter(is_list, node.walk()):
        entries = [entry for entry in part.parts if entry.kind != "separator"]
        if len(entries) > 1 and (part.kind != "tuple" or any(entry.kind != "name" for entry in entries)):
            return True
    return False
