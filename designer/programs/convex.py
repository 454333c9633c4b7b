"""A free low-pass filter with generators enough for any sub-QMF filter: a convex program.

Without symmetry the program is in |a|^2, and a QMF (d - 1 generators) is a linear condition.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from itertools import islice

import numpy as np

from designer.algebra.completion import completed
from designer.algebra.deadline import checkpoint
from designer.algebra.factorisation import spectral_factor, spectral_factors, symmetric_factor
from designer.algebra.laurent import Laurent, box
from designer.algebra.linear import Vector, solve_polynomial
from designer.algebra.numbers import BITS
from designer.banks.bank import Bank, bank_of
from designer.banks.spec import Spec
from designer.programs import objectives
from designer.programs.formulation import Design
from designer.programs.region import Region
from designer.programs.scaling import Scaled
from designer.proofs.certificates.fields import Proposal
from designer.proofs.constraints.family import Family, family_of, is_critical
from designer.proofs.existence import witness_of

MAX_LISTED = 1024

Precise = Callable[[int], Laurent]
"""Gives a filter to that many bits."""


class Convex:
    patience = 24

    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        self.region = lru_cache(maxsize=8)(self._region)

    def refutations(self, length: int) -> Iterator[Proposal]:
        if self.spec.symmetric and (region := self.region(family_of(self.spec, length))):
            yield from region.refutations()

    def designs(self, length: int) -> Iterator[Design]:
        region = self.region(family_of(self.spec, length))
        if not region or not region.is_inhabited:
            return
        objective = self.spec.objective or "smoothness"
        if objective == "sparse" and self.spec.symmetric:
            yield from self._designs(region.family, self._sparsest(region), not region.scaled.size)
        elif objective == "smoothness" or (objective != "stopband" and not self.spec.symmetric):
            yield from self._designs(*self._smoothest(region), not region.scaled.size)
        else:
            q, _, is_global = region.best(cost_of(objective, region.scaled))
            yield from self._designs(region.family, q, is_global)
        yield from self._designs(region.family, region.inner_point(), False)

    def _region(self, family: Family, zero_taps: tuple[int, ...] = ()) -> Region | None:
        if family.size < 0:
            return None
        qmf = is_critical(self.spec) and not family.symmetric

        def conditions(member: Laurent) -> list[Laurent]:
            return [member.phases(family.dilation)[0] * family.dilation * qmf, Laurent(member[n] for n in zero_taps)]

        if not qmf and not zero_taps:
            return Region(Scaled(family))
        first, *columns = map(conditions, family.members)
        subspace = solve_polynomial(columns, [int(qmf) - first[0], -first[1]])
        return Region(Scaled(family, subspace)) if subspace else None

    def _smoothest(self, region: Region) -> tuple[Family, Vector]:
        """The exponent jumps where a sum rule is gained, so the families with more of them are searched as well."""
        length, least = region.family.length, region.family.rules

        def with_rules(extra: int) -> Region | None:
            found = self.region(family_of(self.spec, length, least + extra))
            return found if found and found.is_inhabited else None

        most, step = 0, 1
        while step:
            most, step = (most + step, 2 * step) if with_rules(most + step) else (most, step // 2)
        found: list[tuple[float, Family, Vector]] = []
        for family in dict.fromkeys(family_of(self.spec, length, least + extra) for extra in range(most, -1, -1)):
            if (candidate := self.region(family)) and candidate.is_inhabited:
                q, x, _ = candidate.best(cost := cost_of("smoothness", candidate.scaled))
                if found and cost(x) > found[-1][0] - 1e-4:
                    break
                found.append((cost(x), family, q))
        return found[-1][1:]

    def _sparsest(self, region: Region) -> Vector:
        """Zeroes inner taps one at a time, the smallest first, while the region keeps a filter of full length."""
        family = region.family
        x = region.best(cost_of("small", region.scaled))[1]
        sizes = np.abs(region.scaled.taps @ np.append(1.0, x))[: (family.length + 1) // 2]
        zeros: tuple[int, ...] = ()
        for n in map(int, 1 + np.argsort(sizes[1:], kind="stable")):
            trial = self.region(family, (*zeros, n)) if region.scaled.size else None
            if trial and trial.is_inhabited and family.member(trial.inner_point()).length == family.length:
                region, zeros = trial, (*zeros, n)
        return region.inner_point()

    def _designs(self, family: Family, q: Vector, is_global: bool) -> Iterator[Design]:
        spec, defect = self.spec, family.defect(q)
        notes: tuple[str, ...] = ()
        lowpasses: Sequence[Precise]
        if spec.symmetric:
            lowpasses = [lambda bits: family.member(q)]
        else:
            lowpasses, notes = self._spectral_factors(family, q)

        @lru_cache
        def root(bits: int) -> Laurent:
            return (symmetric_factor(defect, bits) if spec.symmetric else None) or spectral_factor(defect, bits)

        def bank(lowpass: Precise) -> Bank:
            checkpoint()
            return bank_of(
                completed(lambda bits: (lowpass(bits), root(bits)), spec.dilation, spec.symmetric), spec.dilation
            )

        if spec.all and family_of(spec, family.length).size and not is_critical(spec):
            notes += ("The low-pass filters of this length form a continuum, which cannot be listed.",)
        try:
            banks = tuple(map(bank, lowpasses))
        except ArithmeticError:
            return
        yield Design(banks, witness_of(family, q), "global" if is_global else "local", notes=notes)

    def _spectral_factors(self, family: Family, q: Vector) -> tuple[Sequence[Precise], tuple[str, ...]]:
        """The low-pass filters with this |a|^2, the best first, each as a function of the precision."""
        spec, spline, cofactor = self.spec, box(family.dilation) ** family.rules, family.cofactor(q)
        wanted = MAX_LISTED + 1 if spec.all or spec.objective in ("small", "sparse") else 1

        @lru_cache
        def factors(bits: int) -> list[Laurent]:
            return [spline * factor for factor in islice(spectral_factors(cofactor, bits), wanted)]

        found = factors(BITS)
        order = list(range(min(len(found), MAX_LISTED)))
        if spec.objective in ("small", "sparse"):
            order.sort(key=lambda i: round(float(sum(map(abs, found[i]))), 12))
        note = f"|a|^2 has {len(found)} real spectral factors, reversals included; all are listed."
        if len(found) > MAX_LISTED:
            note = f"|a|^2 has more than {MAX_LISTED} real spectral factors; the first {MAX_LISTED} were taken."
        chosen = [partial(lambda i, bits: factors(bits)[i], i) for i in order[: len(order) if spec.all else 1]]
        return chosen, (note,) if spec.all or len(found) > MAX_LISTED else ()


def cost_of(objective: str, scaled: Scaled) -> objectives.Cost:
    family = scaled.family
    if objective == "smoothness":
        return objectives.roughness(scaled.cofactor_taps, family.dilation, family.rules, not family.symmetric)
    if objective != "stopband":
        return objectives.tap_sum(scaled.taps)
    if family.symmetric:
        return objectives.stopband(scaled.taps, [], family.dilation)
    return objectives.stopband_of_power(scaled.taps, family.dilation)
