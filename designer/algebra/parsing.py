"""A small safe parser for taps: decimals, + - * / ** ( ) and sqrt. Nothing is ever evaluated as code."""

import re
from collections.abc import Callable
from typing import Any

from flint import fmpq, fmpz

from designer.errors import quoted

MAX_CHARACTERS = 2000
MAX_NESTING = 24
MAX_EXPONENT = 1000
MAX_BITS = 40_000

Tree = tuple[Any, ...]
"""("number", rational), ("sqrt", tree), ("**", tree, rational), or (operator, tree, tree) for + - * /."""

_NUMBER = re.compile(r"(?=\.?[0-9])([0-9]*)\.?([0-9]*)(?:[eE]([+-]?[0-9]+))?")
_TOKEN = re.compile(rf"{_NUMBER.pattern}|\*\*|sqrt|\S")
_MAX_TOKENS = 400


def tree_of(text: str) -> Tree:
    """The syntax tree of a tap. Raises ArithmeticError, with the cause, if there is none."""
    if len(text) > MAX_CHARACTERS:
        raise ArithmeticError(f"it is longer than {MAX_CHARACTERS} characters")
    return _Parser(text).whole()


def is_rational(tree: Tree) -> bool:
    """Whether the tree is free of radicals, so that its value is exact."""
    if tree[0] == "number":
        return True
    if tree[0] == "**":
        return tree[2].q == 1 and is_rational(tree[1])
    return tree[0] != "sqrt" and is_rational(tree[1]) and is_rational(tree[2])


def evaluate(tree: Tree, number: Callable[[fmpq], Any], power: Callable[[Any, fmpq], Any]) -> Any:
    """The tree's value in any arithmetic, given how that makes a rational and raises to a rational power."""
    kind = tree[0]
    if kind == "number":
        return number(tree[1])
    left = evaluate(tree[1], number, power)
    if kind in ("sqrt", "**"):
        return power(left, fmpq(1, 2) if kind == "sqrt" else tree[2])
    right = evaluate(tree[2], number, power)
    if kind in "+-":
        return left + right if kind == "+" else left - right
    return left * right if kind == "*" else left / right


def rational_value(tree: Tree) -> fmpq:
    """The exact value of a tree without radicals."""
    return bounded(evaluate(tree, lambda number: number, whole_power))


def whole_power(base: fmpq, exponent: fmpq) -> fmpq:
    """The base to the exponent's numerator."""
    return bounded(base, abs(int(exponent.p))) ** int(exponent.p)


def bounded(number: fmpq, times: int = 1) -> fmpq:
    if number.height_bits() * times > MAX_BITS:
        raise ArithmeticError("it has too many digits")
    return number


class _Parser:
    """Recursive descent, with Python's precedence."""

    def __init__(self, text: str) -> None:
        self.tokens = [match.group() for match in _TOKEN.finditer(text)][::-1]
        if len(self.tokens) > _MAX_TOKENS:
            raise ArithmeticError("it has too many terms")

    def whole(self) -> Tree:
        tree = self.sum(0)
        if self.tokens:
            raise ArithmeticError(f"unexpected {quoted(self.tokens[-1])}")
        return tree

    def take(self, *wanted: str) -> str:
        return self.tokens.pop() if self.tokens and self.tokens[-1] in wanted else ""

    def sum(self, depth: int) -> Tree:
        tree = self.product(depth)
        while operator := self.take("+", "-"):
            tree = (operator, tree, self.product(depth))
        return tree

    def product(self, depth: int) -> Tree:
        tree = self.signed(depth)
        while operator := self.take("*", "/"):
            tree = (operator, tree, self.signed(depth))
        return tree

    def signed(self, depth: int) -> Tree:
        if depth > MAX_NESTING:
            raise ArithmeticError(f"it nests deeper than {MAX_NESTING}")
        if sign := self.take("+", "-"):
            return (sign, ("number", fmpq(0)), self.signed(depth + 1))
        base = self.atom(depth)
        if not self.take("**"):
            return base
        tree = self.signed(depth + 1)
        exponent = rational_value(tree) if is_rational(tree) else None
        if exponent is None or max(abs(exponent.p), exponent.q) > MAX_EXPONENT:
            raise ArithmeticError(f"an exponent must be a fraction of whole numbers up to {MAX_EXPONENT}")
        return ("**", base, exponent)

    def atom(self, depth: int) -> Tree:
        root = self.take("sqrt")
        if self.take("("):
            tree = self.sum(depth + 1)
            if not self.take(")"):
                raise ArithmeticError("a ')' is missing")
            return ("sqrt", tree) if root else tree
        if root or not self.tokens:
            raise ArithmeticError("sqrt needs parentheses" if root else "a number is missing")
        token = self.tokens.pop()
        if not (match := _NUMBER.fullmatch(token)):
            raise ArithmeticError(f"unexpected {quoted(token)}")
        whole, fraction, exponent = match.groups()
        if abs(int(exponent or 0)) > MAX_EXPONENT:
            raise ArithmeticError(f"its exponent is beyond {MAX_EXPONENT}")
        return ("number", fmpz(whole + fraction) * fmpq(10) ** (int(exponent or 0) - len(fraction)))
