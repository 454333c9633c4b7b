"""Duals of a given synthesis bank: linear systems, one for each placement of the analysis filters."""

from collections.abc import Iterator
from functools import lru_cache

from flint import fmpq

from designer.algebra.deadline import checkpoint
from designer.banks.measures import FINEST
from designer.banks.spec import Spec
from designer.programs.dual_space import DualSpace, Member
from designer.programs.formulation import Design
from designer.proofs.certificates.fields import Proposal
from designer.proofs.certificates.placements import LEAF, Case, is_solvable, root_case, split
from designer.proofs.conformity import is_dual_frame
from designer.proofs.constraints.band import Window
from designer.proofs.constraints.dual import dual_equations

_MAX_CASES = 4000
_MAX_PLACEMENTS = 4


class Duals:
    def __init__(self, spec: Spec) -> None:
        self.spec, self.equations = spec, dual_equations(spec)
        longest = max(f.length for f in (*self.equations.shapes, self.equations.theta.upsample(spec.dilation)))
        self.patience = 3 * longest + 2 * spec.dilation * (self.equations.moments + (spec.sum_rules or 0))
        self._explored = lru_cache(maxsize=1)(self._explore)
        self._is_tractable = self.equations.is_exact and not self.equations.seeks_theta

    def refutations(self, length: int) -> Iterator[Proposal]:
        if self._is_tractable and not is_solvable(self.equations, self._centred(length)):
            tree, placements = self._explored(length)
            if tree and not placements:
                yield {"kind": "placements", "length": length, "tree": tree}

    def designs(self, length: int) -> Iterator[Design]:
        yield from self._designs(self._centred(length), length)
        if self._is_tractable and not self.spec.min_length:
            for windows in self._explored(length)[1]:
                yield from self._designs(windows, length)

    def _centred(self, length: int) -> list[Window]:
        """Each dual filter opposite its partner and with its symmetry (Daubechies and Han 2004, Proposition 4.2)."""
        equations, d, symmetric = self.equations, self.spec.dilation, self.spec.symmetric
        lag = equations.theta.start + equations.theta.end
        if equations.dual_lowpass and equations.seeks_theta:
            product = equations.shapes[0].adjoint() * equations.dual_lowpass.symbol
            lag = round(-(product.start + product.end) / (d - 1))
        windows = []
        for number in equations.unknowns:
            f = equations.shapes[number]
            centre, sign = f.start + f.end + lag * (1 if number else 1 - d), (f.symmetry(FINEST) or 1) * symmetric
            if not number and equations.seeks_theta:
                windows.append(Window.around(lag, (length + max(f.length for f in equations.shapes)) // d + 2, 0))
            else:
                windows.append(Window.around(centre + (not symmetric) * ((centre + length - 1) % 2), length, sign))
        return windows

    def _explore(self, length: int) -> tuple[list[int] | None, list[list[Window]]]:
        """The tree of cases if it was finished, and the first placements that have a dual."""
        equations, symmetric = self.equations, self.spec.symmetric
        tree: list[int] = []
        placements: list[list[Window]] = []
        pending = [root_case(equations, length)]
        while pending and len(placements) < _MAX_PLACEMENTS:
            if len(tree) > _MAX_CASES:
                self._is_tractable = False
                break
            checkpoint()
            case = pending.pop()
            windows = [place.window(length) for place in case]
            if not is_solvable(equations, windows):
                tree.append(LEAF)
            elif (index := self._next_split(case, length)) is None:
                placements.append(windows)
            else:
                tree.append(index)
                pending += reversed(split(case, index, length, symmetric))
        return (None if pending else tree), placements

    def _next_split(self, case: Case, length: int) -> int | None:
        """The low-pass filter is settled first, as it is the most constrained; then the widest interval."""
        open_ones = [i for i, place in enumerate(case) if place.halves(length, self.spec.symmetric)]
        return min(open_ones, key=lambda i: (i > 0, case[i].low - case[i].high), default=None)

    def _designs(self, windows: list[Window], length: int) -> Iterator[Design]:
        if (space := DualSpace.within(self.equations, windows)) is None:
            return
        for member, is_global in self._members(space):
            bank = space.bank(self._stretched(space, member) if self.spec.min_length else member)
            if is_dual_frame(bank):
                note = "This is a dual frame: both refinable functions are in L2, by their measured exponents."
            elif self.spec.filter_bank:
                note = "This is a filter bank that reconstructs; it is not known to be a dual frame in L2."
            else:
                continue
            size = len(space.members) - 1
            census = f"The duals on these supports form a family with {size} parameter{'s' * (size != 1)}."
            yield Design((bank,), None, "global" if is_global else "local", space.family(), (note, census))

    def _members(self, space: DualSpace) -> Iterator[tuple[Member, bool]]:
        if len(space.members) == 1:
            yield space.members[0], True
        elif self.spec.objective in (None, "smoothness"):
            smoothest, x = space.smoothest()
            yield smoothest.rounded(x, 1e-3), False
        else:
            yield from space.optimal(self.spec.objective or "")

    def _stretched(self, space: DualSpace, member: Member) -> Member:
        """The member, moved slightly if it must be to reach the least length asked for."""
        for direction in space.members[1:]:
            if max(f.cleaned(FINEST).length for f in member[1:]) >= (self.spec.min_length or 0):
                break
            step = fmpq(1, 2**20) / max(int(max(f.peak() for f in direction).ceil()), 1)
            moved = [f + g * step for f, g in zip(member, direction, strict=True)]
            member = max(member, moved, key=lambda one: max(f.cleaned(FINEST).length for f in one[1:]))
        return member
