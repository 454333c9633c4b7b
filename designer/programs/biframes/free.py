"""Bi-frames with free low-pass filters: pairs of those are ranked, and the best are completed as if they were given."""

from collections.abc import Iterator
from dataclasses import fields
from itertools import islice, product

import numpy as np

from designer.algebra.deadline import checkpoint
from designer.algebra.laurent import Laurent
from designer.banks.bank import Bank
from designer.banks.kinds.protocol import LEAST_EXPONENT
from designer.banks.measures.smoothness import sobolev
from designer.programs.biframes.families import PairFamily
from designer.programs.biframes.given import Biframes
from designer.programs.biframes.splittings import LowpassPair, splittings
from designer.programs.formulation import Design, Formulation
from designer.programs.numerics.objectives import TAP_COSTS, cycle_exponent
from designer.proofs.certificates.fields import Proposal
from designer.proofs.constraints.mask import enclosed
from designer.proofs.constraints.pairs import LowpassSpace
from designer.proofs.questions.biframe import Biframe, FreeBiframe, GivenBiframe

_FINALISTS = 16
"""So many pairs have their exponents computed in full. For the others they are estimated."""
_MAX_UNKNOWNS = 20
"""With more, only splittings are tried."""
_MAX_FITTED = 3
"""So many pairs are tried where the high-pass filters must be fitted."""
_MAX_LISTED = 1024


class FreeBiframes(Formulation):
    def __init__(self, question: FreeBiframe) -> None:
        self.question = question
        self.zeros = question.zeros
        # Where one side has many more moments, the other needs many more taps before it is in L2.
        self.patience = 4 * question.dilation + 2 * question.dilation * max(self.zeros.rules, self.zeros.dual_rules)

    def refutations(self, length: int) -> Iterator[Proposal]:
        yield {"kind": "splitting", "length": length}

    def designs(self, length: int) -> Iterator[Design]:
        """With the fewest generators first. With d - 1 the low-pass filters must be biorthogonal."""
        d = self.question.dilation
        finite = self._ranked(list(splittings(self.zeros, length, self.question.symmetric)))
        biorthogonal = self._ranked([*finite, *self._from_families(length, True, finite)])
        yield from self._designs(biorthogonal, length, d - 1)
        counts = range(d, min(self.question.generators or d + 1, d + 1) + 1)
        if counts:
            flat = self._ranked([*biorthogonal, *self._from_families(length, False, biorthogonal)])
            for generators in counts:
                yield from self._designs(flat, length, generators)

    def _designs(self, pairs: list[LowpassPair], length: int, generators: int) -> Iterator[Design]:
        if generators == 1:
            # Each high-pass filter is the other side's low-pass filter, flipped.
            pairs = [pair for pair in pairs if pair.length == length]
        tried = _FINALISTS if generators == 1 else _MAX_FITTED
        for rank, pair in enumerate(pairs[:tried]):
            bank = self._completed(pair, length, generators)
            if bank:
                later = pairs[rank + 1 : _MAX_LISTED if generators == 1 else _FINALISTS]
                others = filter(None, (self._completed(other, length, generators) for other in later))
                yield Design(bank, optimum="local", alternatives=others)

    def _completed(self, pair: LowpassPair, length: int, generators: int) -> Bank | None:
        """A bank of just this length on the pair."""
        d = self.question.dilation
        shared = {field.name: getattr(self.question, field.name) for field in fields(Biframe)}
        shared |= {"generators": generators, "objective": None, "min_length": None, "filter_bank": True}
        given = GivenBiframe(**shared, lowpass=enclosed(pair.lowpass, d), dual_lowpass=enclosed(pair.dual, d))
        for design in islice(Biframes(given, pair.lowpass, pair.dual).designs(length), 4):
            if design.bank.length == length and not any(self.question.faults(design.bank)):
                return design.bank
        return None

    def _from_families(self, length: int, is_biorthogonal: bool, known: list[LowpassPair]) -> Iterator[LowpassPair]:
        """The exponent jumps where a sum rule is gained, so the best known pair's are tried too."""
        question = self.question
        counts = [(self.zeros.rules, self.zeros.dual_rules)]
        counts += [(pair.rules, pair.dual_rules) for pair in known[:1]]
        if question.min_length:
            counts += [(counts[0][0] + more, counts[0][1] + more) for more in (1, 2, 4)]
        for (rules, dual_rules), supports in product(dict.fromkeys(counts), self._supports(length, is_biorthogonal)):
            checkpoint()
            (start, size), (dual_start, dual_size) = supports
            space = LowpassSpace(question.dilation, rules, start, size, question.symmetric)
            dual_space = LowpassSpace(question.dilation, dual_rules, dual_start, dual_size, question.symmetric)
            if min(space.spare_taps, dual_space.spare_taps) < 0:
                continue
            if not 0 < len(space.members) + len(dual_space.members) - 2 <= _MAX_UNKNOWNS:
                continue
            family = PairFamily(space, dual_space, self.zeros.flatness, is_biorthogonal)
            # The isolated biorthogonal pairs are the splittings.
            if family.freedom >= is_biorthogonal:
                yield from family.pairs(question.objective, not question.filter_bank, known[:2])

    def _supports(self, length: int, is_biorthogonal: bool) -> list[tuple[tuple[int, int], tuple[int, int]]]:
        """The start and the length of each filter. They share their middle, or lie as near to that as they can.

        A biorthogonal product ends in no tap at a multiple of d, so one filter may have to be shorter.
        """
        lengths = [(length, length)]
        if is_biorthogonal and (length - 1) % self.question.dilation == 0:
            lengths = [(length, length - 2), (length - 2, length)]
        offsets = [0] if self.question.symmetric else [0, 1]
        supports = []
        for (size, dual_size), offset in product(lengths, offsets):
            start = -((size - 1) // 2)
            supports.append(((start, size), (start + (size - dual_size) // 2 + offset, dual_size)))
        if self.question.symmetric and self.question.dilation > 2 and length > 2:
            # The high-pass filters may need the last tap.
            start = -((length - 2) // 2)
            supports.append(((start, length - 1), (start, length - 1)))
        return supports

    def _ranked(self, pairs: list[LowpassPair]) -> list[LowpassPair]:
        """The best by the objective first. Those that are no frames are left out, unless any filter bank will do."""
        estimates = {pair: min(self._estimate(pair.lowpass), self._estimate(pair.dual)) for pair in pairs}
        if not self.question.filter_bank:
            estimates = {pair: estimate for pair, estimate in estimates.items() if estimate > 0}
        ranked = sorted(estimates, key=lambda pair: -round(estimates[pair], 9))
        if self.question.objective in TAP_COSTS:
            return sorted(ranked, key=self._cost)
        exponents = {pair: self._exponents(pair) for pair in ranked[:_FINALISTS]}
        if not self.question.filter_bank:
            exponents = {pair: both for pair, both in exponents.items() if min(both) >= LEAST_EXPONENT}
        # In a tie the synthesis gets the smoother filter, since its shapes are what is seen.
        finalists = sorted(exponents, key=lambda pair: (-min(exponents[pair]), -exponents[pair][0]))
        return finalists + ranked[_FINALISTS:]

    def _estimate(self, f: Laurent) -> float:
        return cycle_exponent(np.array(f.taps, dtype=float), self.question.dilation)

    def _exponents(self, pair: LowpassPair) -> list[float]:
        sides = (pair.lowpass, pair.rules), (pair.dual, pair.dual_rules)
        return [round(sobolev(f, self.question.dilation, rules) or 0, 4) for f, rules in sides]

    def _cost(self, pair: LowpassPair) -> float:
        taps = [np.array(f.taps, dtype=float)[:, None] for f in (pair.lowpass, pair.dual)]
        return TAP_COSTS[str(self.question.objective)](taps, self.question.dilation)(np.zeros(0))
