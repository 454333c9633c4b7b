"""Two symmetric generators under OEP at dilation 2: theta from the determinant condition, and then the filters.

Fitting theta and the filters together misses the solutions whose theta is far from the shortest one. The condition that
det M is a square involves theta alone, so continuation finds all of its solutions. Once det B is known as well, the
filters solve linear equations.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations_with_replacement, product
from typing import Any

from flint import fmpq

from designer.algebra.completion import tidied
from designer.algebra.elimination import MAX_MODULAR
from designer.algebra.laurent import ONE, Laurent, Z
from designer.algebra.linear import combination, nearly_solve_polynomial
from designer.algebra.numbers import BITS, NOISE, sqrt
from designer.algebra.positivity import negative_point
from designer.banks.bank import Bank, bank_of
from designer.forks import cached_property
from designer.programs.numerics import continuation
from designer.programs.numerics.balancing import Balanced
from designer.programs.refuting import argument_against
from designer.proofs.certificates.arguments import refutation
from designer.proofs.certificates.fields import Proposal
from designer.proofs.constraints.determinant import NONNEGATIVE, Thetas, theta_families
from designer.proofs.constraints.mask import Mask
from designer.proofs.constraints.square import square_root
from designer.proofs.constraints.windows import Window
from designer.proofs.questions.given import GivenTight

_MAX_UNKNOWNS = 17
_MAX_PATHS = 1024
"""Continuation has 2^(n - 1) paths for n unknowns, and follows no more than these."""
_SLOW = 7
"""With this many unknowns, a length takes seconds or more."""
_MAX_SPARE = 10
"""The most unknowns where there are equations to spare, which seldom have a solution."""


class ThetaSearch:
    def __init__(self, question: GivenTight, mask: Mask) -> None:
        self.question, self.mask = question, mask
        self._systems = lru_cache(maxsize=None)(self._open_systems)
        self._refuted = lru_cache(maxsize=None)(self._arguments)

    def refutations(self, length: int) -> Iterator[Proposal]:
        degrees = []
        for family in theta_families(self.mask, self.question.moments, length):
            if (arguments := self._refuted(family)) is None:
                return
            degrees.append(arguments)
        yield {"kind": "determinant", "length": length, "degrees": degrees}

    def is_slow(self, length: int) -> bool:
        families = theta_families(self.mask, self.question.moments, length)
        return bool(families) and any(system.exact.size >= _SLOW for system in self._systems(families[-1]))

    def banks(self, length: int) -> list[Bank]:
        """Those of this length that were found."""
        banks = {}
        for family in theta_families(self.mask, self.question.moments, length):
            for system in self._systems(family):
                for theta, root in system.solutions:
                    if bank := _bank(family, theta, root, length):
                        banks[bank.id] = bank
        return list(banks.values())

    def first_bank(self, length: int) -> Bank | None:
        """One of this length from a few paths of the square systems, if they lead to one."""
        families = theta_families(self.mask, self.question.moments, length)
        if not families or (length - self.mask.symbol.length) % 2:
            return None
        for system in self._systems(families[-1]):
            for paths in (16, 64, 256) if system.spare == 0 else ():
                for theta, root in system.some_solutions(paths):
                    if bank := _bank(families[-1], theta, root, length):
                        return bank
        return None

    def _open_systems(self, family: Thetas) -> list["_System"]:
        kinds = [kind for kind in self.question.square_types if not refutation(family, kind, {"by": "sign"})]
        return sorted((_System(family, kind) for kind in kinds), key=lambda system: system.spare)

    def _arguments(self, family: Thetas) -> dict[str, Any] | None:
        arguments: dict[str, Any] = {kind: {"by": "sign"} for kind in self.question.square_types}
        for system in self._systems(family):
            if system.spare < 0:
                return None
            if system.spare > 0 and system.exact.size > MAX_MODULAR:
                return None
            proof = refutation(family, system.kind, {"by": "modular"})
            places = [] if proof else [_negative_place(family, theta) for theta, _ in system.solutions]
            if not all(places):
                return None
            arguments[system.kind] = proof or argument_against(family, system.kind, sorted(set(filter(None, places))))
            if not arguments[system.kind]:
                return None
        return arguments


class _System:
    """One type of det M = u^v c S^2."""

    def __init__(self, family: Thetas, kind: str) -> None:
        self.family, self.kind = family, kind
        self.exact = family.square_system(kind).independent()
        self.spare = len(self.exact.equations) - self.exact.size

    @cached_property
    def solutions(self) -> list[tuple[Laurent, Laurent]]:
        """Each real theta that was found, with the symmetric factor of its determinant."""
        return list({theta.rounded(80): (theta, root) for theta, root in self.some_solutions(_MAX_PATHS)}.values())

    def some_solutions(self, paths: int) -> Iterator[tuple[Laurent, Laurent]]:
        family = self.family
        for start in self._starts(paths):
            # At a multiple solution each step gains one bit.
            point = self.exact.refined(start) or self.exact.refined(start, 2 * BITS, 2 * BITS * (len(start) < 6))
            if point is not None:
                root = square_root(family.moments, self.kind, point[family.size :])
                yield family.member(point[: family.size]).cleaned(), root.cleaned()

    def _starts(self, paths: int) -> list[list[fmpq]]:
        size = self.exact.size
        if not size or not self.exact.equations:
            return [[fmpq(0)] * size]
        if size > (_MAX_SPARE if self.spare > 0 else _MAX_UNKNOWNS):
            return []
        if self.spare > 0 and refutation(self.family, self.kind, {"by": "modular"}):
            return []
        points = continuation.real_points(self._balanced.forms, self.family.size, paths)
        return [x for x in map(self._balanced.unknowns, points) if x is not None]

    @cached_property
    def _balanced(self) -> Balanced:
        return Balanced(self.exact, self.family.size)


def _bank(family: Thetas, theta: Laurent, root: Laurent, length: int) -> Bank | None:
    if _negative_place(family, theta) or not (highpass := _filters(family, theta, root, length)):
        return None
    bank = bank_of([family.lowpass, *tidied(highpass, family.lowpass, 2, sqrt(NOISE))], 2, theta)
    return bank if bank.length == length else None


def _negative_place(family: Thetas, theta: Laurent) -> tuple[str, fmpq] | None:
    """Where theta or the diagonal is most clearly negative; None if neither is."""
    functions = [theta.rounded(300).in_y(), family.diagonal(theta).rounded(300).in_y().right_shift(family.moments)]
    for name, poly in zip(NONNEGATIVE, functions, strict=True):
        if (y := negative_point(poly + fmpq(1, 2**200))) is not None:
            return name, min([*(fmpq(k, 32) for k in range(1, 33)), y or fmpq(1, 1024)], key=poly)
    return None


def _filters(family: Thetas, theta: Laurent, root: Laurent, length: int) -> list[Laurent] | None:
    """Two symmetric filters within this length for which B B* = M, where det B is the root, shifted, at z^2.

    B conj(det B) = M adj(B*) is linear in B, and its solutions of least degree are multiples of the true ones.
    """
    a, zeros, axis = family.lowpass, (ONE - Z) ** family.moments, family.lowpass.start + family.lowpass.end
    diagonal, corner = family.diagonal(theta), -theta.upsample(2) * a * a.alternate().adjoint()

    def partner(f: Laurent) -> Laurent:
        return diagonal * f.alternate().adjoint() - corner * f.adjoint()

    for kinds in combinations_with_replacement(product((axis, axis + 2), (1, -1)), 2):
        shift = (kinds[0][0] + kinds[1][0]) // 2 - root.start - root.end
        if not root or shift % 2 == 0:
            continue
        determinant = root.upsample(2).shift(shift).adjoint()
        windows = [Window.around(centre - family.moments, length - family.moments, sign) for centre, sign in kinds]
        first, second = ([zeros * p for p in window.basis()] for window in windows)
        columns = [[f * determinant, partner(f)] for f in first] + [[-partner(f), f * determinant] for f in second]
        solution = nearly_solve_polynomial(columns, [Laurent(), Laurent()], sqrt(NOISE)) if first and second else None
        for weights in solution[1] if solution else ():
            pair = [combination(weights[: len(first)], first), combination(weights[len(first) :], second)]
            power = sum((f * f.adjoint() for f in pair), Laurent())
            if diagonal[0] > 0 and (power * (diagonal[0] / power[0]) - diagonal).peak() < sqrt(NOISE):
                return [(f * sqrt(diagonal[0] / power[0])).rounded() for f in pair]
    return None
