"""The discrete Chebyshev polynomials. As weights they test for moments with far less cancellation than powers do."""

from collections.abc import Iterator

from flint import fmpq


def discrete_chebyshev(length: int) -> Iterator[list[fmpq]]:
    """The values at that many equally spaced points of the orthogonal polynomials of degree 0, 1, ..., length - 1."""
    previous, current = [fmpq(0)] * length, [fmpq(1)] * length
    for k in range(length):
        yield current
        weight = fmpq(k * k * (length * length - k * k), 4 * k * k - 1)
        terms = zip(range(1 - length, length, 2), current, previous, strict=True)
        previous, current = current, [x * now - weight * before for x, now, before in terms]
