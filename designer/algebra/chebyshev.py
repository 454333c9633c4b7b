"""The discrete Chebyshev polynomials. As weights they test for moments with far less cancellation than powers do."""

from collections.abc import Iterator

from flint import fmpq


def discrete_chebyshev(length: int) -> Iterator[list[fmpq]]:
    """The values at that many equally spaced points of the orthogonal polynomials of degree 0, 1, ..., length - 1."""
    for values in integer_chebyshev(length):
        yield list(map(fmpq, values))


def integer_chebyshev(length: int) -> Iterator[list[int]]:
    """The same polynomials, scaled to whole numbers.

    >>> list(integer_chebyshev(3))
    [[1, 1, 1], [-2, 0, 2], [2, -4, 2]]
    """
    previous, current = [0] * length, [1] * length
    for k in range(length):
        yield current
        weight = k * (length * length - k * k)
        terms = zip(range(1 - length, length, 2), current, previous, strict=True)
        following = [((2 * k + 1) * x * now - weight * before) // (k + 1) for x, now, before in terms]
        previous, current = current, following
