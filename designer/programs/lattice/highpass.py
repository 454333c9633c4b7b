"""The high-pass filters of one low-pass filter in one box: as few as can be found, and then as thin."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice

from flint import fmpq

from designer.algebra.deadline import checkpoint
from designer.algebra.multivariate import Multivariate
from designer.banks.bank import Bank, bank_of
from designer.programs.formulation import Design
from designer.programs.lattice.fitting import Fitter, LatticeFit
from designer.programs.lattice.reduction import Reduction
from designer.programs.lattice.refining import refined
from designer.programs.lattice.subspaces import Channel, Subspace
from designer.programs.lattice.thinning import merit, thinned
from designer.proofs.constraints.lattice.boxes import Box, Numbering, every_box
from designer.proofs.questions.lattice import LatticeTight

_ATTEMPTS, _LEVEL_WORK = 150, 10.0
"""What one number of generators is given before it is left. Three times as much, if the question is not yet met."""
_CANDIDATES, _THINNING_WORK = 4, 2.0


class Highpass:
    """`lowpass` is an exact filter, and `channel` the same in floating point, which may be free to move."""

    def __init__(
        self,
        question: LatticeTight,
        numbering: Numbering,
        lowpass: Multivariate,
        channel: Channel,
        conditions: Callable[[Box], Sequence[Sequence[fmpq | int]]],
    ) -> None:
        self.question, self._lowpass, self._identity = question, lowpass, Fitter(numbering)
        lattice, length = numbering.lattice, numbering.length
        subspaces = [
            Subspace.of(box, conditions(box), numbering) for box in every_box(lattice, length, question.symmetric)
        ]
        over = Box.around(lowpass.ends, length)
        shape = over.shape if question.symmetric else subspaces[0].box.shape
        home = [s for s in subspaces if (s.box.shape, lattice.coset(s.box.start)) == (shape, lattice.coset(over.start))]
        self._reduction = Reduction(self._identity, channel, subspaces, home)
        self._spare = 0.4 * seconds if (seconds := checkpoint()) < math.inf else 0
        self.first = self._reduction.first(question.dilation - 1 + question.lattice.dimension)
        """A fit with any number of generators, if one was found."""

    def design(self, bound: int) -> Design | None:
        """`bound` is the least number of generators worth trying."""
        if not self.first:
            return None
        levels = [self.first]
        while levels[-1].generators > bound and (fit := next(self._solutions(levels[-1], -1), None)):
            levels.append(fit)
        for fit in reversed(levels):
            if fit.generators > (self.question.generators or fit.generators):
                break
            if bank := self._best(chain([fit], self._solutions(fit, 0))):
                return Design(bank, optimum="local", notes=tuple(self._notes(bank, levels[-1].generators)))
        return None

    @property
    def _is_hurried(self) -> bool:
        return checkpoint() < self._spare

    def _solutions(self, known: LatticeFit, change: int) -> Iterator[LatticeFit]:
        identity, count = self._identity, known.generators + change
        effort = 3 if count >= (self.question.generators or math.inf) else 1
        work = effort * _LEVEL_WORK
        attempts = islice(self._reduction.attempts(known, count), effort * _ATTEMPTS)
        while work > 0 and not (self._is_hurried and known.generators <= (self.question.generators or math.inf)):
            before = identity.work
            if (fit := next(attempts, None)) is None:
                return
            work -= identity.work - before
            if fit.is_solved:
                yield fit

    def _best(self, fits: Iterator[LatticeFit]) -> Bank | None:
        """Of the first few that refine. A multiple solution does not, though a thinner one beside it often does."""
        found, end = [], self._identity.work + _LEVEL_WORK
        for fit in islice(fits, 3 * _CANDIDATES):
            stages = [fit] if self._is_hurried else thinned(self._identity, fit, _THINNING_WORK)
            # The last stages are much alike, so a failure there sends the search far back.
            last = len(stages) - 1
            for stage in (stages[i] for i in sorted({0, min(1, last), last // 2, last}, reverse=True)):
                symbols = refined(self._identity, stage, self._lowpass)
                if symbols and max(f.length for f in symbols) >= (self.question.min_length or 0):
                    found.append((merit(stage), symbols))
                    break
            if len(found) == _CANDIDATES or self._identity.work > end + _LEVEL_WORK * (not found):
                break
        return self._bank(min(found, key=lambda item: item[0])[1]) if found else None

    def _bank(self, symbols: list[Multivariate]) -> Bank:
        """With each filter over the low-pass filter, its first tap positive, and the thinnest first."""
        lowpass, lattice = symbols[0] if self._reduction.lowpass.subspace.size else self._lowpass, self.question.lattice
        highpass = [f.centred_on(lowpass, lattice) * (1 if next(iter(f)) > 0 else -1) for f in symbols[1:] if f]
        return bank_of([lowpass, *sorted(highpass, key=lambda f: (len(f.taps), list(f.taps)))], lattice.matrix)

    def _notes(self, bank: Bank, fewest: int) -> Iterator[str]:
        if fewest < len(bank.highpass):
            yield f"A fit with {fewest} generators was met in double precision, but did not refine to 60 digits."
        if self._is_hurried:
            yield "The time limit cut short the search for fewer generators and taps."
