"""The values of taps. A radical is approximated, and ball arithmetic bounds the error of that."""

from functools import lru_cache, partial

from flint import arb, fmpq

from designer.algebra.numbers import BITS, rational, significant, sqrt
from designer.algebra.parsing import Tree, bounded, evaluate, is_rational, rational_value, tree_of, whole_power
from designer.algebra.radicals import Tower
from designer.algebra.turns import working_precision
from designer.errors import InputError, quoted

_ERROR_BITS = 600
"""A value is within 2^-600 of the truth, and within that fraction of its own size."""
_PRECISIONS = (BITS, 2 * BITS, 4 * BITS, 8 * BITS)


@lru_cache(maxsize=4096)
def value(text: str) -> fmpq:
    """The value of a tap: exact if it has no radical. It is 0 only if the tap is exactly 0.

    >>> value("(1 + 0.5) / 2**3"), value("(sqrt(2)*sqrt(3) - sqrt(6)) * 10**120")
    (3/16, 0)
    """
    try:
        tree = tree_of(text)
        return rational_value(tree) if is_rational(tree) else _enclosed_value(tree)
    except ZeroDivisionError:
        raise InputError(f"cannot read the number {quoted(text)}: it divides by zero") from None
    except ArithmeticError as error:
        raise InputError(f"cannot read the number {quoted(text)}: {error}") from None


@lru_cache(maxsize=4096)
def parse(text: str) -> Tree:
    """The syntax tree of a tap; raises InputError unless `value` can evaluate it."""
    value(text)
    return tree_of(text)


def has_radical(text: str) -> bool:
    """Whether a tap's value may be only an approximation."""
    return not is_rational(parse(text))


def _enclosed_value(tree: Tree) -> fmpq:
    """Where terms cancel, exact arithmetic may show that a fraction is left. Failing that, the precision is raised."""
    for bits in _PRECISIONS:
        approximation = _approximation(tree, bits)
        if approximation is not None:
            return approximation
        if bits == BITS and isinstance(exact := _exact_value(tree), fmpq):
            return exact
    raise ArithmeticError("its radicals cancel too far to tell its value; write it more simply")


def _approximation(tree: Tree, bits: int) -> fmpq | None:
    """The value with each radical taken to so many bits, if a ball around the true value confirms it."""
    with working_precision(bits + 100):
        ball = evaluate(tree, arb, _ball_power)
        if ball.is_zero():
            return fmpq(0)
        if not ball.is_finite() or ball.contains(0):
            return None
        approximation = bounded(evaluate(tree, lambda number: number, partial(_rounded_power, bits=bits)))
        allowed = arb(min(abs(approximation), 1)) / 2**_ERROR_BITS
        return approximation if abs(ball - approximation) < allowed else None


def _ball_power(base: arb, exponent: fmpq) -> arb:
    if exponent.q > 1 and base < 0:
        raise ArithmeticError("it takes a root of a negative number")
    root = base.root(int(exponent.q)) if exponent.q > 1 and not base.is_zero() else base
    return root ** int(exponent.p)


def _rounded_power(base: fmpq, exponent: fmpq, bits: int) -> fmpq:
    if exponent.q == 2:
        base = sqrt(bounded(base), bits)
    elif exponent.q > 2 and base != 0:
        with working_precision(bits):
            base = significant(rational(arb(bounded(base)).root(int(exponent.q))), bits)
    return whole_power(base, exponent)


def _exact_value(tree: Tree) -> object:
    """A fraction or a surd; None if the tree is beyond a tower of square roots."""
    try:
        return Tower().value(tree)
    except ZeroDivisionError:
        raise
    except ArithmeticError:
        return None
