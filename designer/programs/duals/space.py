"""The analysis banks in given windows, as an affine space, and the best of them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from flint import fmpq

from designer.algebra.laurent import Laurent, box
from designer.algebra.linear import (
    Vector,
    coefficient_matrix,
    combination,
    least_squares,
    nearly_solve_polynomial,
    solve_polynomial,
)
from designer.algebra.numbers import BITS, NOISE
from designer.banks.bank import Bank
from designer.banks.filter import Filter, filter_of
from designer.banks.measures.zeros import sum_rules
from designer.forks import cached_property
from designer.programs.numerics import objectives
from designer.programs.numerics.coordinates import Coordinates
from designer.programs.numerics.descent import descended, least
from designer.programs.numerics.solver import Floats
from designer.proofs.constraints.dual import DualEquations, jet
from designer.proofs.constraints.windows import Window
from designer.proofs.dual_family import DualFamily

Member = list[Laurent]
"""theta, the dual low-pass filter, and the dual high-pass filters."""

_ROUNDED_NOISE = fmpq(1, 10**42)


@dataclass(frozen=True)
class DualSpace:
    """members[0] plus any combination of the other members."""

    equations: DualEquations
    members: list[Member]

    @classmethod
    def within(cls, equations: DualEquations, windows: Sequence[Window]) -> "DualSpace | None":
        if (solution := _solve(equations, equations.columns(windows), equations.target)) is None:
            return None
        given = equations.dual_lowpass.symbol if equations.dual_lowpass else Laurent()

        def member(vector: Vector, constant: int) -> Member:
            filters = dict(zip(equations.unknowns, equations.filters(windows, vector), strict=True))
            highpass = [filters[i] / scale for i, scale in enumerate(equations.scales) if i]
            if equations.seeks_theta:
                return [filters[0], given * constant, *highpass]
            return [equations.theta * constant, filters.get(0, given * constant), *highpass]

        return cls(equations, [member(solution[0], 1), *(member(vector, 0) for vector in solution[1])])

    def at(self, parameters: Sequence[fmpq], constant: int = 1) -> Member:
        return [combination([fmpq(constant), *parameters], part) for part in zip(*self.members, strict=True)]

    def bank(self, member: Member) -> Bank:
        theta, lowpass, *highpass = map(self._written, member)
        weight = None if theta.taps == ("1",) and theta.start == 0 else theta
        given = self.equations.bank
        return Bank(given.lowpass, given.highpass, given.dilation, weight, lowpass, tuple(highpass))

    def family(self) -> DualFamily:
        return DualFamily(
            self.bank(self.members[0]), tuple(tuple(map(self._written, member)) for member in self.members[1:])
        )

    def _written(self, f: Laurent) -> Filter:
        return filter_of(self._cleaned(f))

    def _cleaned(self, f: Laurent) -> Laurent:
        return f.cleaned(NOISE if self.equations.is_exact else _ROUNDED_NOISE / 10**6)

    def restricted(self, condition: Callable[[Member], Laurent]) -> "DualSpace | None":
        """The members at which a linear condition vanishes."""
        first, *columns = ([condition(member)] for member in self.members)
        if (solution := _solve(self.equations, columns, [-first[0]], exact=False)) is None:
            return None
        return replace(self, members=[self.at(solution[0]), *(self.at(vector, 0) for vector in solution[1])])

    @cached_property
    def coordinates(self) -> Coordinates:
        """Those in which the taps are orthonormal; 0 is the dual of least energy."""
        return Coordinates(coefficient_matrix(self.members), BITS)

    def floats(self, filters: Sequence[Laurent]) -> Floats:
        return self.coordinates.floats(coefficient_matrix([[f] for f in filters]))

    def rounded(self, x: Floats, accuracy: float) -> Member:
        return self.at(self.coordinates.exact(x, accuracy))

    def nearest_lowpass(self, given: Laurent) -> Laurent:
        """The dual low-pass filter of the space that is nearest to this one."""
        nearest, done = self.members[0][1], list[Laurent]()
        for member in self.members[1:]:
            direction = member[1] - combination(least_squares(member[1], done), done)
            if direction.peak() > _ROUNDED_NOISE * max(f.peak() for f in member):
                done.append(member[1])
        return self._cleaned(nearest + combination(least_squares(given - nearest, done), done))

    @cached_property
    def sum_rules(self) -> int:
        """The sum rules that every dual low-pass filter has."""
        lowpasses = filter(None, (self._cleaned(member[1]) for member in self.members))
        return min(sum_rules(f, self.equations.dilation) for f in lowpasses)

    @cached_property
    def roughness(self) -> objectives.Cost:
        d = self.equations.dilation
        cofactors = [self._cleaned(member[1]) // box(d) ** self.sum_rules for member in self.members]
        return objectives.roughness(self.floats(cofactors), d, self.sum_rules)

    def smoothest(self) -> tuple["DualSpace", Floats]:
        """The smoothest dual found, here or among the duals with more sum rules, where the exponent jumps."""
        d, found = self.equations.dilation, []
        space: DualSpace | None = self
        while space:
            cost, size, rules = space.roughness, space.coordinates.size, space.sum_rules
            # A slight pull toward the dual of least energy settles the directions that leave the low-pass filter alone.
            pulled = cost.pulled(1e-2)
            starts = np.random.default_rng(0).normal(size=(3, size)) * [[0], [0.05], [0.2]]
            x = min((descended(pulled, start) for start in starts), key=pulled)
            found.append((round(cost(x), 3), -rules, space, x))
            varies = any(self._cleaned(member[1]) for member in space.members[1:])
            space = space.restricted(partial(_sum_rule, d, rules)) if varies else None
        return min(found, key=lambda entry: entry[:2])[2:]

    def optimal(self, objective: str) -> Iterator[tuple[Member, bool]]:
        """Duals that are good by a convex objective, each with whether it is the global optimum; the best first.

        The later ones lean toward the smoothest dual, in case the optimum is no frame.
        """
        lowpass, *highpass = (self.floats(part) for part in list(zip(*self.members, strict=True))[1:])
        taps, origin = np.vstack([lowpass, *highpass]), np.zeros(self.coordinates.size)
        if objective == "stopband":
            cost = objectives.stopband([lowpass], highpass, self.equations.dilation)
        else:
            cost = objectives.tap_sum(taps)
        x, is_global = least(cost, origin)
        best = self.rounded(x, 1e-7)
        if objective != "stopband":
            yield from self._sparser(best, 1e-5 if objective == "small" else None, is_global and objective == "small")
        yield best, is_global and objective != "sparse"
        space, y = self.smoothest()
        smooth = space.rounded(y, 1e-3)
        for share in (fmpq(k, 16) for k in range(1, 17)):
            yield [f * (1 - share) + g * share for f, g in zip(best, smooth, strict=True)], False

    def _sparser(self, guide: Member, limit: float | None, is_global: bool) -> Iterator[tuple[Member, bool]]:
        """Sets the guide's taps to exactly zero, the smallest first: those below the limit, or as many as can be."""
        taps = sorted((abs(float(tap)), i, n) for i, f in enumerate(guide) if i for n, tap in f.items())
        spaces = [self]
        for size, i, n in taps:
            if len(spaces[-1].members) > 1 and (limit is None or size < limit):
                trial = spaces[-1].restricted(partial(_tap, i, n))
                spaces += [trial] if trial and len(trial.members) < len(spaces[-1].members) else []
        for space in spaces[:0:-1]:
            is_point = len(space.members) == 1
            if is_point or limit is None:
                yield space.rounded(np.zeros(space.coordinates.size), 1e-3), is_global and is_point


def _tap(number: int, power: int, member: Member) -> Laurent:
    return Laurent([member[number][power]])


def _sum_rule(dilation: int, order: int, member: Member) -> Laurent:
    """Vanishes if the dual low-pass filter's phases agree in their moment of this order."""
    parts = member[1].cosets(dilation)
    return Laurent(jet(f - parts[0], order + 1)[order] for f in parts[1:])


def _solve(
    equations: DualEquations, columns: Sequence[Sequence[Laurent]], target: Sequence[Laurent], exact: bool = True
) -> tuple[Vector, list[Vector]] | None:
    if equations.is_exact and exact:
        return solve_polynomial(columns, target)
    return nearly_solve_polynomial(columns, target, NOISE if equations.is_exact else _ROUNDED_NOISE)
