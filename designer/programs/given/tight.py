"""A given low-pass filter, under UEP or OEP: the Gram SDP refutes lengths, and layouts of few filters are fitted."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import chain, product

from flint import fmpq

from designer.algebra.completion import completed, tidied
from designer.algebra.factorisation import SpectralFactors, symmetric_factor
from designer.algebra.laurent import ONE, Laurent
from designer.algebra.numbers import BITS, sqrt
from designer.banks.bank import Bank, bank_of, filter_of, symbols
from designer.banks.spec import MAX_LENGTH, Spec
from designer.programs.formulation import Design
from designer.programs.given import gram
from designer.programs.given.layout_search import MAX_LAID_OUT, best_layouts, merit
from designer.programs.given.layouts import Scales
from designer.programs.given.thetas import ThetaSearch
from designer.proofs.certificates.fields import Proposal, texts
from designer.proofs.constraints.band import Band, every_window, tight_band
from designer.proofs.constraints.determinant import has_square_determinant
from designer.proofs.constraints.family import needs_square
from designer.proofs.constraints.mask import Mask, lowpass_of

_MAX_FACTORS = 64
_MAX_FITTED = 56
"""Past this length times dilation, a UEP bank is left as its completion gives it: layouts cost much and gain little."""


class Given:
    reserve = None

    def __init__(self, spec: Spec, mask: Mask) -> None:
        self.spec, self.mask = spec, mask
        self._thetas = ThetaSearch(spec, mask) if has_square_determinant(spec) else None
        self.reach = MAX_LENGTH if spec.min_length else max(MAX_LAID_OUT, self.mask.symbol.length)
        self.patience = 3 * spec.dilation if spec.principle == "oep" or spec.min_length else 1
        if spec.principle == "oep" and needs_square(spec):
            # The band matrix's determinant must be a square, and theta needs many more unknowns to make it one.
            self.patience += spec.dilation * (self.mask.sum_rules + spec.moments)

    def refutations(self, length: int) -> Iterator[Proposal]:
        if (
            self.spec.principle == "oep"
            and lowpass_of(self.spec).is_exact
            and (band := tight_band(self.spec, self.mask, length))
        ):
            for found in gram.multipliers(Scales(band, length), every_window(self.spec, length)):
                yield {"kind": "gram", "length": length, "multipliers": texts(found)}
            if self._thetas:
                yield from self._thetas.refutations(length)

    def designs(self, length: int) -> Iterator[Design]:
        if self.spec.min_length is None:
            return self._designs(length)
        # Only these two objectives gain from spare taps.
        ways = (
            (self._designs, self._stretched)
            if self.spec.objective in ("small", "stopband")
            else (self._stretched, self._designs)
        )
        return chain.from_iterable(way(length) for way in ways)

    def _stretched(self, length: int) -> Iterator[Design]:
        """A shorter bank in which a filter is mixed with a shifted one, which leaves the identity as it is."""
        if self._shortest is None or self._shortest.length >= length:
            return
        bank, d = self._shortest, self.spec.dilation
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
        shorter = Given(replace(self.spec, min_length=None, objective=None), self.mask)
        least = self.mask.symbol.length + self.spec.dilation * self.mask.theta_degree(self.spec.moments)
        lengths = range(least, min(least + shorter.patience, self.spec.min_length or 0))
        return next((design.bank for length in lengths for design in shorter.designs(length)), None)

    def _designs(self, length: int) -> Iterator[Design]:
        spec = self.spec
        completions = self._completions if length == self.mask.symbol.length else []
        fitted = self._fitted(length) if length * spec.dilation <= _MAX_FITTED or not completions else iter(())
        if self._thetas and not spec.min_length:
            # Each symmetric filter's length has the parity of the low-pass filter's.
            if (length - self.mask.symbol.length) % 2:
                return
            if solved := self._thetas.banks(length):
                completions, fitted = completions + solved, iter(())
        notes: tuple[str, ...] = ()
        if spec.objective == "smoothness":
            notes += ("The given low-pass filter fixes the smoothness, so the fewest taps were sought instead.",)
        # A completion goes first unless it is beaten: it tends to have closed forms.
        for banks in chain(([*completions, bank] for bank in fitted), [completions] * bool(completions)):
            best, *others = sorted(banks, key=lambda bank: merit(spec, bank))
            yield Design(best, optimum="local", notes=notes, alternatives=others)

    @cached_property
    def _columns(self) -> list[tuple[Laurent, Laurent]]:
        """The low-pass filter with each factor of its defect, the symmetric one first; none if it is not UEP."""
        mask, found = self.mask, []
        if mask.flatness < self.spec.moments:
            return []
        with suppress(ArithmeticError):
            bits = BITS + 16 * mask.symbol.length * mask.is_exact
            found = [root] if (root := symmetric_factor(mask.defect, bits)) is not None else []
            found += SpectralFactors(mask.defect, bits).first(_MAX_FACTORS if self.spec.all else 1)
        return [(mask.symbol, root) for root in found]

    @cached_property
    def _completions(self) -> list[Bank]:
        banks = {bank.id: bank for bank in map(self._completed, self._columns) if bank}
        return [bank for bank in banks.values() if len(bank.highpass) <= (self.spec.generators or len(bank.highpass))]

    def _completed(self, column: tuple[Laurent, Laurent]) -> Bank | None:
        try:
            return bank_of(completed(lambda bits: column, self.spec.dilation, self.spec.symmetric), self.spec.dilation)
        except ArithmeticError:
            return None

    def _fitted(self, length: int) -> Iterator[Bank]:
        spec, mask, d = self.spec, self.mask, self.spec.dilation
        if length > MAX_LAID_OUT or (band := self._band(length)) is None:
            return
        # Under UEP at dilation 2, fewer generators than the completion has are impossible.
        least = min(len(bank.highpass) for bank in self._completions) if self._completions and d == 2 else d - 1
        counts = range(least if spec.principle == "uep" else d - 1, min(spec.generators or 2 * d + 2, 2 * d + 2) + 1)
        for theta, highpass in best_layouts(spec, band, length, counts):
            yield bank_of([mask.symbol, *tidied(highpass, mask.symbol, d)], d, theta)

    def _band(self, length: int) -> Band | None:
        band = tight_band(self.spec, self.mask, length)
        if band and band.thetas == (ONE,):
            # Every filter has the moments that the mask forces, and dividing them out keeps the equations regular.
            return replace(band, moments=max(min(self.mask.flatness, self.mask.sum_rules), band.moments))
        return band
