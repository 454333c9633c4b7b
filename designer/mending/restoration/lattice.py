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
from designer.proofs.constraints.lattice.mask import LatticeMask


@dataclass(frozen=True)
class LatticeNeeds:
    """`group` counts only for a symmetric filter."""

    sum_rules: int
    flatness: int
    symmetric: bool
    group: str | None
    is_qmf: bool = False

    def includes(self, other: "LatticeNeeds") -> bool:
        """Whether it asks for at least the other's zeros and symmetry."""
        return (
            self.sum_rules >= other.sum_rules and self.flatness >= other.flatness and self.symmetric >= other.symmetric
        )


def nearly_met(mask: LatticeMask) -> LatticeNeeds:
    """All that a filter within the mask's radius may have."""
    group = group_of(mask.symbol, 2 * mask.radius)
    return LatticeNeeds(
        mask.sum_rules, min(mask.flatness, mask.sum_rules), mask.is_invariant(None), group, mask.may_be_qmf
    )


def lattice_restored(a: Multivariate, lattice: Lattice, needs: LatticeNeeds) -> Multivariate | None:
    """By Newton's method, on the taps that are not zero."""
    forms = tuple(dict(form) for form in _equations(a, lattice, needs) if any(form.values()))
    # A multiple solution is approached slowly, which only a small system can afford.
    taps = Quadratics(len(a.taps), forms).refined(list(a), steps=500 if len(a.taps) <= 40 else 40)
    return None if taps is None else Multivariate(dict(zip(a.taps, taps, strict=True)), a.dimension).cleaned()


def _equations(a: Multivariate, lattice: Lattice, needs: LatticeNeeds) -> Iterator[Form]:
    number, ends, side = {n: i for i, n in enumerate(a.taps, 1)}, a.ends, a.length
    yield {(0, 0): fmpq(-1)} | {(0, i): fmpq(1) for i in number.values()}
    ties = set()
    for matrix in symmetries(needs.group, a.dimension) if needs.symmetric else ():
        for n, i in number.items():
            j = number.get(tuple(x // 2 for x in plus(image(matrix, minus(plus(n, n), ends)), ends)), 0)
            ties.add((min(i, j), max(i, j)))
    yield from ({(0, j): fmpq(1)} | ({(0, i): fmpq(-1)} if i else {}) for i, j in sorted(ties) if i != j)
    for e in exponents(a.dimension, range(needs.sum_rules)):
        for p in lattice.cosets[1:]:
            signs = {lattice.origin: 1, p: -1}
            yield {
                (0, i): fmpq(monomial(n, e, ends) * signs.get(lattice.coset(n), 0), side ** sum(e))
                for n, i in number.items()
            }
    pairs = [(minus(k, n), (i, j)) for n, i in number.items() for k, j in number.items() if i <= j]
    for e in exponents(a.dimension, range(2, 2 * needs.flatness, 2)):
        checkpoint()
        if needs.symmetric:
            yield {(0, i): fmpq(monomial(n, e, ends), side ** sum(e)) for n, i in number.items()}
        else:
            yield {term: fmpq(monomial(lag, e, lattice.origin), (2 * side) ** sum(e)) for lag, term in pairs}
    if needs.is_qmf:
        lags: dict[object, Form] = defaultdict(dict, {lattice.origin: {(0, 0): fmpq(-1, abs(lattice))}})
        for lag, term in pairs:
            if lattice.coset(lag) == lattice.origin:
                lags[lag][term] = fmpq(1)
        yield from lags.values()
