"""Bi-frames from two given low-pass filters: theta by linear algebra, then both high-pass sides by layouts."""

import math
from collections.abc import Iterator
from itertools import count

from flint import fmpq

from designer.algebra.factorisation import noise_of
from designer.algebra.laurent import ONE, Laurent, centring_shift, flip
from designer.algebra.linear import combination, nearly_solve_polynomial
from designer.algebra.numbers import NOISE, sqrt
from designer.algebra.polynomial_matrices import dot, extend
from designer.banks.bank import bank_of
from designer.banks.filter import filter_of
from designer.forks import cached_property
from designer.programs.formulation import Design, Formulation, no_dual_frame
from designer.programs.highpass.layout_search import MAX_LAID_OUT, best_layouts
from designer.proofs.constraints.band import Band
from designer.proofs.constraints.dual import jet, theta_centre
from designer.proofs.constraints.windows import Window
from designer.proofs.questions.biframe import GivenBiframe

_MAX_FITTED = 40
"""Past this length times dilation, fitting takes minutes. With a bank in reserve it is done only if asked for."""


class Biframes(Formulation):
    def __init__(self, question: GivenBiframe, lowpass: Laurent, dual: Laurent) -> None:
        self.question, self.lowpass, self.dual = question, lowpass, dual
        self.dual_moments = question.dual_moments
        if not question.filter_bank:
            self.hopeless = no_dual_frame(question.lattice, [filter_of(lowpass), filter_of(dual)])

    @cached_property
    def band(self) -> Band:
        question = self.question
        theta = self._shortest_theta() if question.has_theta else ONE
        return Band(question.dilation, self.lowpass, question.moments, (theta,), self.dual, self.dual_moments)

    @cached_property
    def patience(self) -> int:
        """Differences on one side and the band's rows on the other always do (Daubechies and Han, Theorem 3.1)."""
        return max(row.length for row in self.band.targets[0]) + self.question.dilation

    @cached_property
    def reach(self) -> int:
        return (
            _MAX_FITTED // self.question.dilation
            if self._biorthogonal and not self.question.max_length
            else MAX_LAID_OUT
        )

    def reserve(self, length: int) -> Design | None:
        return self._biorthogonal

    def designs(self, length: int) -> Iterator[Design]:
        question, d = self.question, self.question.dilation
        # With no limit the question would be empty: enough shifted differences make any band matrix.
        notes = (
            ()
            if question.generators
            else (f"A bi-frame is sought with at most {d} generators unless more are allowed.",)
        )
        if self._biorthogonal and self._biorthogonal.bank.length == length:
            yield self._biorthogonal
        for theta, filters in best_layouts(
            question, self.band, length, range(d - 1, min(question.generators or d, 3 * d) + 1)
        ):
            pairs = [_balanced(f.cleaned(), g.cleaned()) for f, g in zip(filters[::2], filters[1::2], strict=True)]
            synthesis, analysis = zip((self.lowpass, self.dual), *filter(None, pairs), strict=True)
            yield Design(bank_of(synthesis, d, theta, analysis), optimum="local", notes=notes)

    @cached_property
    def _biorthogonal(self) -> Design | None:
        """The bank with d - 1 generators and no theta, if the low-pass filters are biorthogonal.

        Rows G that make the phases of conj(a) unimodular, less their part along a~, are the synthesis filters' phases.
        The matching kernel of conj(a) gives the analysis filters.
        """
        a, b, d = self.lowpass, self.dual, self.question.dilation
        if self.question.min_length or (1 - (a.adjoint() * b).aliased(d)).cleaned():
            return None
        if d == 2:
            pairs = [(flip(b), flip(a))]
        else:
            row = [phase.adjoint() * d for phase in a.phases(d)]
            try:
                extension = extend([row], sqrt(NOISE) if noise_of(a) else fmpq(0))
            except ArithmeticError:
                return None
            pairs = []
            for added, kernel in zip(extension.rows, extension.kernel, strict=True):
                along = dot(added, b.phases(d))
                phases = [(g - along * f).adjoint() / d for g, f in zip(added, row, strict=True)]
                pair = _balanced(Laurent.from_phases(phases).cleaned(), Laurent.from_phases(kernel).cleaned())
                pairs += [pair] if pair else []
        shifts = [centring_shift(f, a, d) for f, _ in pairs]
        moved = [(f.shift(k), g.shift(k)) for (f, g), k in zip(pairs, shifts, strict=True)]
        synthesis, analysis = zip((a, b), *moved, strict=True)
        return Design(bank_of(synthesis, d, ONE, analysis), optimum="local")

    def _shortest_theta(self) -> Laurent:
        """theta - theta(z^d) a* a~ must vanish to the order of both sides' moments (Daubechies and Han, Lemma 2.3)."""
        d, order = self.question.dilation, self.question.moments + self.dual_moments
        product = self.lowpass.adjoint() * self.dual
        centre = theta_centre(self.lowpass, self.dual, d)
        for length in count(1):
            basis = Window.around(centre, length, 0).basis()
            columns = [[jet(f - f.upsample(d) * product, order), Laurent([f(1)])] for f in basis]
            if solution := nearly_solve_polynomial(columns, [Laurent(), ONE], NOISE):
                return combination(solution[0], basis).cleaned()
        raise AssertionError


def _balanced(f: Laurent, g: Laurent) -> tuple[Laurent, Laurent] | None:
    """A generator's two filters at like sizes, with f's largest tap a power of two so that fractions show."""
    if not f or not g:
        return None
    scale = fmpq(2) ** round(math.log2(sqrt(f.peak() * g.peak()))) / max(
        f.taps, key=lambda tap: round(float(abs(tap)), 12)
    )
    return (f * scale).rounded(), (g / scale).rounded()
