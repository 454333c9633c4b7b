"""From source text to named arrays: one set for each function of the file, and each way through its branches."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from designer.banks.tap_text import MAX_TAPS
from designer.errors import InputError
from designer.formats.code import c, python
from designer.formats.code.grammar import Parser
from designer.formats.code.numbers import Scalar, SymbolicSum, Unclear
from designer.formats.code.path import Execution
from designer.formats.code.statements import Interpreter
from designer.formats.code.tokens import Scanner
from designer.formats.code.tree import MAX_CHARACTERS, MAX_DEPTH, MAX_TOKENS, BadSyntax, Node, writes_taps
from designer.formats.code.values import (
    Definition,
    Library,
    array_of,
    holds_taps,
    is_scalar,
    is_vector,
    mapped,
    parts_of,
)
from designer.formats.scope import Scope, Unknown
from designer.formats.tables.cells import plain
from designer.formats.tables.sheet import MATRIX

_FACT = re.compile(rf"(?im)^(dilation)(?: factor| matrix)? *:? +({MATRIX}|[0-9]+) *$")
_PROSE = re.compile(r"[^=\[\]{}<;]*[^\W\d]{2}[^=\[\]{}<;]*")


@lru_cache(maxsize=1)
def scopes_of(text: str, language: str, lenient: bool) -> list[Scope]:
    """Raises BadSyntax if the text is not in the language. If `lenient`, only what the filters depend on must parse."""
    if len(text) > MAX_CHARACTERS or len(re.findall(r"[\w.]+|[^\s\w]|\n", text)) > MAX_TOKENS:
        raise InputError(f"the code is too long: the limits are {MAX_CHARACTERS} characters and {MAX_TOKENS} words")
    assumed: list[str] = []
    if language == "plain":
        text = _without_titles(plain(text), assumed)
    interpreter = Interpreter(language)
    try:
        tree = _tree(text, language, lenient)
        paths = interpreter.run(tree, Execution(language, wrote=True))
        scopes = list(_scopes(interpreter, "", (), paths, set()))
    except RecursionError:
        raise InputError(f"the code nests deeper than {MAX_DEPTH} levels") from None
    if not scopes:
        _tree(text, language, lenient=False)
        raise BadSyntax("no filter is written out in the code")
    for node in [node for node in tree.walk() if node.kind == "unparsed"][:3]:
        assumed.append(f"what the code at {node.place} does cannot be told, since it does not parse")
    scopes = [scope for scope in scopes if not _is_unparsed_function(scope)] or scopes
    return [replace(scope, assumed=(*assumed, *scope.assumed)) for scope in scopes]


def _is_unparsed_function(scope: Scope) -> bool:
    """Whether it tells no value, since its code does not parse."""
    causes = [getattr(value, "cause", "") for value in scope.variables.values()]
    return bool(scope.labels) and all(causes) and "does not parse" in " ".join(causes)


def _tree(text: str, language: str, lenient: bool) -> Node:
    if language == "python":
        return python.parse(text, lenient)
    if language == "c":
        return c.parse(text)
    parser = Parser(Scanner(text, language).tokens(), language, lenient and language != "plain")
    return parser.whole(parser.block)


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
    interpreter: Interpreter, name: str, outputs: tuple[str, ...], paths: list[Execution], seen: set[Node]
) -> Iterator[Scope]:
    for path in paths:
        if path.wrote and (scope := _scope(outputs, path)):
            is_rest = not path.labels and len(paths) > 1
            labels = ("otherwise",) if is_rest else path.labels
            yield replace(scope, labels=(*filter(None, [name]), *labels), optional=is_rest)
    for path in paths:
        for key, function in list(path.variables.items()):
            if not isinstance(function, Definition) or function.node in seen or key not in path.own:
                continue
            if function.node.kind == "lambda" and path.language != "r":
                continue
            seen.add(function.node)
            results = tuple(function.node.parts[1].roots())
            try:
                inner = interpreter.entered(function, replace(path.fork(), caller=None), {}, len(results))
                yield from _scopes(interpreter, key, results, inner, seen)
            except (InputError, Unclear) as error:
                if writes_taps(function.node):
                    yield Scope({"": Unknown(str(error), True, True)}, labels=(key,), is_code=True)


def _scope(outputs: tuple[str, ...], path: Execution) -> Scope | None:
    """A function's results if they are filters; otherwise all its variables."""
    own = {name: value for name, value in path.variables.items() if name in path.own}
    if path.unnamed:
        own[""] = _unnamed(path, own)
    results = {name: own[name] for name in outputs if name in own}
    if path.returned is not None and path.language != "matlab":
        returned = path.returned.parts if path.returned.kind in ("tuple", "list") else (path.returned,)
        names = [node.text for node in returned if node.kind == "name"]
        by_name = len(set(names)) == len(returned)
        results = {name: path.variables.get(name) for name in names} if by_name else {"": path.result}
    known = not any(isinstance(value, Unknown) and value.from_taps for value in results.values())
    variables = results if known and any(map(holds_taps, results.values())) else own | results
    if not any(map(holds_taps, variables.values())):
        return None
    # Finding a closed form takes as long as many steps of arithmetic.
    parts = [part for value in (own | results).values() for part in parts_of(value)]
    arrays = [array_of(part) for part in parts if isinstance(part, Scalar | np.ndarray) and not _is_too_long(part)]
    cost = sum(1 if entry.exact or entry.rounded else 40 for array in arrays for entry in array.flat)
    path.spend(len(parts) + cost, Node("block", "the end of the file"))
    matrices = path.language in ("python", "c")
    polynomials = any(isinstance(part, SymbolicSum) for value in variables.values() for part in parts_of(value))
    unknown = {name: value for name, value in own.items() if isinstance(value, Unknown)}
    others = own | {f"{name}_argument": value.argument for name, value in unknown.items() if is_vector(value.argument)}
    return Scope(
        {name: _written(value, matrices) for name, value in variables.items()},
        used=frozenset() if variables is results else frozenset(path.used),
        assumed=("each tap is the coefficient of z^n, not of z^-n",) if polynomials else (),
        is_code=True,
        others={name: _written(value, matrices) for name, value in others.items() if name not in variables},
    )


def _unnamed(path: Execution, own: dict[str, Any]) -> Any:
    places, values = zip(*path.unnamed, strict=True)
    if any(map(holds_taps, own.values())):
        raise BadSyntax(f"{places[0]}: this vector is assigned to no variable, though others are")
    return values[0] if len(values) == 1 else list(values)


def _is_too_long(value: Any) -> bool:
    return isinstance(value, np.ndarray) and max(value.shape, default=0) > MAX_TAPS


def _written(value: Any, matrices: bool) -> Any:
    """The value with text for its numbers. With `matrices`, lists stay lists, and may nest as a matrix."""
    if isinstance(value, Unknown):
        return value
    if _is_too_long(value):
        return Unknown(f"it has more than {MAX_TAPS} taps", from_taps=True)
    if isinstance(value, SymbolicSum):
        powers = [power for power, term in value.terms.items() if term.value or term.rounded] or [0]
        taps = [str(value.terms.get(power, 0)) for power in range(min(powers), max(powers) + 1)]
        return {"taps": np.array(taps, str), "start": str(min(powers))}
    if matrices and isinstance(value, list | tuple) and all(map(is_scalar, value)):
        return [str(entry) for entry in array_of(value)]
    if isinstance(value, Scalar | np.ndarray) or is_vector(value):
        return np.array(mapped(str, array_of(value)).tolist(), str)
    if isinstance(value, dict):
        return {key: _written(part, matrices) for key, part in value.items()}
    if not isinstance(value, list | tuple):
        return value if isinstance(value, str) else None
    if holds_taps(value) and any(is_scalar(part) or isinstance(part, Library) for part in value):
        # The number in (taps, -1) may be an offset, or a factor.
        return Unknown("it is a list of vectors and of other things", from_taps=True)
    parts = [_written(part, matrices) for part in value]
    return parts[0] if len(value) == 1 and is_scalar(value[0]) else parts
