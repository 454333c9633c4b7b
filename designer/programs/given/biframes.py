"""Bi-frames from two given low-pass filters: theta by linear algebra, then both high-pass sides by layouts."""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import count

from flint import fmpq

from designer.algebra.laurent import ONE, Laurent
from designer.algebra.linear import combination, nearly_solve_polynomial
from designer.algebra.numbers import NOISE, sqrt
from designer.banks.bank import bank_of
from designer.banks.spec import Spec
from designer.programs.formulation import Design
from designer.programs.given.layout_search import MAX_LAID_OUT, best_layouts
from designer.proofs.certificates.fields import Proposal
from designer.proofs.constraints.band import Band, Window
from designer.proofs.constraints.dual import jet, theta_centre
from designer.proofs.constraints.mask import dual_mask_of, mask_of


class Biframes:
    reach = MAX_LAID_OUT

    def __init__(self, spec: Spec) -> None:
        assert spec.lowpass is not None and spec.dual_lowpass is not None
        self.spec, self.dual_moments = spec, spec.dual_moments or spec.moments
        mask = mask_of(spec.lowpass, spec.dilation)
        dual = dual_mask_of(spec.dual_lowpass, mask, spec.principle)
        self.lowpass = mask.restored("sum rules", max(self.dual_moments, spec.sum_rules or 0)).symbol
        self.dual = dual.restored("sum rules", spec.moments).symbol

    @cached_property
    def band(self) -> Band:
        spec = self.spec
        theta = self._shortest_theta() if spec.principle == "oep" else ONE
        return Band(spec.dilation, self.lowpass, spec.moments, (theta,), self.dual, self.dual_moments)

    @property
    def patience(self) -> int:
        """Differences on one side and the band's rows on the other always do (Daubechies and Han, Theorem 3.1)."""
        return max(row.length for row in self.band.targets[0]) + self.spec.dilation

    def refutations(self, length: int) -> Iterator[Proposal]:
        return iter(())

    def designs(self, length: int) -> Iterator[Design]:
        spec, d = self.spec, self.spec.dilation
        # With no limit the question would be empty: enough shifted differences make any band matrix.
        notes = (
            () if spec.generators else (f"A bi-frame is sought with at most {d} generators unless more are allowed.",)
        )
        for theta, filters in best_layouts(spec, self.band, length, range(d - 1, min(spec.generators or d, 3 * d) + 1)):
            pairs = [_balanced(f.cleaned(), g.cleaned()) for f, g in zip(filters[::2], filters[1::2], strict=True)]
            synthesis, analysis = zip((self.lowpass, self.dual), *filter(None, pairs), strict=True)
            yield Design(bank_of(synthesis, d, theta, analysis), optimum="local", notes=notes)

    def _shortest_theta(self) -> Laurent:
        """theta - theta(z^d) a* a~ must vanish to the order of both sides' moments (Daubechies and Han, Lemma 2.3)."""
        d, order = self.spec.dilation, self.spec.moments + self.dual_moments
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
