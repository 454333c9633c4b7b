"""Each language's operators, on numbers, arrays and lists."""

import math
import operator
from dataclasses import replace
from typing import Any

import numpy as np
from flint import fmpq

from designer.formats.code.numbers import Scalar, SymbolicSum, Unclear, literal, number_of
from designer.formats.code.values import array_of, check_size, is_scalar, mapped, padded, scalar_of, size_of

_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "^": operator.pow}
_ORDER = {"<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge}
_MAX_PRODUCTS = 20_000


def unary(symbol: str, value: Any, language: str) -> Any:
    if symbol in ("!", "~"):
        return not truth(value)
    if symbol in ("'", ".'"):
        if getattr(value, "ndim", 0) > 2:
            raise Unclear("an array of more than two axes has no transpose")
        return value if isinstance(value, Scalar) else np.atleast_2d(numeric(value, language)).T
    if symbol == "\u221a":
        return root(scalar_of(value))
    if symbol == "double":
        return as_real(scalar_of(value))
    if isinstance(value, list) and language in ("julia", "plain"):
        return [unary(symbol, part, language) for part in value]
    if not isinstance(value, Scalar | SymbolicSum):
        value = numeric(value, language)
    return value if symbol == "+" else -value if isinstance(value, SymbolicSum) else mapped(operator.neg, value)


def binary(symbol: str, left: Any, right: Any, language: str) -> Any:
    if symbol == "=>":
        return (left, right)
    if symbol in ("&&", "&", "||", "|"):
        if not (isinstance(left, bool) and isinstance(right, bool)):
            raise Unclear(f"the operator {symbol} is not understood on numbers")
        return (left and right) if "&" in symbol else (left or right)
    if symbol in ("==", "!=", "~="):
        return equal(left, right) == (symbol == "==")
    if symbol == "in":
        return any(equal(left, part) for part in (right if isinstance(right, list | tuple) else [right]))
    if symbol in _ORDER:
        return bool(_ORDER[symbol](scalar_of(left).value, scalar_of(right).value))
    if symbol in ("\\", ".\\"):
        return binary(symbol.replace("\\", "/"), right, left, language)
    if symbol == "%" and language == "julia":
        # Its remainder has the sign of the dividend.
        size = remainder(abs(scalar_of(left)), abs(scalar_of(right)))
        return -size if scalar_of(left).value < 0 else size
    if symbol in ("%", "%%", "%/%") or (symbol == "//" and language == "python"):
        return _entrywise(remainder if symbol in ("%", "%%") else _floor_quotient, left, right, language)
    dotted, plain = symbol.startswith("."), symbol.lstrip(".").replace("**", "^").replace("//", "/")
    if isinstance(left, SymbolicSum) or isinstance(right, SymbolicSum):
        check_products(size_of(left) * size_of(right))
        left, right = (scalar_of(part) if is_scalar(part) else part for part in (left, right))
        return _ARITHMETIC[plain](SymbolicSum.of(left), SymbolicSum.of(right))
    if language == "python":
        return _python(plain, left, right)
    if language == "c":
        return _c(plain, scalar_of(left), scalar_of(right))
    if language in ("julia", "plain") and plain in "*/":
        # A list of filters, scaled as a whole.
        if isinstance(left, list) and is_scalar(right):
            return [binary(symbol, part, right, language) for part in left]
        if isinstance(right, list) and is_scalar(left):
            return [binary(symbol, left, part, language) for part in right]
    if language != "r" and not dotted and not (is_scalar(left) and is_scalar(right)):
        if plain == "*" and not is_scalar(left) and not is_scalar(right):
            return product(numeric(left, language), numeric(right, language))
        if plain == "^" or (plain == "/" and not is_scalar(right)):
            raise Unclear(f"{symbol} acts on whole matrices here; .{symbol} acts on each entry")
    return _entrywise(_ARITHMETIC[plain], left, right, language)


def _python(symbol: str, left: Any, right: Any) -> Any:
    lists = [part for part in (left, right) if isinstance(part, list | tuple)]
    other = right if lists and lists[0] is left else left
    if not lists or (isinstance(other, np.ndarray) and (other.ndim or symbol != "*")):
        a, b = (array_of(left), array_of(right)) if lists else (left, right)
        result = _entrywise(_ARITHMETIC[symbol], a, b, "python")
        # NumPy's scalars stay apart from Python's, since a list can be divided by them.
        return array_of(result) if isinstance(left, np.ndarray) or isinstance(right, np.ndarray) else result
    if symbol == "+" and type(left) is type(right):
        return left + right
    if symbol == "*" and isinstance(other, Scalar) and other.whole:
        check_size(size_of(lists[0]) * other.integer())
        return lists[0] * max(other.integer(), 0)
    raise Unclear(f"Python has no {symbol.replace('^', '**')} for this list; make it an array with np.array")


def _c(symbol: str, left: Scalar, right: Scalar) -> Scalar:
    result = _ARITHMETIC[symbol](left, right)
    if symbol == "/" and left.whole and right.whole:
        if result.value.q != 1:
            raise Unclear(f"C drops the remainder of {left}/{right}; write {left}.0/{right}")
        return replace(result, whole=True)
    return result


def _entrywise(function: Any, left: Any, right: Any, language: str) -> Any:
    if isinstance(left, Scalar) and isinstance(right, Scalar):
        return function(left, right)
    a, b = numeric(left, language), numeric(right, language)
    if language == "r" and a.ndim == b.ndim == 1:
        short, long = sorted((a.size, b.size))
        if short and long % short == 0:
            a, b = np.resize(a, long), np.resize(b, long)  # R repeats the shorter vector.
    if language == "matlab" and (axes := max(a.ndim, b.ndim)) > 2:
        a, b = padded(a, axes), padded(b, axes)
    try:
        if language not in ("python", "matlab") and a.ndim and b.ndim and a.shape != b.shape:
            raise ValueError
        check_size(math.prod(np.broadcast_shapes(a.shape, b.shape)))
    except ValueError:
        raise Unclear(f"the shapes {a.shape} and {b.shape} do not fit") from None
    return np.frompyfunc(function, 2, 1)(a, b)


def product(a: np.ndarray, b: np.ndarray) -> Any:
    if a.ndim != 2 or b.ndim > 2 or a.shape[1] != b.shape[0] or not a.size:
        raise Unclear(f"the shapes {a.shape} and {b.shape} do not fit a matrix product; .* acts on each entry")
    check_products(a.size * b.size // a.shape[1])
    return a.dot(b)


def check_products(count: int) -> None:
    if count > _MAX_PRODUCTS:
        raise Unclear("the product is too large")


def numeric(value: Any, language: str) -> np.ndarray:
    """The value as an array. A cell or a list is none, however it looks."""
    if isinstance(value, list | tuple):
        raise Unclear("a cell or a list takes no arithmetic" + ("; use np.array" if language == "python" else ""))
    return array_of(value)


def equal(left: Any, right: Any) -> bool:
    if isinstance(left, str) and isinstance(right, str):
        return left == right
    a, b = scalar_of(left), scalar_of(right)
    if abs(a.value - b.value) < fmpq(1, 10**9) and not (a.exact and b.exact and a.value.q == b.value.q == 1):
        raise Unclear("whether the numbers are equal depends on rounding")
    return bool(a.value == b.value)


def truth(value: Any) -> bool:
    return value if isinstance(value, bool) else not equal(value, number_of(0))


def root(number: Scalar) -> Scalar:
    return number ** literal("0.5")


def as_real(number: Scalar) -> Scalar:
    return replace(number, whole=False)


def remainder(a: Scalar, b: Scalar) -> Scalar:
    return a - b * _floor_quotient(a, b)


def _floor_quotient(a: Scalar, b: Scalar) -> Scalar:
    return replace(number_of(a.integer() // b.integer()), whole=a.whole and b.whole)
