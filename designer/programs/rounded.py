"""The true filter that a rounded low-pass filter stands for."""

from flint import fmpq

from designer.algebra.factorisation import spectral_factor, symmetric_factor
from designer.algebra.laurent import ONE, Laurent, Z, box
from designer.algebra.linear import coefficient_matrix, combination, least_squares
from designer.algebra.newton import refine
from designer.algebra.numbers import BITS, sqrt
from designer.proofs.constraints.band import Window
from designer.proofs.constraints.mask import Mask


def with_sum_rules(mask: Mask) -> Laurent:
    """The nearest filter that has the mask's sum, sum rules and symmetry exactly."""
    if not mask.rounded:
        return mask.symbol
    basis = _basis(mask)
    a = combination(least_squares(mask.symbol, basis), basis)
    return (a / a(1)).rounded()


def unit_column(mask: Mask, square: bool) -> tuple[Laurent, Laurent]:
    """The nearest filter that also has the mask's flatness, with a factor of its defect, symmetric if `square`.

    Raises ArithmeticError if there is none nearby.
    """
    d, basis, flat = mask.dilation, _basis(mask), (ONE - Z) ** mask.flatness
    reduced = Laurent.from_y(mask.defect.in_y().right_shift(mask.flatness))
    if square:
        guess = symmetric_factor(reduced, tolerance=sqrt(mask.tolerance))
        if guess is None:
            raise ArithmeticError("the defect is not nearly a square")
    else:
        guess = spectral_factor(reduced + reduced.peak() * mask.tolerance) if reduced else reduced
    guess /= 2**mask.flatness
    sign = guess.symmetry(mask.tolerance) if square else 0
    roots = [f * flat for f in Window(guess.start, guess.length, sign).basis()]
    start = [*least_squares(mask.symbol, basis), *least_squares(guess * flat, roots)]

    def column(x: list[fmpq]) -> tuple[Laurent, Laurent]:
        return combination(x[: len(basis)], basis), combination(x[len(basis) :], roots)

    def system(x: list[fmpq]) -> tuple[list[fmpq], list[list[fmpq]]]:
        a, s = column(x)
        values = [(a * a.adjoint()).phases(d)[0] * d + s * s.adjoint() - 1, Laurent([a(1) - 1])]
        halves = [((f * a.adjoint()).phases(d)[0] * d, f(1)) for f in basis] + [(f * s.adjoint(), 0) for f in roots]
        rows = coefficient_matrix([*([f + f.adjoint(), Laurent([total])] for f, total in halves), values]).tolist()
        return [row[-1] for row in rows] or [fmpq(0)], [row[:-1] for row in rows]

    point = refine(system, start, BITS - 50)
    if point is None or (column(point)[0] - mask.symbol).peak() > mask.leeway:
        raise ArithmeticError("no sub-QMF filter was found nearby")
    return column(point)


def _basis(mask: Mask) -> list[Laurent]:
    a, spline = mask.symbol, box(mask.dilation) ** mask.sum_rules
    return [f * spline for f in Window(a.start, a.length - spline.length + 1, int(mask.is_symmetric)).basis()]
