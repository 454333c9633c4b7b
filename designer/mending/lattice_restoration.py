"""From rounded low-pass taps in several variables to a true filter nearby, which has what they nearly have."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from flint import fmpq

from designer.algebra.deadline import checkpoint
from designer.algebra.lattice import Lattice, exponents, image, minus, plus, symmetries
from designer.algebra.multivariate import Multivariate, monomial
from designer.algebra.quadratics import Form, Quadratics
from designer.banks.measures.zeros import group_of
from designer.proofs.lattice.mask import LatticeMask


@dataclass(frozen=True)
class LatticeDemand:
    """`group` counts only for a symmetric filter."""

    sum_rules: int
    flatness: int
    symmetric: bool
    group: str | None
    is_qmf: bool = False


def nearly_met(mask: LatticeMask) -> LatticeDemand:
    """All that a filter within the mask's radius may have."""
    is_qmf = all(abs(tap) <= mask.defect_blur[k] for k, tap in mask.defect.items())
    group = group_of(mask.symbol, 2 * mask.radius)
    return LatticeDemand(mask.sum_rules, min(mask.flatness, mask.sum_rules), mask.is_invariant(None), group, is_qmf)


def lattice_restored(a: Multivariate, lattice: Lattice, demand: LatticeDemand) -> Multivariate | None:
    """By Newton's method, on the taps that are not zero."""
    forms = tuple(dict(form) for form in _equations(a, lattice, demand) if any(form.values()))
    # A multiple solution is approached slowly, which only a small system can afford.
    taps = Quadratics(len(a.taps), forms).refined(list(a), steps=500 if len(a.taps) <= 40 else 40)
    return None if taps is None else Multivariate(dict(zip(a.taps, taps, strict=True)), a.dimension).cleaned()


def _equations(a: Multivariate, lattice: Lattice, demand: LatticeDemand) -> Iterator[Form]:
    number, ends, side = {n: i for i, n in enumerate(a.taps, 1)}, a.ends, a.length
    yield {(0, 0): fmpq(-1)} | {(0, i): fmpq(1) for i in number.values()}
    ties = set()
    for matrix in symmetries(demand.group, a.dimension) if demand.symmetric else ():
        for n, i in number.items():
            j = number.get(tuple(x // 2 for x in plus(image(matrix, minus(plus(n, n), ends)), ends)), 0)
            ties.add((min(i, j), max(i, j)))
    yield from ({(0, j): fmpq(1)} | ({(0, i): fmpq(-1)} if i else {}) for i, j in sorted(ties) if i != j)
    for e in exponents(a.dimension, range(demand.sum_rules)):
        for p in lattice.cosets[1:]:
            signs = {lattice.origin: 1, p: -1}
            yield {
                (0, i): fmpq(monomial(n, e, ends) * signs.get(lattice.coset(n), 0), side ** sum(e))
                for n, i in number.items()
            }
    pairs = [(minus(k, n), (i, j)) for n, i in number.items() for k, j in number.items() if i <= j]
    for e in exponents(a.dimension, range(2, 2 * demand.flatness, 2)):
        checkpoint()
        if demand.symmetric:
            yield {(0, i): fmpq(monomial(n, e, ends), side ** sum(e)) for n, i in number.items()}
        else:
            yield {term: fmpq(monomial(lag, e, lattice.origin), (2 * side) ** sum(e)) for lag, term in pairs}
    if demand.is_qmf:
        lags: dict[object, Form] = defaultdict(dict, {lattice.origin: {(0, 0): fmpq(-1, abs(lattice))}})
        for lag, term in pairs:
            if lattice.coset(lag) == lattice.origin:
                lags[lag][term] = fmpq(1)
        yield from lags.values()
