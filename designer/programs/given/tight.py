"""A given low-pass filter, under UEP or OEP: the Gram SDP refutes lengths, and layouts of few filters are fitted."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, product

from flint import fmpq

from designer.algebra.completion import qmf_defect
from designer.algebra.numbers import sqrt
from designer.banks.bank import Bank, bank_of, symbols
from designer.banks.demands import Demands
from designer.banks.filter import filter_of, symbol
from designer.banks.spec import MAX_LENGTH
from designer.forks import cached_property
from designer.programs.formulation import Design, Formulation
from designer.programs.given import gram
from designer.programs.given.thetas import ThetaSearch
from designer.programs.highpass.layout_search import MAX_LAID_OUT
from designer.programs.highpass.layouts import Scales
from designer.programs.highpass.merit import centre_frequency, merit
from designer.programs.highpass.tight import completions, fitted, is_worth_fitting
from designer.proofs.certificates.fields import Proposal, texts
from designer.proofs.conformity import demand_faults
from designer.proofs.constraints.mask import Mask
from designer.proofs.questions.given import GivenTight

_MAX_LISTED = 64
"""The most spectral factors of the defect that --all completes."""


class Given(Formulation):
    def __init__(self, question: GivenTight, mask: Mask) -> None:
        self.question, self.mask = question, mask
        self._thetas = ThetaSearch(question, mask) if question.has_square_determinant else None
        self._has_sought = False
        self.hopeless = _unmet(question.demands, mask)
        self.reach = MAX_LENGTH if question.min_length else max(MAX_LAID_OUT, self.mask.symbol.length)
        self.patience = 3 * question.dilation if question.has_theta or question.min_length else 1
        if question.has_theta and question.needs_square:
            # The band matrix's determinant must be a square, and theta needs many more unknowns to make it one.
            self.patience += question.dilation * (self.mask.sum_rules + question.moments)

    def reserve(self, length: int) -> Design | None:
        """Under a time limit a bank comes before a slow proof."""
        question, thetas = self.question, self._thetas
        if (
            not thetas
            or not question.time_limit
            or question.min_length
            or self._completions
            or not thetas.is_slow(length)
        ):
            return None
        if self._has_sought or any(question.certify(proposal) for proposal in self._gram(length)):
            return None
        self._has_sought = True
        lengths = range(length, min(question.max_length or self.reach, length + self.patience) + 1)
        bank = next(filter(None, map(thetas.first_bank, lengths)), None)
        return Design(bank, notes=("It is the first bank that was found at this length.",)) if bank else None

    def refutations(self, length: int) -> Iterator[Proposal]:
        yield from self._gram(length)
        if self._thetas and self.question.lowpass.is_exact:
            yield from self._thetas.refutations(length)

    def _gram(self, length: int) -> Iterator[Proposal]:
        question = self.question
        if question.has_theta and question.lowpass.is_exact and (band := question.identity.band(length)):
            for found in gram.multipliers(Scales(band, length), question.identity.windows(length)):
                yield {"kind": "gram", "length": length, "multipliers": texts(found)}

    def designs(self, length: int) -> Iterator[Design]:
        if self.question.min_length is None:
            return self._designs(length)
        # Only these objectives gain from spare taps.
        ways = (
            (self._designs, self._stretched)
            if self.question.objective in ("small", "stopband", "bands")
            else (self._stretched, self._designs)
        )
        return chain.from_iterable(way(length) for way in ways)

    def _stretched(self, length: int) -> Iterator[Design]:
        """A shorter bank in which a filter is mixed with a shifted one, which leaves the identity as it is."""
        if self._shortest is None or self._shortest.length >= length:
            return
        bank, d = self._shortest, self.question.dilation
        highpass = symbols(bank.highpass)
        for (i, f), (j, g) in product(enumerate(highpass), repeat=2):
            shift = f.start + length - 1 - g.end
            if shift % d == 0 and f.start <= g.start + shift:
                # A filter and its own shift make two generators of one; two different filters stay two.
                mixed = [(f + g.shift(shift) * sign) * (fmpq(1, 2) if i == j else sqrt(0.5)) for sign in (1, -1)]
                rest = [h for k, h in enumerate(bank.highpass) if k not in (i, j)]
                written = (*map(filter_of, mixed), *rest)
                yield Design(
                    replace(bank, highpass=written), notes=("Its extra length only spreads out a shorter bank.",)
                )

    @cached_property
    def _shortest(self) -> Bank | None:
        shorter = Given(replace(self.question, min_length=None, objective=None), self.mask)
        least = self.mask.symbol.length + self.question.dilation * self.mask.theta_degree(self.question.moments)
        lengths = range(least, min(least + shorter.patience, self.question.min_length or 0))
        return next((design.bank for length in lengths for design in shorter.designs(length)), None)

    def _designs(self, length: int) -> Iterator[Design]:
        question = self.question
        solved = self._completions if length == self.mask.symbol.length else []
        fits = self._fitted(length) if is_worth_fitting(question, length) or not solved else iter(())
        if self._thetas and not question.min_length:
            # Each symmetric filter's length has the parity of the low-pass filter's.
            if (length - self.mask.symbol.length) % 2:
                return
            if banks := self._thetas.banks(length):
                solved, fits = solved + banks, iter(())
        notes: tuple[str, ...] = ()
        if question.objective == "smoothness":
            notes = ("The given low-pass filter fixes the smoothness, so the fewest taps were sought instead.",)
        for fit in fits:
            yield self._best([*solved, fit], notes)
        if solved:
            yield self._best(solved, notes)

    def _best(self, banks: list[Bank], notes: tuple[str, ...]) -> Design:
        if self.question.objective == "bands":
            banks = list(map(_from_low_to_high, banks))
        best, *others = sorted(banks, key=lambda bank: merit(self.question, symbols(bank.highpass)))
        return Design(best, optimum="local", notes=notes, alternatives=others)

    @cached_property
    def _completions(self) -> list[Bank]:
        """None if the filter is not one of a UEP bank."""
        question, mask = self.question, self.mask
        if mask.flatness < question.moments:
            return []
        defect = qmf_defect(mask.symbol, question.dilation)
        found = completions(question, lambda bits: mask.symbol, defect, _MAX_LISTED if question.all else None)
        banks = [bank_of(filters, question.dilation) for filters in (found if question.all else found[:1])]
        return list({bank.id: bank for bank in banks}.values())

    def _fitted(self, length: int) -> Iterator[Bank]:
        question, least = self.question, self.question.dilation - 1
        if not question.has_theta and question.dilation == 2 and self._completions:
            # Fewer generators than a completion has are impossible there.
            least = min(len(bank.highpass) for bank in self._completions)
        for theta, filters in fitted(question, self.mask, length, least):
            yield bank_of(filters, question.dilation, theta)


def _from_low_to_high(bank: Bank) -> Bank:
    return replace(bank, highpass=tuple(sorted(bank.highpass, key=lambda f: centre_frequency(symbol(f)))))


def _unmet(demands: Demands, mask: Mask) -> str | None:
    """A demand that the filter does not meet, though no obstruction proves that of all filters within its radius."""
    if not demands:
        return None
    faults = list(demand_faults(mask.symbol, mask.dilation, demands))
    if not faults:
        return None
    return f"No bank was searched for, since {faults[0]}. That is measured, and not proved."
