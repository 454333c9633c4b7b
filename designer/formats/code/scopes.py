"""From source text to named arrays: one set for each function of the file, and each way through its branches."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from designer.banks.filter import MAX_TAPS
from designer.errors import InputError
from designer.formats.code import python
from designer.formats.code.expressions import Path
from designer.formats.code.numbers import Number, Polynomial
from designer.formats.code.statements import Interpreter
from designer.formats.code.tree import MAX_CHARACTERS, MAX_DEPTH, MAX_TOKENS, BadSyntax, Node
from designer.formats.code.values import (
    Function,
    Library,
    Unknown,
    array_of,
    holds_taps,
    is_scalar,
    is_vector,
    parts_of,
)
from designer.formats.scope import Doubt, Scope
from designer.formats.tables.cells import plain
from designer.formats.tables.sheet import MATRIX

_FACT = re.compile(rf"(?im)^(dilation)(?: factor| matrix)? *:? +({MATRIX}|[0-9]+) *$")
_PROSE = re.compile(r"[^=\[\]{}<;]*[^\W\d]{2}[^=\[\]{}<;]*")


def scopes_of(text: str, language: str) -> list[Scope]:
    """Raises BadSyntax if the text is not in the language."""
    if len(text) > MAX_CHARACTERS or len(re.findall(r"[\w.]+|[^\s\w]|\n", text)) > MAX_TOKENS:
        raise InputError(f"the code is too long: the limits are {MAX_CHARACTERS} characters and {MAX_TOKENS} words")
    assumed: list[str] = []
    if language == "plain":
        text = _without_titles(plain(text), assumed)
    interpreter = Interpreter(language)
    try:
        paths = interpreter.run(_tree(text, language), Path(wrote=True))
        scopes = list(_scopes(interpreter, "", (), paths, set()))
    except RecursionError:
        raise InputError(f"the code nests deeper than {MAX_DEPTH} levels") from None
    if not scopes:
        raise BadSyntax("no filter is written out in the code")
    return [replace(scope, assumed=(*assumed, *scope.assumed)) for scope in scopes]


def _tree(text: str, language: str) -> Node:
    if language == "python":
        return python.parse(text)
    from designer.formats.code import c, grammar, tokens

    return c.parse(text) if language == "c" else grammar.parse(tokens.tokens_of(text, language))


def _without_titles(text: str, assumed: list[str]) -> str:
    """Lines of words between the statements of plain notation are titles. They are blanked, and reported."""
    lines, depth = (
        _FACT.sub(lambda fact: f"dilation = {fact[2] if fact[2].isdecimal() else repr(fact[2])}", text).split("\n"),
        0,
    )
    for number, line in enumerate(lines, 1):
        code = re.sub(r"[%#].*|(?<!\S)//.*", "", line).strip()
        is_code = re.search(r"\w\(|\bz\b|^[-+*/(]|^(clear|clc|close|format|syms|load)\b|[0-9],? +-?[0-9.]+$", code)
        if not depth and not is_code and _PROSE.fullmatch(code):
            if label := re.fullmatch(r"([^\W\d][\w -]{0,40}):", code):
                lines[number - 1] = f"{re.sub('[ -]', '_', label[1])} ="
                continue
            assumed.append(f"line {number} is a title: {code[:40]!r}")
            lines[number - 1] = ""
            continue
        depth += sum(map(code.count, "([{")) - sum(map(code.count, ")]}"))
    return "\n".join(lines)


def _scopes(
    interpreter: Interpreter, name: str, outputs: tuple[str, ...], paths: list[Path], seen: set[Node]
) -> Iterator[Scope]:
    for path in paths:
        if path.wrote and (scope := _scope(interpreter, outputs, path)):
            is_rest = not path.labels and len(paths) > 1
            labels = ("otherwise",) if is_rest else path.labels
            yield replace(scope, labels=(*filter(None, [name]), *labels), optional=is_rest)
    for path in paths:
        for key, function in list(path.variables.items()):
            is_named = isinstance(function, Function) and (
                function.node.kind == "function" or interpreter.language == "r"
            )
            if is_named and function.node not in seen and key in path.own:
                seen.add(function.node)
                results = tuple(function.node.parts[1].roots())
                yield from _scopes(
                    interpreter, key, results, interpreter.entered(function, path, {}, len(results)), seen
                )


def _scope(interpreter: Interpreter, outputs: tuple[str, ...], path: Path) -> Scope | None:
    """A function's results if they are filters; otherwise all its variables."""
    own = {name: value for name, value in path.variables.items() if name in path.own}
    if path.unnamed:
        own[""] = _unnamed(path, own)
    results = {name: own[name] for name in outputs if name in own}
    if path.returned is not None:
        names = [node.text for node in (path.returned.parts or [path.returned]) if node.kind == "name"]
        by_name = path.returned.kind in ("name", "tuple", "list") and len(set(names)) == max(
            len(path.returned.parts), 1
        )
        results = {name: path.variables.get(name) for name in names} if by_name else {"": path.result}
    known = not any(isinstance(value, Unknown) and value.from_taps for value in results.values())
    variables = results if known and any(map(holds_taps, results.values())) else own | results
    if not any(map(holds_taps, variables.values())):
        return None
    # Finding a closed form takes as long as many steps of arithmetic.
    parts = [part for value in (own | results).values() for part in parts_of(value)]
    arrays = [array_of(part) for part in parts if isinstance(part, Number | np.ndarray) and not _is_too_long(part)]
    cost = sum(1 if entry.exact or entry.rounded else 40 for array in arrays for entry in array.flat)
    interpreter.spend(len(parts) + cost, Node("block", "the end of the file"))
    matrices = interpreter.language in ("python", "c")
    polynomials = any(isinstance(part, Polynomial) for value in variables.values() for part in parts_of(value))
    return Scope(
        {name: _written(value, matrices) for name, value in variables.items()},
        used=frozenset() if variables is results else frozenset(path.used),
        assumed=("each tap is the coefficient of z^n, not of z^-n",) if polynomials else (),
        is_code=True,
        others={} if variables is not results else {name: _written(value, matrices) for name, value in own.items()},
    )


def _unnamed(path: Path, own: dict[str, Any]) -> Any:
    places, values = zip(*path.unnamed, strict=True)
    if any(map(holds_taps, own.values())):
        raise BadSyntax(f"{places[0]}: this vector is assigned to no variable, though others are")
    return values[0] if len(values) == 1 else list(values)


def _is_too_long(value: Any) -> bool:
    return isinstance(value, np.ndarray) and max(value.shape, default=0) > MAX_TAPS


def _nesting(value: Any) -> tuple[int, ...]:
    """The shape of lists of numbers that nest evenly; else ()."""
    if not isinstance(value, list | tuple) or not value:
        return ()
    if all(map(is_scalar, value)):
        return (len(value),)
    shapes = set(map(_nesting, value))
    return (len(value), *shape) if len(shapes) == 1 and (shape := shapes.pop()) else ()


def _written(value: Any, matrices: bool) -> Any:
    """The value with text for its numbers. With `matrices`, nested lists of one length are a matrix."""
    if isinstance(value, Unknown):
        return Doubt(value.cause, value.from_taps, value.replaces)
    if _is_too_long(value):
        return Doubt(f"it has more than {MAX_TAPS} taps", True, False)
    if isinstance(value, Polynomial):
        powers = [power for power, term in value.terms.items() if term.value or term.rounded] or [0]
        taps = [str(value.terms.get(power, 0)) for power in range(min(powers), max(powers) + 1)]
        return {"taps": np.array(taps, str), "start": str(min(powers))}
    if isinstance(value, Number | np.ndarray) or is_vector(value):
        array = array_of(value)
        return np.array([str(entry) for entry in array.flat], str).reshape(array.shape)
    if isinstance(value, dict):
        return {key: _written(part, matrices) for key, part in value.items()}
    if not isinstance(value, list | tuple):
        return value if isinstance(value, str) else None
    if holds_taps(value) and any(is_scalar(part) or isinstance(part, Library) for part in value):
        # The number in (taps, -1) may be an offset, or a factor.
        return Doubt("it is a list of vectors and of other things", True, False)
    if matrices and len(shape := _nesting(value)) > 1 and (len(shape) > 2 or shape[1] == 1):
        return _written(array_of(value), matrices).tolist()
    parts = [_written(part, matrices) for part in value]
    if matrices and all(isinstance(part, list | tuple) and is_vector(part) for part in value):
        return np.array(parts, str) if len({len(part) for part in value}) == 1 else parts
    return parts[0] if len(value) == 1 and is_scalar(value[0]) else parts
