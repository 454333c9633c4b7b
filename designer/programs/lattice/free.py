"""A free symmetric low-pass filter in several variables: it is chosen in the convex region, and then taken as given."""

from collections.abc import Iterator
from itertools import count, islice

import numpy as np
from flint import fmpq
from scipy.optimize import minimize

from designer.algebra.multivariate import Multivariate
from designer.banks.measures.transition import OutOfReach, Transition, spectral_radius
from designer.programs.formulation import Design, Formulation
from designer.programs.lattice import gram
from designer.programs.lattice.given import GivenLattice
from designer.programs.lattice.highpass import Highpass
from designer.programs.lattice.region import Centre, LatticeRegion
from designer.programs.lattice.subspaces import Channel, Subspace, taps_in
from designer.programs.numerics.solver import Floats
from designer.proofs.certificates.fields import Proposal
from designer.proofs.certificates.lattice.obstruction import not_sub_qmf
from designer.proofs.constraints.lattice.boxes import Numbering, monomial_rows
from designer.proofs.constraints.lattice.family import LatticeFamily
from designer.proofs.constraints.lattice.mask import LatticeMask
from designer.proofs.questions.lattice import FreeLatticeTight

_TOUCHING = 1e-6
"""A margin this close to 0 may be that of a region with no interior."""
_SHARES = (0.98, 0.8, 0)
"""How far to go from the region's centre to its smoothest point. On the edge itself no bank refines."""


class FreeLattice(Formulation):
    starts_at_random = True

    def __init__(self, question: FreeLatticeTight) -> None:
        self.question, self.reach, self.patience = question, question.length_limit, 2
        self._regions: dict[LatticeFamily, tuple[LatticeRegion, Centre | None]] = {}
        self._given: dict[int, GivenLattice | None] = {}

    def refutations(self, length: int) -> Iterator[Proposal]:
        regions = [self._region(family) for family in self.question.families.at(length)]
        if all(centre and centre.margin < 0 for _, centre in regions):
            cases = [region.refutation(centre) for region, centre in regions if centre]
            yield {"kind": "weights", "length": length, "centres": cases}
        if not self._smoothest(length):
            yield from gram.refutations(self.question.identity, length)

    def designs(self, length: int) -> Iterator[Design]:
        if given := self._smoothest(length):
            yield from given.designs(length)
        # Fewer generators, or any at all, may need a low-pass filter that moves with them.
        for family in self.question.families.at(length):
            region, centre = self._region(family)
            if centre and centre.margin > -_TOUCHING and region.size:
                highpass = self._jointly(family, region.member(centre.point, _TOUCHING), length)
                if design := highpass.design(self.question.generators or self.question.dilation - 1):
                    yield design

    def _region(self, family: LatticeFamily) -> tuple[LatticeRegion, Centre | None]:
        if family not in self._regions:
            region = LatticeRegion(family, self.question.lattice, self.question.moments)
            self._regions[family] = region, region.centre()
        return self._regions[family]

    def _smoothest(self, length: int) -> GivenLattice | None:
        """The smoothest filter found that has a bank in this box."""
        if length not in self._given:
            ranked = sorted(dict.fromkeys(self._candidates(length)), key=self._roughness)
            hopeful = (GivenLattice(self.question, mask) for mask in ranked if not any(not_sub_qmf(mask)))
            self._given[length] = next((given for given in islice(hopeful, 6) if given.highpass(length).first), None)
        return self._given[length]

    def _roughness(self, mask: LatticeMask) -> float:
        return spectral_radius(mask.symbol, mask.lattice, mask.sum_rules)

    def _candidates(self, length: int) -> Iterator[LatticeMask]:
        """Smoothness jumps where a sum rule is gained, so the families with more of them are visited too."""
        for rules in count(max(self.question.moments, self.question.sum_rules)):
            regions = [self._region(family) for family in self.question.families.at(length, rules)]
            feasible = [(region, centre) for region, centre in regions if centre and centre.margin > -_TOUCHING]
            if not feasible:
                return
            for region, centre in feasible:
                best = self._smoothest_point(region, centre.point)
                for share in _SHARES:
                    x, room = centre.point + share * (best - centre.point), max(centre.margin, 0) * (1 - share)
                    precision = (room / 2 + _TOUCHING) / max(np.linalg.norm(region.slopes(x), axis=1).max(), 1)
                    yield LatticeMask(region.member(x, precision), self.question.lattice, fmpq(0))

    def _smoothest_point(self, region: LatticeRegion, start: Floats) -> Floats:
        if not region.size:
            return start
        shape, members = region.family.box.shape, region.members

        def roughness(x: Floats) -> tuple[float, Floats]:
            radius, slope = operator.radius_and_slope((members @ np.append(1, x)).reshape(shape))
            return np.log(radius), slope.ravel() @ members[:, 1:] / radius

        inside = {"type": "ineq", "fun": region.samples, "jac": region.slopes}
        try:
            operator = Transition(abs(members).sum(axis=1).reshape(shape), self.question.lattice, region.family.rules)
            with np.errstate(all="ignore"):
                found = minimize(roughness, start, jac=True, method="SLSQP", constraints=inside, tol=1e-5).x
        except (OutOfReach, np.linalg.LinAlgError):
            return start
        return np.asarray(found) if np.isfinite(found).all() else start

    def _jointly(self, family: LatticeFamily, lowpass: Multivariate, length: int) -> Highpass:
        numbering, moments = Numbering(self.question.lattice, length), self.question.moments
        channel = Channel(Subspace.of(family.box, family.conditions(), numbering), taps_in(family.box, lowpass))
        return Highpass(self.question, numbering, lowpass, channel, lambda box: monomial_rows(box, moments))
