"""A free symmetric low-pass filter with few generators: the defect must be a square, or zero.

That is a rank condition on the convex program, which stays in use as its bound.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from designer.algebra.completion import completed
from designer.algebra.laurent import Laurent
from designer.algebra.numbers import BITS
from designer.banks.bank import Bank, bank_of
from designer.banks.measures.zeros import FINEST
from designer.banks.spec import Spec
from designer.forks import cached_property
from designer.programs.formulation import Design
from designer.programs.free.convex import Convex, cost_of
from designer.programs.free.region import Region
from designer.programs.free.scaling import Scaled
from designer.programs.free.square_system import MAX_FOLLOWED, SquareSystem
from designer.programs.highpass.tight import with_fewest_taps
from designer.programs.numerics.solver import Floats
from designer.programs.refuting import argument_against
from designer.proofs.certificates.arguments import refutation
from designer.proofs.certificates.fields import Proposal
from designer.proofs.constraints.family import Family, family_of, is_critical, square_is_necessary, square_types
from designer.proofs.constraints.square import square_root
from designer.proofs.existence import witness_of

_SLOW = 8
"""With this many unknowns, a proof can take seconds or more."""


class _Candidate(NamedTuple):
    cost: float
    system: SquareSystem
    point: Floats


class Squares:
    reach = 128

    def __init__(self, spec: Spec) -> None:
        self.spec, self.convex, self.patience = spec, Convex(spec), 4 * spec.dilation + spec.moments
        self._systems = lru_cache(maxsize=16)(self._open_systems)
        self._is_stuck = False

    def refutations(self, length: int) -> Iterator[Proposal]:
        yield from self.convex.refutations(length)
        family = family_of(self.spec, length)
        if not square_is_necessary(self.spec) or family.size < 0:
            return
        systems = self._systems(family)
        arguments: dict[str, Any] = {kind: {"by": "sign"} for kind in square_types(self.spec)}
        hard = [system for system in systems if not system.definite]
        arguments |= {system.kind: system.definite for system in systems}
        # Above a length that stays open, a slow proof would not raise the bound.
        if hard and (self._is_stuck or any(s.freedom > 0 or (s.freedom == 0 and s.real_points[0]) for s in hard)):
            return
        for system in hard:
            arguments[system.kind] = argument_against(family, system.kind)
            if not arguments[system.kind]:
                self._is_stuck = True
                return
        yield {"kind": "squares", "length": length, "types": arguments}

    def reserve(self, length: int) -> Design | None:
        """Under a time limit a bank comes before a slow proof."""
        spec = self.spec
        if not spec.time_limit or spec.min_length or not square_is_necessary(spec):
            return None
        is_slow = any(system.exact.size >= _SLOW for system in self._systems(family_of(spec, length)))
        return self._first_found if is_slow else None

    @cached_property
    def _first_found(self) -> Design | None:
        """The first bank that turns up in a square system."""
        spec = self.spec
        for length in range(1, min(spec.max_length or self.reach, self.reach) + 1):
            family = family_of(spec, length)
            # A region gives out its refutations only once, so the driver's are left alone.
            if family.size < 0 or not Region(Scaled(family)).is_inhabited:
                continue
            for system in self._systems(family):
                if system.freedom < 0 or system.definite:
                    continue
                if system.freedom > 0:
                    return None
                for point in system.some_points():
                    if solved := self._solved(_Candidate(0, system, point)):
                        return Design(*solved, notes=("It is the first bank that was found at this length.",))
        return None

    def designs(self, length: int) -> Iterator[Design]:
        spec, family = self.spec, family_of(self.spec, length)
        is_finite = all(system.freedom <= 0 for system in self._systems(family))
        families = iter([family] if is_finite or spec.objective not in (None, "smoothness") else self._by_rules(family))
        for one in families:
            candidates, complete = self._candidates(one)
            if candidates and (following := next(families, None)):
                candidates = sorted(candidates + self._candidates(following)[0], key=lambda candidate: candidate.cost)
            # With d > 2 generators, filters whose defect is no square are not ruled out.
            complete = complete and is_finite and square_is_necessary(spec)
            if is_finite:
                # A family holds the shorter filters of its parity too.
                candidates = [candidate for candidate in candidates if _has_full_length(candidate)]
            notes = (_census(len(candidates), is_finite, complete, spec.all),)
            for rank, candidate in enumerate(candidates):
                if solved := self._solved(candidate):
                    others = (other[0] for other in map(self._solved, candidates[rank + 1 :]) if other)
                    optimum = "global" if complete and not rank and spec.objective != "sparse" else "local"
                    yield Design(*solved, optimum, notes=notes, alternatives=others)

    def _by_rules(self, family: Family) -> list[Family]:
        """The family and some within it, the most sum rules first: the exponent jumps where one is gained."""
        spec, length, share = self.spec, family.length, 1 if is_critical(self.spec) else 2
        within = dict.fromkeys(family_of(spec, length, rules) for rules in range(length, family.rules - 1, -1))
        # Each needs about as many unknowns as equations. Large ones are hard to solve, so the steps grow.
        hopeful = [f for f in within if f.size + 1 >= ((length - 1) // spec.dilation - f.moments + 1) // share]
        return [f for i, f in enumerate(hopeful) if i in (0, 1, 2, 3, 5, 9, 17) or f == family]

    def _open_systems(self, family: Family) -> list[SquareSystem]:
        """The types that the top coefficient's sign leaves open, those with the most unknowns first."""
        if family.size < 0:
            return []
        kinds = [kind for kind in square_types(self.spec) if not refutation(family, kind, {"by": "sign"})]
        region = self.convex.region(family)
        assert region is not None
        # More sum rules than were asked for are only a way to smoothness, and not worth many paths.
        followed = MAX_FOLLOWED if family == family_of(self.spec, family.length) else 9
        return sorted(
            (SquareSystem(region.scaled, kind, followed) for kind in kinds), key=lambda system: -system.freedom
        )

    def _candidates(self, family: Family) -> tuple[list[_Candidate], bool]:
        found: list[_Candidate] = []
        complete = True
        for system in self._systems(family):
            if system.freedom <= 0 and system.definite:
                continue
            cost, n = cost_of(self.spec.objective or "smoothness", system.scaled), system.scaled.size
            points, whole = system.solutions(cost)
            complete &= whole
            for x in points:
                if all(np.abs(x[:n] - other.point[:n]).max(initial=0) > 1e-4 for other in found):
                    found.append(_Candidate(cost(x[:n]), system, x))
        return sorted(found, key=lambda candidate: round(candidate.cost, 9)), complete

    def _solved(self, candidate: _Candidate) -> tuple[Bank, dict[str, Any]] | None:
        system, family = candidate.system, candidate.system.family

        @lru_cache
        def point(bits: int) -> list[fmpq]:
            if (found := system.refined(candidate.point, bits)) is None:
                raise ArithmeticError("Newton's method does not converge")
            return found

        def column(bits: int) -> tuple[Laurent, Laurent]:
            q, root = point(bits)[: family.size], point(bits)[family.size :]
            return family.member(q).cleaned(), square_root(family.moments, system.kind, root).cleaned()

        try:
            if column(BITS)[0].length < family.length:
                return None
            bank = bank_of(with_fewest_taps(self.spec, completed(column, family.dilation, True)), family.dilation)
        except ArithmeticError:
            return None
        return bank, witness_of(family, point(BITS), system.kind)


def _has_full_length(candidate: _Candidate) -> bool:
    family, point = candidate.system.family, candidate.system.refined(candidate.point, 200)
    return point is not None and family.member(point[: family.size]).cleaned(FINEST).length == family.length


def _census(count: int, is_finite: bool, complete: bool, listed: bool) -> str:
    if not is_finite:
        return "The low-pass filters of this length come in families, which were sampled from random starts."
    found = f"{count} low-pass filter{'s' * (count > 1)} of this length"
    hint = "" if listed or count == 1 else " --all lists them."
    if complete:
        return f"Numerical continuation, every path accounted for, finds {found}.{hint}"
    return f"The search found {found}; there may be more.{hint}"
