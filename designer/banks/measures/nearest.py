"""The nearest filter that has given sum rules exactly.

Smoothness is computed from what is left of a low-pass filter once its sum rules are divided out. Dividing rounded taps
magnifies their errors up to 4-fold for each tap, so the sum rules must first be made to hold.
"""

from itertools import chain, islice

from flint import arb, arb_mat, fmpq

from designer.algebra.lattice import Lattice
from designer.algebra.laurent import Laurent, box
from designer.algebra.linear import multiplied
from designer.algebra.numbers import rational, rounded
from designer.algebra.symbols import P
from designer.algebra.turns import working_precision
from designer.banks.measures.smoothness import sobolev
from designer.banks.measures.weights import sum_rule_rows
from designer.banks.measures.zeros import count_sum_rules

_HARMLESS = fmpq(1, 10**35)


def with_sum_rules(lowpass: P, lattice: Lattice, rules: int) -> P:
    """The nearest filter in least squares. In several variables its zero taps stay zero."""
    if _needs_no_change(lowpass, lattice, rules):
        return lowpass
    taps = lowpass.box_taps()
    is_free = [tap != 0 or lattice.dimension == 1 for tap in taps]
    bits = 200 + 2 * lowpass.length
    rows = chain.from_iterable(islice(sum_rule_rows(lowpass.shape, lattice), rules))
    with working_precision(3 * bits):
        scaled = []
        for row in filter(any, rows):
            scale = arb(max(map(abs, row)))
            scaled.append([weight * free / scale for weight, free in zip(row, is_free, strict=True)])
        conditions = arb_mat(scaled).mid()
        gram = multiplied(conditions, conditions.transpose()).mid()
        # On a sparse support some conditions follow from the others.
        for i in range(gram.nrows()):
            gram[i, i] += arb(2) ** (-2 * bits)
        misses = conditions * arb_mat([[tap] for tap in taps])
        changes = (conditions.transpose() * gram.solve(misses, algorithm="approx")).entries()
    moved = [rounded(tap - rational(change), bits) for tap, change in zip(taps, changes, strict=True)]
    return lowpass.with_box_taps(moved)


def exponent_of(lowpass: Laurent, dilation: int) -> float | None:
    """The Sobolev exponent of a computed filter in one variable, whose sum rules hold to 40 digits."""
    lattice = Lattice(((dilation,),))
    rules = count_sum_rules(lowpass, lattice)
    return sobolev(with_sum_rules(lowpass, lattice, rules), dilation, rules)


def _needs_no_change(lowpass: P, lattice: Lattice, rules: int) -> bool:
    if isinstance(lowpass, Laurent):
        remainder = divmod(lowpass.adjoint(), box(abs(lattice)) ** rules)[1]
        return bool(remainder.peak() <= _HARMLESS)
    return count_sum_rules(lowpass, lattice, _HARMLESS) >= rules
