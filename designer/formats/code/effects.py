"""Which variables a piece of code could change, where it cannot be followed."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from designer.errors import quoted
from designer.formats.code.expressions import Evaluator, Path
from designer.formats.code.functions import changes_anything, is_harmless
from designer.formats.code.tree import Node
from designer.formats.code.values import Function, Library, changeable_parts, is_changeable, parts_of

BY_REFERENCE = ("python", "julia")
"""In these languages two variables may be one array, and a function may change its arguments."""
_READERS = ("items", "keys", "values", "get", "index", "count", "mean", "std", "dot", "join", "write", "lower")


def outside_functions(node: Node) -> Iterator[Node]:
    waiting = [node]
    while waiting:
        yield (part := waiting.pop())
        if part.kind not in ("function", "lambda"):
            waiting += reversed(part.parts)


def is_in_place(assignment: Node, language: str) -> bool:
    indexed = any(part.kind in ("index", "field") for part in assignment.parts[0].walk())
    updates = assignment.text != "=" if language == "python" else assignment.text.startswith(".")
    return language in BY_REFERENCE and (indexed or updates)


def changed_by_calls(node: Node, path: Path, evaluator: Evaluator) -> Iterator[tuple[set[str], str]]:
    """For each call that may change variables: their names, and the place and cause."""
    parts = list(outside_functions(node))
    # The variable of a comprehension stands for what it runs through.
    sources = {name for part in parts if part.kind == "comprehension" for name in part.parts[1].names()}
    for call in (part for part in parts if part.kind == "call"):
        head = call.parts[0]
        function = _function(head, path, evaluator)
        name = function.name if isinstance(function, Library) else head.text
        cause = f"{call.place}: the call of {quoted(name)} may change it"
        for argument in call.parts[1:]:
            passed = Function(argument) if argument.kind == "lambda" else path.variables.get(argument.text)
            if isinstance(passed, Function) and _has_effects(passed.node, path, evaluator):
                yield call.names() | passed.node.names(), cause
        if isinstance(function, Library) and changes_anything(name):
            yield set(path.variables), cause
        elif isinstance(function, Function):
            if _has_effects(function.node, path, evaluator):
                yield call.names() | function.node.names(), cause
        elif evaluator.language in BY_REFERENCE and _may_write(call, name, evaluator):
            evaluator.spend(sum(1 for _ in call.walk()), call)
            yield {name for name in call.names() | sources if changeable_parts(path.variables.get(name))}, cause


def _function(head: Node, path: Path, evaluator: Evaluator) -> Any:
    if head.kind == "name" and head.text != "end":
        return evaluator.named(head, path)
    owner = _function(head.parts[0], path, evaluator) if head.kind == "field" else None
    return Library(f"{owner.name}.{head.text}") if isinstance(owner, Library) else None


def _may_write(call: Node, name: str, evaluator: Evaluator) -> bool:
    if evaluator.language == "julia":
        return name.endswith("!")
    universal = vars(np).get(name.removeprefix("numpy."))
    has_output = isinstance(universal, np.ufunc) and len(call.parts) - 1 > universal.nin
    if has_output or any(part.kind == "keyword" and part.text == "out" for part in call.parts):
        return True
    is_method = call.parts[0].kind == "field" and "." not in name
    reads = is_method and (name in _READERS or f"numpy.{name}" in evaluator.known)
    return not (reads or name in evaluator.known or is_harmless(name))


def _has_effects(function: Node, path: Path, evaluator: Evaluator) -> bool:
    """Whether a function of the file may change its arguments, or variables outside it."""
    for node in function.walk():
        evaluator.spend(1, function)
        if node.kind == "assign" and (node.text == "<<-" or is_in_place(node, evaluator.language)):
            return True
        if node.kind == "command" and node.text.startswith("global"):
            return True
        if node.kind == "call":
            callee = _function(node.parts[0], path, evaluator)
            name = callee.name if isinstance(callee, Library) else node.parts[0].text
            writes = evaluator.language in BY_REFERENCE and _may_write(node, name, evaluator)
            if writes or changes_anything(name):
                return True
    return False


def sharing(value: Any, changed: list[Any]) -> int:
    """How many parts of a value are among the changed objects, or are views of them."""

    def same(a: Any, b: Any) -> bool:
        if isinstance(a, np.ndarray) and isinstance(b, np.ndarray):
            return a.ndim > 0 and np.may_share_memory(a, b)
        return a is b and isinstance(a, list | dict)

    return sum(any(same(part, other) for other in changed) for part in parts_of(value) if is_changeable(part))
