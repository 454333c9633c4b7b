"""A free symmetric low-pass filter with few generators: the defect must be a square, or zero.

That is a rank condition on the convex program, which stays in use as its bound.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from designer.algebra.completion import completed
from designer.algebra.laurent import Laurent
from designer.algebra.numbers import BITS
from designer.banks.bank import Bank, bank_of
from designer.banks.demands import Demands
from designer.banks.measures.zeros import FINEST
from designer.banks.summary import counted
from designer.forks import cached_property
from designer.programs.formulation import Design, Formulation
from designer.programs.free.convex import Convex
from designer.programs.free.costs import cost_of
from designer.programs.free.demanded_squares import DemandedSquares
from designer.programs.free.region import Region
from designer.programs.free.scaling import Scaled
from designer.programs.free.square_system import MAX_FOLLOWED, SquareSystem, is_new
from designer.programs.highpass.tight import improved
from designer.programs.numerics.objectives import TAP_COSTS
from designer.programs.numerics.solver import Floats
from designer.programs.refuting import argument_against
from designer.proofs.certificates.arguments import refutation
from designer.proofs.certificates.fields import Proposal
from designer.proofs.constraints.family import Family
from designer.proofs.constraints.square import square_root
from designer.proofs.existence.completion import Witness
from designer.proofs.questions.free import FreeTight

_SAMPLED = "The low-pass filters of this length that meet the demands were only sampled."
_MOST_QUICK = 12
_SLOW = 8
"""With this many unknowns, a proof can take seconds or more."""


class _Candidate(NamedTuple):
    cost: float
    system: SquareSystem
    point: Floats


class Squares(Formulation):
    reach = 128

    def __init__(self, question: FreeTight) -> None:
        self.question = question
        self.families = question.families
        self.convex = self._plain = Convex(question)
        if question.demands:
            self._plain = Convex(replace(question, demands=Demands()))
        self.patience = 4 * question.dilation + question.moments
        if question.demands:
            # A square defect takes about half of the free taps, so the bank may lie far above the convex bound.
            self.patience += self.convex.patience
        self._systems = lru_cache(maxsize=16)(self._open_systems)
        self._is_stuck = False
        self._objective = None if question.demands.smoothness else question.objective

    def refutations(self, length: int, is_quick: bool = False) -> Iterator[Proposal]:
        """The convex program's, and then an argument against each type of square, the cheapest first.

        With `is_quick`, only what takes seconds is tried.
        """
        yield from self.convex.refutations(length)
        family = self.families.at(length)
        if not self.question.square_is_necessary or family.is_empty or (is_quick and family.size > _MOST_QUICK):
            return
        arguments: dict[str, Any] = {name: {"by": "sign"} for name in self.question.square_types}
        hard = []
        if self.question.demands and any(system.freedom > 0 for system in self._systems(family)):
            return
        for system in self._systems(family):
            arguments[system.square_type] = system.definite
            if not system.definite:
                hard.append(system)
        if is_quick and any(system.exact.size > 11 or system.freedom > -2 for system in hard):
            return
        # Above a length that stays open, a slow proof would not raise the bound.
        if hard and (self._is_stuck or any(system.seems_solvable for system in hard)):
            return
        for system in hard:
            argument = argument_against(family, system.square_type)
            if argument is None:
                self._is_stuck = True
                return
            arguments[system.square_type] = argument
        yield {"kind": "squares", "length": length, "types": arguments}

    def reserve(self, length: int) -> Design | None:
        """Under a time limit a bank comes before a slow proof."""
        question = self.question
        if not question.time_limit or question.min_length or not question.square_is_necessary:
            return None
        if any(system.exact.size >= _SLOW for system in self._systems(self.families.at(length))):
            return self._first_found
        return None

    @cached_property
    def _first_found(self) -> Design | None:
        """The first bank that turns up in a square system."""
        last = min(self.question.max_length or self.reach, self.reach)
        for length in range(1, last + 1):
            family = self.families.at(length)
            # A region gives out its refutations only once, so the driver's are left alone.
            if family.is_empty or not Region(self._plain.region(family).scaled).is_inhabited:
                continue
            for system in self._systems(family):
                if system.freedom < 0 or system.definite:
                    continue
                if system.freedom > 0:
                    return None
                for point in system.some_points():
                    solved = self._solved(_Candidate(0, system, point))
                    if solved:
                        return Design(*solved, notes=("It is the first bank that was found at this length.",))
        return None

    def designs(self, length: int) -> Iterator[Design]:
        """Where the solutions are finite in number, all are ranked. Where they are not, some families are sampled."""
        family = self.families.at(length)
        if self.question.demands.are_linear:
            yield from self._designs(self._demanded_candidates(family), False, _SAMPLED)
        if all(system.freedom <= 0 for system in self._systems(family)):
            candidates, is_complete = self._candidates(family)
            if self.question.demands:
                yield from self._designs(candidates, False, _SAMPLED)
                return
            # A family holds the shorter filters of its parity too.
            candidates = list(filter(_has_full_length, candidates))
            # With d > 2 generators, filters whose defect is no square are not ruled out.
            is_complete = is_complete and self.question.square_is_necessary
            yield from self._designs(candidates, is_complete, _census(len(candidates), is_complete, self.question.all))
            return

        if self.question.demands.are_linear:
            return

        families = iter([family])
        if self._objective not in TAP_COSTS:
            families = iter(self._by_rules(family))
        for richer in families:
            candidates, _ = self._candidates(richer)
            following = next(families, None) if candidates else None
            if following:
                candidates += self._candidates(following)[0]
                candidates.sort(key=lambda candidate: candidate.cost)
            note = "The low-pass filters of this length come in families, which were sampled from random starts."
            yield from self._designs(candidates, False, note)

    def _designs(self, candidates: list[_Candidate], is_complete: bool, note: str) -> Iterator[Design]:
        """Each candidate that refines to a bank, with those after it as its alternatives."""
        for rank, candidate in enumerate(candidates):
            solved = self._solved(candidate)
            if solved is None:
                continue
            others = (bank for bank, _ in filter(None, map(self._solved, candidates[rank + 1 :])))
            is_best = is_complete and rank == 0 and self.question.objective not in ("sparse", "bands")
            yield Design(*solved, "global" if is_best else "local", notes=(note,), alternatives=others)

    def _by_rules(self, family: Family) -> list[Family]:
        """The family and some within it, the most sum rules first: the exponent jumps where one is gained."""
        length = family.length
        within = dict.fromkeys(self.families.at(length, rules) for rules in range(length, family.rules - 1, -1))
        hopeful = []
        for candidate in within:
            # It needs about as many unknowns as equations. Unless the defect is 0, S brings half of them.
            equations = (length - 1) // family.dilation - candidate.moments + 1
            if not self.question.is_critical:
                equations //= 2
            if candidate.size + 1 >= equations:
                hopeful.append(candidate)
        # Large ones are hard to solve, so the steps grow.
        return [f for i, f in enumerate(hopeful) if i in (0, 1, 2, 3, 5, 9, 17) or f == family]

    def _open_systems(self, family: Family) -> list[SquareSystem]:
        """The types that the top coefficient's sign leaves open, those with the most unknowns first."""
        if family.is_empty:
            return []
        scaled = self._plain.region(family).scaled
        followed = MAX_FOLLOWED
        if family != self.families.at(family.length):
            # More sum rules than were asked for are only a way to smoothness, and not worth many paths.
            followed = 9
        systems = []
        for square_type in self.question.square_types:
            if not refutation(family, square_type, {"by": "sign"}):
                systems.append(SquareSystem(scaled, square_type, followed))
        return sorted(systems, key=lambda system: -system.freedom)

    def _demanded_candidates(self, family: Family) -> list[_Candidate]:
        """Those that are reached from the middle of the convex region."""
        region = self.convex.region(family)
        if region is None or not region.is_inhabited:
            return []
        demands = self.question.demands
        whole = self._plain.region(family).scaled.subspace
        scaled = Scaled(family, whole, replace(demands, interpolating=False))
        taps = scaled.taps()
        inner_taps = np.array([float(family.member(region.inner_point())[n]) for n in range(family.length)])
        centre = np.linalg.lstsq(taps[:, 1:], inner_taps - taps[:, 0])[0]
        types = [system.square_type for system in self._systems(family)]
        systems = [DemandedSquares(scaled, name, demands.interpolating, centre) for name in types]
        return self._ranked([system for system in systems if system.exact.size])[0]

    def _candidates(self, family: Family) -> tuple[list[_Candidate], bool]:
        return self._ranked([system for system in self._systems(family) if system.freedom > 0 or not system.definite])

    def _ranked(self, systems: list[SquareSystem]) -> tuple[list[_Candidate], bool]:
        """The real solutions of every system, the best first, and whether those are all."""
        found: list[_Candidate] = []
        is_complete = True
        for system in systems:
            cost = cost_of(self._objective, system.scaled)
            size = system.scaled.size
            points, are_all = system.solutions(cost)
            is_complete &= are_all
            for x in points:
                if is_new(x, [other.point for other in found], size):
                    found.append(_Candidate(cost(x[:size]), system, x))
        found.sort(key=lambda candidate: round(candidate.cost, 9))
        return found, is_complete

    def _solved(self, candidate: _Candidate) -> tuple[Bank, dict[str, Any]] | None:
        """The candidate's bank in high precision, and the witness of its existence."""
        system = candidate.system
        family = system.family

        @lru_cache
        def point(bits: int) -> list[fmpq]:
            refined = system.refined(candidate.point, bits)
            if refined is None:
                raise ArithmeticError("Newton's method does not converge")
            return refined

        def column(bits: int) -> tuple[Laurent, Laurent]:
            lowpass = family.member(point(bits)[: family.size])
            root = square_root(family.moments, system.square_type, point(bits)[family.size :])
            return lowpass.cleaned(), root.cleaned()

        try:
            lowpass, _ = column(BITS)
            if lowpass.length < family.length:
                return None
            filters = improved(self.question, completed(column, family.dilation, True))
            bank = bank_of(filters, family.dilation)
        except ArithmeticError:
            return None
        return bank, Witness(family.rules, point(BITS), system.square_type).to_json()


def _has_full_length(candidate: _Candidate) -> bool:
    family = candidate.system.family
    point = candidate.system.refined(candidate.point, 200)
    if point is None:
        return False
    lowpass = family.member(point[: family.size])
    return lowpass.cleaned(FINEST).length == family.length


def _census(count: int, is_complete: bool, is_listed: bool) -> str:
    """How many low-pass filters there are, where they are finite in number."""
    found = f"{counted(count, 'low-pass filter')} of this length"
    note = f"The search found {found}; there may be more."
    if is_complete:
        note = f"Numerical continuation, every path accounted for, finds {found}."
    if count > 1 and not is_listed:
        note += " --all lists them."
    return note
