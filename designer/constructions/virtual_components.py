"""Lai and Petukhov (2004): the matrix extension, and the correction of a dual to the most vanishing moments."""

from collections.abc import Sequence

from flint import fmpq

from designer.algebra.congruences import remainders
from designer.algebra.laurent import ONE, Laurent, Z, centring_shift
from designer.algebra.linear import combination, solve_polynomial
from designer.algebra.numbers import BITS, sqrt
from designer.algebra.polynomial_matrices import dot, extend
from designer.banks.bank import Bank, residual, symbols, theta_of
from designer.banks.measures.zeros import FINEST, sum_rules
from designer.constructions.design import Construction
from designer.constructions.tight_frames import allowed_moments
from designer.errors import InputError
from designer.proofs.existence import ACCURACY


def virtual_components(bank: Bank, moments: int | None, free: Sequence[Laurent] | None) -> Construction:
    """Theorem 1. The bank's own analysis side is corrected; if it has a theta, the extension's dual is."""
    if (error := residual(bank)) > ACCURACY:
        raise InputError(f"the bank's identity is off by {float(error):.1e}; see designer verify and designer polish")
    noise = sqrt(max(error, fmpq(1, 2**BITS)))
    d, given = bank.dilation, symbols(bank.synthesis)
    moments = allowed_moments(moments, sum_rules(given[0], d), "moments", "the bank's low-pass filter")
    # Degrees measure length only once the channels lie side by side.
    moves = [centring_shift(f, given[0], d) for f in given]
    synthesis = [f.shift(k) for f, k in zip(given, moves, strict=True)]
    try:
        extension = extend([[d * f.phases(d)[p].adjoint() for f in synthesis] for p in range(d)], noise)
    except ArithmeticError:
        raise InputError(
            "the synthesis filters have no dual without theta: their polyphase matrix loses rank"
        ) from None
    if theta_of(bank) == ONE:
        start = [f.shift(k) for f, k in zip(symbols(bank.analysis), moves, strict=True)]
    else:
        start = [Laurent.from_phases(phases) for phases in zip(*extension.right_inverse, strict=True)]
    if free and len(free) != len(extension.kernel):
        raise InputError(f"free needs one filter for each virtual component: {len(extension.kernel)}, not {len(free)}")
    kernel = [[f.upsample(d) for f in column] for column in extension.kernel]
    dual = start
    for column, row in zip(kernel, extension.rows, strict=True):
        first = -_middle(column, synthesis, moments - 1)
        dual = _plus(dual, column, _component(synthesis[0], start, [f.upsample(d) for f in row], moments, first))
    dual = _symmetrised(dual, synthesis, d)
    for column, weight in zip(kernel, free or (), strict=False):
        lead = next(f for f in column if f).taps[0]
        dual = _plus(dual, column, ((1 - Z) ** moments * weight / lead).shift(-_middle(column, synthesis, moments)))
    channels = [(f, g.cleaned(noise).shift(-k)) for f, g, k in zip(given, dual, moves, strict=True)]
    return Construction(channels, "Theorem 1", dilation=d)


def _component(lowpass: Laurent, dual: list[Laurent], row: list[Laurent], moments: int, first: int) -> Laurent:
    """The F of equation (15) with `moments` taps from z^first: F conj(H_0) = G_0 modulo (1 - z)^moments."""
    # The extension's row, made orthogonal to the dual that is being corrected, has this first entry.
    wanted = row[0] - lowpass.adjoint() * dot(row, dual)
    basis = [ONE.shift(first + k) for k in range(moments)]
    *columns, target = remainders([*(z * lowpass.adjoint() for z in basis), wanted], (1 - Z) ** moments)
    solution = solve_polynomial([[column] for column in columns], [target])
    assert solution, "the low-pass filter does not vanish at 1"
    return combination(solution[0], basis)


def _plus(dual: list[Laurent], column: list[Laurent], weight: Laurent) -> list[Laurent]:
    return [(f + entry * weight).rounded() for f, entry in zip(dual, column, strict=True)]


def _middle(column: list[Laurent], synthesis: list[Laurent], degree: int) -> int:
    """Where the column times a polynomial of that degree is centred, seen from each synthesis filter; rounded down."""
    offsets = [
        2 * end - f.start - f.end for g, f in zip(column, synthesis, strict=True) if g for end in (g.start, g.end)
    ]
    return (min(offsets) + max(offsets) + 2 * degree) // 4


def _symmetrised(dual: list[Laurent], synthesis: list[Laurent], dilation: int) -> list[Laurent]:
    """The mean of a dual and its mirror image, where that is a dual too (Daubechies and Han 2004, Proposition 4.2)."""
    signs = [f.symmetry(FINEST) for f in synthesis]
    if not all(signs) or len({(f.start + f.end) % dilation for f in synthesis}) > 1:
        return dual
    return [
        (g + sign * g.adjoint().shift(f.start + f.end)) / 2 for g, f, sign in zip(dual, synthesis, signs, strict=True)
    ]
