"""Duals of a given synthesis bank: linear systems, one for each placement of the analysis filters."""

from collections.abc import Iterator
from functools import lru_cache

from flint import fmpq

from designer.algebra.deadline import checkpoint
from designer.algebra.laurent import Laurent
from designer.banks.filter import filter_of
from designer.banks.measures.zeros import FINEST
from designer.forks import cached_property
from designer.programs.duals.space import DualSpace, Member
from designer.programs.formulation import Design, Formulation, no_dual_frame
from designer.proofs.certificates.fields import Proposal
from designer.proofs.certificates.placements import LEAF, Case, can_enumerate
from designer.proofs.conformity import is_dual_frame
from designer.proofs.constraints.dual import theta_centre
from designer.proofs.constraints.windows import Window
from designer.proofs.questions.dual import Dual

_EFFORT = 6_000_000
"""The arithmetic that all the cases of one search may take: a few seconds' work, and the same on every machine."""
_MAX_PLACEMENTS = 4


class Duals(Formulation):
    def __init__(self, question: Dual) -> None:
        self.question, self.equations = question, question.equations
        longest = max(f.length for f in (*self.equations.shapes, self.equations.theta.upsample(question.dilation)))
        self.patience = 3 * longest + 2 * question.dilation * (self.equations.moments + (question.sum_rules))
        self._explored = lru_cache(maxsize=None)(self._explore)
        self._effort = _EFFORT
        if not question.filter_bank:
            lowpasses = [question.synthesis.lowpass]
            if question.dual_lowpass:
                lowpasses.append(filter_of(question.dual_lowpass.symbol))
            self.hopeless = no_dual_frame(question.lattice, lowpasses, question.synthesis.highpass)

    def refutations(self, length: int) -> Iterator[Proposal]:
        if self._refutation and length <= self._refutation["length"]:
            yield self._refutation

    def designs(self, length: int) -> Iterator[Design]:
        if length >= self._shortest_centred:
            yield from self._designs(self._centred(length), length)
        if not self.question.min_length:
            for windows in self._explored(length)[1]:
                yield from self._designs(windows, length)

    def nearest_lowpass(self, given: Laurent) -> Laurent | None:
        """The low-pass filter nearest to this one, on its support, that some dual has."""
        bank = self.equations.bank
        own = Window(given.start, given.length, int(self.question.symmetric))
        for length in sorted({bank.length + 2 * bank.dilation, 2 * bank.length + given.length}):
            if space := DualSpace.within(self.equations, [own, *self._centred(length)[1:]]):
                return space.nearest_lowpass(given)
        return None

    @cached_property
    def _shortest_centred(self) -> int:
        last = self.question.max_length or self.equations.moments + self.patience
        return next((n for n in range(1, last + 1) if DualSpace.within(self.equations, self._centred(n))), last + 1)

    @cached_property
    def _refutation(self) -> Proposal | None:
        """A tree for one length serves all below it, so they are tried from the top."""
        for length in range(self._shortest_centred - 1, self.equations.moments, -1):
            tree, placements = self._explored(length)
            if tree and not placements:
                return {"kind": "placements", "length": length, "tree": tree}
        return None

    def _centred(self, length: int) -> list[Window]:
        """Each dual filter opposite its partner and with its symmetry (Daubechies and Han 2004, Proposition 4.2)."""
        equations, d, symmetric = self.equations, self.question.dilation, self.question.symmetric
        lag = equations.theta.start + equations.theta.end
        if equations.dual_lowpass and equations.seeks_theta:
            lag = theta_centre(equations.shapes[0], equations.dual_lowpass.symbol, d)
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
        tree: list[int] = []
        placements: list[list[Window]] = []
        floor = self._effort // 3
        if self._effort < _EFFORT // 20 or not can_enumerate(self.equations, length):
            return None, []
        pending = [Case.root(self.equations, length)]
        while pending and len(placements) < _MAX_PLACEMENTS and self._effort > floor:
            checkpoint()
            case = pending.pop()
            sizes = [len(row) for rows in case.solutions or () for row in rows]
            self._effort -= 50 + sum(size * (1 + size // 8) for size in sizes)
            if case.solutions is None:
                tree.append(LEAF)
            elif (index := _next_split(case)) is None:
                placements.append(case.windows)
            else:
                tree.append(index)
                pending += case.split(index)
        return (None if pending else tree), placements

    def _designs(self, windows: list[Window], length: int) -> Iterator[Design]:
        if (space := DualSpace.within(self.equations, windows)) is None:
            return
        for member, is_global in self._members(space):
            bank = space.bank(self._stretched(space, member) if self.question.min_length else member)
            if is_dual_frame(bank):
                note = "This is a dual frame: both refinable functions are in L2, by their measured exponents."
            elif self.question.filter_bank:
                note = "This is a filter bank that reconstructs; it is not known to be a dual frame in L2."
            else:
                continue
            size = len(space.members) - 1
            census = f"The duals on these supports form a family with {size} parameter{'s' * (size != 1)}."
            yield Design(bank, None, "global" if is_global else "local", space.family(), (note, census))

    def _members(self, space: DualSpace) -> Iterator[tuple[Member, bool]]:
        if len(space.members) == 1:
            yield space.members[0], True
        elif self.question.objective in (None, "smoothness"):
            smoothest, x = space.smoothest()
            yield smoothest.rounded(x, 1e-3), False
        else:
            yield from space.optimal(self.question.objective or "")

    def _stretched(self, space: DualSpace, member: Member) -> Member:
        """The member, moved slightly if it must be to reach the least length asked for."""
        for direction in space.members[1:]:
            if max(f.cleaned(FINEST).length for f in member[1:]) >= (self.question.min_length or 0):
                break
            step = fmpq(1, 2**20) / max(int(max(f.peak() for f in direction).ceil()), 1)
            moved = [f + g * step for f, g in zip(member, direction, strict=True)]
            member = max(member, moved, key=lambda one: max(f.cleaned(FINEST).length for f in one[1:]))
        return member


def _next_split(case: Case) -> int | None:
    """The low-pass filter is settled first, as it is the most constrained; then the widest interval."""
    places = case.placements
    open_ones = [i for i in range(len(places)) if case.halves(i)]
    return min(open_ones, key=lambda i: (i > 0, places[i].low - places[i].high), default=None)
