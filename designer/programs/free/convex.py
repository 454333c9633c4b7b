"""A free low-pass filter with generators enough for any sub-QMF filter: a convex program.

Without symmetry the program is in |a|^2, and a QMF (d - 1 generators) is a linear condition.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np

from designer.algebra.factorisation import SpectralFactors
from designer.algebra.laurent import Laurent, box
from designer.algebra.linear import Vector
from designer.algebra.numbers import BITS
from designer.banks.bank import Bank, bank_of
from designer.banks.summary import counted
from designer.programs.formulation import Design, Formulation
from designer.programs.free.costs import cost_of, roughness
from designer.programs.free.refutation import no_member_proposal
from designer.programs.free.region import MANY_UNKNOWNS, Optimum, Region
from designer.programs.free.scaling import Scaled
from designer.programs.free.threshold import longest_refutable
from designer.programs.highpass.tight import Precise, completions, improved
from designer.programs.numerics.objectives import TAP_COSTS
from designer.programs.numerics.solver import Floats
from designer.proofs.certificates.fields import Proposal
from designer.proofs.constraints.family import Family
from designer.proofs.constraints.response import subspace_of
from designer.proofs.existence.completion import Witness
from designer.proofs.questions.free import FreeTight

MAX_LISTED = 1024
_MAX_RULES = 256
"""More sum rules than this cannot be measured from 60 digits."""
_FALLBACKS = 3
_OF_TAPS = ("small", "sparse")
"""The objectives that |a|^2 does not fix. Without symmetry they choose among its spectral factors."""


class _Smoothest(NamedTuple):
    roughness: float
    family: Family
    optimum: Optimum


def _has_stalled(found: Sequence[_Smoothest], count: int) -> bool:
    """Whether none of the last so many is smoother than those before."""
    if len(found) <= count:
        return False
    before = min(entry.roughness for entry in found[:-count])
    return all(entry.roughness > before - 1e-4 for entry in found[-count:])


class Convex(Formulation):
    def __init__(self, question: FreeTight) -> None:
        self.question = question
        self.families = question.families
        self.demands = question.demands
        # Each further unit of smoothness takes a few taps, and none of those lengths is refuted.
        self.patience = 24 + math.ceil(4 * question.dilation * (self.demands.smoothness or 0))
        self.region: Callable[[Family], Any] = lru_cache(maxsize=8)(self._region)
        self._margin = lru_cache(maxsize=None)(self._first_margin)
        self._threshold: int | None = None

    def refutations(self, length: int) -> Iterator[Proposal]:
        """With demands the shortest length may be far off, so the proposals are for the longest that can be refuted."""
        if not self.demands.are_linear:
            region = self.region(self.families.at(length))
            if region and self.question.symmetric:
                yield from region.refutations()
            return
        if self.demands.interpolating and length % 2 == 0:
            yield no_member_proposal(length)
            return
        step = 2 if self.question.symmetric else 1
        last = self.question.max_length or self.reach
        if self._threshold is not None:
            # No length above one that is possible is of use.
            last = min(last, max(self._threshold, length))
        longest = longest_refutable(range(length, last + 1, step), self._margin, self._threshold)
        first_open = (longest or length - step) + step
        if first_open <= last:
            self._threshold = first_open
        # Where a length only just fails its proof may fail too, and the next lower one has more room.
        for candidate in range(first_open - step, length - 1, -step)[:_FALLBACKS]:
            region = self.region(self.families.at(candidate))
            yield from region.refutations() if region else [no_member_proposal(candidate)]
            self._threshold = candidate

    def _first_margin(self, length: int) -> float:
        """Positive unless the length seems impossible."""
        region = self.region(self.families.at(length))
        if region is None:
            return -math.inf
        return region.rough_margin

    def designs(self, length: int) -> Iterator[Design]:
        """The best filter by the objective, and failing that one from well inside the region."""
        family = self.families.at(length)
        objective = self.question.objective or "smoothness"
        is_of_taps = objective in _OF_TAPS and not family.symmetric
        if objective not in TAP_COSTS or is_of_taps or self.demands.smoothness:
            smoothest = self._smoothest(length)
            if smoothest is None or -smoothest.roughness < (self.demands.smoothness or -math.inf) - 1e-4:
                return
            if objective in TAP_COSTS and not is_of_taps:
                yield from self._designs(smoothest.family, self._best_of_smooth(smoothest, objective), False)
            yield from self._designs(smoothest.family, smoothest.optimum.q, family.size == 0)
        elif self._inhabited(family) and objective == "sparse":
            yield from self._designs(family, self._sparsest(family), family.size == 0)
        elif self._inhabited(family):
            region = self.region(family)
            best = region.best(cost_of(objective, region.scaled))
            yield from self._designs(family, best.q, best.is_global)
        if self._inhabited(family):
            yield from self._designs(family, self.region(family).inner_point(), False)

    def _inhabited(self, family: Family) -> bool:
        region = self.region(family)
        return region is not None and region.is_inhabited

    def _region(self, family: Family, zero_taps: tuple[int, ...] = ()) -> Region | None:
        """The members in which these taps vanish too; None if linear algebra shows that there are none."""
        is_qmf = self.question.is_critical
        subspace = subspace_of(family, self.demands.interpolating, is_qmf, zero_taps)
        if subspace is None:
            return None
        return Region(Scaled(family, subspace, self.demands, is_qmf))

    def _smoothest(self, length: int) -> _Smoothest | None:
        """The exponent jumps where a sum rule is gained, so the search starts from the most sum rules possible."""
        nested = dict.fromkeys(self.families.at(length, rules) for rules in range(min(length, _MAX_RULES)))
        families = [family for family in nested if not family.is_empty]
        has_spare_taps = self.question.min_length is not None or bool(self.demands)
        is_long = self.demands.are_linear and self.families.at(length).size > MANY_UNKNOWNS
        if is_long and not (self.question.min_length or self.demands.smoothness):
            # Each further family costs seconds, and the bands have left little room for more sum rules.
            families = families[:1]
        elif self.demands:
            families = families[: self._count_inhabited(families)]
        elif not has_spare_taps:
            families = list(takewhile(self._inhabited, families))
        found: list[_Smoothest] = []
        for family in filter(self._inhabited, reversed(families)):
            region = self.region(family)
            cost = roughness(region.scaled)
            best = region.best(cost)
            found.append(_Smoothest(cost(best.x), family, best))
            if has_spare_taps and _has_stalled(found, self._rules_for_a_gain):
                break
            if region.scaled.size > MANY_UNKNOWNS and self.demands:
                break
        # Of equally smooth filters, the one with more sum rules.
        return min(found, key=lambda entry: round(entry.roughness, 4), default=None)

    @property
    def _rules_for_a_gain(self) -> int:
        """How many families it may take before the filters get smoother.

        Two sum rules of |a|^2 buy one double zero near pi, and one buys nothing (Ojanen 2001, for orthogonal wavelets).
        That is followed only where smoothness or more taps are asked for.
        """
        is_asked = self.question.min_length or self.demands.smoothness
        return 2 if is_asked and not self.question.symmetric else 1

    def _count_inhabited(self, nested: Sequence[Family]) -> int:
        """How many of these ever smaller families have a filter: by doubling, and then by bisection."""
        enough = 0
        while enough < len(nested) and self._inhabited(nested[enough]):
            enough = 2 * enough + 1
        known = (enough + 1) // 2
        return known + bisect_left(nested[known:enough], True, key=lambda family: not self._inhabited(family))

    def _best_of_smooth(self, smoothest: _Smoothest, objective: str) -> Vector:
        """Descends in the objective from the smoothest filter, for as long as the filter stays smooth enough."""
        region = self.region(smoothest.family)
        cost = roughness(region.scaled)
        least_exponent = (self.demands.smoothness or 0) + 1e-3

        def smoothness_to_spare(x: Floats) -> tuple[Floats, Floats]:
            value, gradient = cost.at(x)
            return np.array([-value - least_exponent]), -gradient[None]

        local_cost = replace(cost_of(objective, region.scaled), conic=None)
        return list(region.best(local_cost, smoothest.optimum.x, smoothness_to_spare).q)

    def _sparsest(self, family: Family) -> Vector:
        """Zeroes inner taps one at a time, the smallest first, while the region keeps a filter of full length."""
        region = self.region(family)
        smallest = region.best(cost_of("sparse", region.scaled))
        taps = region.scaled.taps() @ np.append(1.0, smallest.x)
        inner_half = np.abs(taps[1 : (family.length + 1) // 2])
        zeros: tuple[int, ...] = ()
        for index in np.argsort(inner_half, kind="stable").tolist():
            if not region.scaled.size:
                break
            trial = self._region(family, (*zeros, index + 1))
            if trial and trial.is_inhabited and family.member(trial.inner_point()).length == family.length:
                region = trial
                zeros += (index + 1,)
        return region.inner_point()

    def _designs(self, family: Family, q: Vector, is_global: bool) -> Iterator[Design]:
        """The bank of one member of the family, if it can be completed."""
        question = self.question
        notes: tuple[str, ...] = ()
        lowpasses: Sequence[Precise] = [lambda bits: family.member(q)]
        if not question.symmetric:
            lowpasses, notes = self._spectral_factors(family, q)
        if question.all and self.families.at(family.length).size and not question.is_critical:
            notes += ("The low-pass filters of this length form a continuum, which cannot be listed.",)
        if question.objective == "bands" or (question.objective == "small" and notes):
            is_global = False

        bank_with = partial(self._bank, family.defect(q))
        bank = bank_with(lowpasses[0])
        if bank:
            witness = Witness(family.rules, q).to_json()
            others = filter(None, map(bank_with, lowpasses[1:]))
            yield Design(bank, witness, "global" if is_global else "local", notes=notes, alternatives=others)

    def _bank(self, defect: Laurent, lowpass: Precise) -> Bank | None:
        found = completions(replace(self.question, objective=None), lowpass, defect)
        if not found:
            return None
        return bank_of(improved(self.question, found[0]), self.question.dilation)

    def _spectral_factors(self, family: Family, q: Vector) -> tuple[Sequence[Precise], tuple[str, ...]]:
        """The low-pass filters with this |a|^2, the best first, each as a function of the precision; and notes."""
        spline = box(family.dilation) ** family.rules
        factors = lru_cache(partial(SpectralFactors, family.cofactor(q)))

        def lowpass(number: int, bits: int = BITS) -> Laurent:
            return spline * factors(bits)[number]

        def tap_sum(number: int) -> float:
            total = sum(map(abs, lowpass(number)))
            return round(float(total), 12)

        count = factors(BITS).count
        numbers = list(range(min(count, MAX_LISTED)))
        chooses = self.question.objective in _OF_TAPS
        if chooses:
            numbers.sort(key=tap_sum)
        lowpasses = [partial(lowpass, number) for number in numbers]

        note = f"|a|^2 has {counted(count, 'real spectral factor')}, reversals included."
        if count > MAX_LISTED:
            note += f" Only the first {MAX_LISTED} are taken."
        if self.question.all or (chooses and count > MAX_LISTED):
            return lowpasses, (note,)
        return lowpasses, ()
