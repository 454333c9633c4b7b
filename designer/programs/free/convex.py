"""A free low-pass filter with generators enough for any sub-QMF filter: a convex program.

Without symmetry the program is in |a|^2, and a QMF (d - 1 generators) is a linear condition.
"""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from itertools import takewhile

import numpy as np

from designer.algebra.factorisation import SpectralFactors
from designer.algebra.laurent import Laurent, box
from designer.algebra.linear import Vector, solve_polynomial
from designer.algebra.numbers import BITS
from designer.banks.bank import Bank, bank_of
from designer.banks.spec import MAX_LENGTH, Spec
from designer.programs.formulation import Design
from designer.programs.free.region import Region
from designer.programs.free.scaling import Scaled
from designer.programs.highpass.tight import Precise, completions, with_fewest_taps
from designer.programs.numerics import objectives
from designer.proofs.certificates.fields import Proposal
from designer.proofs.constraints.family import Family, family_of, is_critical
from designer.proofs.existence import witness_of

MAX_LISTED = 1024
_MAX_RULES = 256
"""More sum rules than this cannot be measured from 60 digits."""


class Convex:
    patience, reach = 24, MAX_LENGTH

    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        self.region = lru_cache(maxsize=8)(self._region)

    def reserve(self, length: int) -> None:
        return None

    def refutations(self, length: int) -> Iterator[Proposal]:
        if self.spec.symmetric and (region := self.region(family_of(self.spec, length))):
            yield from region.refutations()

    def designs(self, length: int) -> Iterator[Design]:
        spec, family = self.spec, family_of(self.spec, length)
        objective = spec.objective or "smoothness"
        if objective == "smoothness" or (objective != "stopband" and not spec.symmetric):
            if smoothest := self._smoothest(length):
                yield from self._designs(*smoothest, not family.size)
        elif region := self._inhabited(family):
            if objective == "sparse":
                yield from self._designs(family, self._sparsest(region), not family.size)
            else:
                q, _, is_global = region.best(cost_of(objective, region.scaled))
                yield from self._designs(family, q, is_global)
        if region := self._inhabited(family):
            yield from self._designs(family, region.inner_point(), False)

    def _inhabited(self, family: Family, zero_taps: tuple[int, ...] = ()) -> Region | None:
        region = self.region(family, zero_taps) if zero_taps else self.region(family)
        return region if region and region.is_inhabited else None

    def _region(self, family: Family, zero_taps: tuple[int, ...] = ()) -> Region | None:
        if family.size < 0:
            return None
        qmf = is_critical(self.spec) and not family.symmetric

        def conditions(member: Laurent) -> list[Laurent]:
            return [member.aliased(family.dilation) * qmf, Laurent(member[n] for n in zero_taps)]

        if not qmf and not zero_taps:
            return Region(Scaled(family))
        first, *columns = map(conditions, family.members)
        subspace = solve_polynomial(columns, [int(qmf) - first[0], -first[1]])
        return Region(Scaled(family, subspace)) if subspace else None

    def _smoothest(self, length: int) -> tuple[Family, Vector] | None:
        """The exponent jumps where a sum rule is gained, so the search starts from the most sum rules possible."""
        families = [
            f
            for f in dict.fromkeys(family_of(self.spec, length, m) for m in range(min(length, _MAX_RULES)))
            if f.size >= 0
        ]
        # The shortest length has few sum rules to spare, and a longer one many.
        if not self.spec.min_length:
            families = list(takewhile(self._inhabited, families))
        found: list[tuple[float, Family, Vector]] = []
        for region in filter(None, map(self._inhabited, reversed(families))):
            q, x, _ = region.best(cost := cost_of("smoothness", region.scaled))
            found.append((cost(x), region.family, q))
            if self.spec.min_length and len(found) > 1 and found[-1][0] > found[-2][0] - 1e-4:
                break
        # Of equally smooth filters, the one with more sum rules.
        return min(found, key=lambda entry: round(entry[0], 4))[1:] if found else None

    def _sparsest(self, region: Region) -> Vector:
        """Zeroes inner taps one at a time, the smallest first, while the region keeps a filter of full length."""
        family = region.family
        x = region.best(cost_of("small", region.scaled))[1]
        sizes = np.abs(region.scaled.taps() @ np.append(1.0, x))[: (family.length + 1) // 2]
        zeros: tuple[int, ...] = ()
        for n in map(int, 1 + np.argsort(sizes[1:], kind="stable")):
            trial = self._inhabited(family, (*zeros, n)) if region.scaled.size else None
            if trial and family.member(trial.inner_point()).length == family.length:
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

        def bank(lowpass: Precise) -> Bank | None:
            found = completions(spec, lowpass, defect)
            return bank_of(with_fewest_taps(spec, found[0]), spec.dilation) if found else None

        if spec.all and family_of(spec, family.length).size and not is_critical(spec):
            notes += ("The low-pass filters of this length form a continuum, which cannot be listed.",)
        if first := bank(lowpasses[0]):
            optimum = "global" if is_global and (spec.objective != "small" or not notes) else "local"
            others = filter(None, map(bank, lowpasses[1:]))
            yield Design(first, witness_of(family, q), optimum, notes=notes, alternatives=others)

    def _spectral_factors(self, family: Family, q: Vector) -> tuple[Sequence[Precise], tuple[str, ...]]:
        """The low-pass filters with this |a|^2, the best first, each as a function of the precision."""
        spec, spline, cofactor = self.spec, box(family.dilation) ** family.rules, family.cofactor(q)
        factors = lru_cache(partial(SpectralFactors, cofactor))

        def lowpass(number: int, bits: int = BITS) -> Laurent:
            return spline * factors(bits)[number]

        count = factors(BITS).count
        numbers, chooses = list(range(min(count, MAX_LISTED))), spec.objective in ("small", "sparse")
        if chooses:
            numbers.sort(key=lambda number: round(float(sum(map(abs, lowpass(number)))), 12))
        note = f"|a|^2 has {count} real spectral factor{'s' * (count > 1)}, reversals included."
        if count > MAX_LISTED:
            note += f" Only the first {MAX_LISTED} are taken."
        notes = (note,) if spec.all or (chooses and count > MAX_LISTED) else ()
        return [partial(lowpass, number) for number in numbers], notes


def cost_of(objective: str, scaled: Scaled) -> objectives.Cost:
    family = scaled.family
    if objective == "smoothness":
        # Any number of sum rules above the exponent may be divided out, and each further one costs accuracy.
        rules = family.rules
        while True:
            cost = objectives.roughness(scaled.taps(rules), family.dilation, rules, not family.symmetric)
            if rules <= (enough := max(12, math.ceil(-cost(np.zeros(scaled.size))) + 5)):
                return cost
            rules = enough
    if objective != "stopband":
        return objectives.tap_sum(scaled.taps())
    if family.symmetric:
        return objectives.stopband(scaled.taps(), [], family.dilation)
    return objectives.stopband_of_power(scaled.taps(), family.dilation)
