"""A free symmetric low-pass filter in several variables: it is chosen in the convex region, and then taken as given."""

from collections.abc import Iterator
from itertools import count, islice

import numpy as np
from flint import fmpq
from scipy.optimize import minimize

from designer.algebra.multivariate import Multivariate
from designer.banks.measures.transition import OutOfReach, Transition, spectral_radius
from designer.banks.spec import Spec
from designer.programs.formulation import Design
from designer.programs.lattice import gram
from designer.programs.lattice.given import GivenLattice
from designer.programs.lattice.highpass import Highpass
from designer.programs.lattice.region import Centre, Region
from designer.programs.lattice.slots import Channel, Slot, taps_in
from designer.programs.numerics.solver import Floats
from designer.proofs.certificates.fields import Proposal
from designer.proofs.certificates.lattice.obstruction import is_outside
from designer.proofs.lattice.boxes import Numbering, moment_rows
from designer.proofs.lattice.family import LatticeFamily, families_of
from designer.proofs.lattice.mask import LatticeMask

_TOUCHING = 1e-6
"""A margin this close to 0 may be that of a region with no interior."""
_SHARES = (0.98, 0.8, 0)
"""How far to go from the region's centre to its smoothest point. On the edge itself no bank refines."""


class FreeLattice:
    def __init__(self, spec: Spec) -> None:
        self.spec, self.reach, self.patience = spec, spec.length_limit, 2
        self._regions: dict[LatticeFamily, tuple[Region, Centre | None]] = {}
        self._given: dict[int, GivenLattice | None] = {}

    def reserve(self, length: int) -> Design | None:
        return None

    def refutations(self, length: int) -> Iterator[Proposal]:
        regions = [self._region(family) for family in families_of(self.spec, length)]
        if all(centre and centre.margin < 0 for _, centre in regions):
            cases = [region.refutation(centre) for region, centre in regions if centre]
            yield {"kind": "weights", "length": length, "centres": cases}
        if not self._smoothest(length):
            yield from gram.refutations(self.spec, length)

    def designs(self, length: int) -> Iterator[Design]:
        if given := self._smoothest(length):
            yield from given.designs(length)
        # Fewer generators, or any at all, may need a low-pass filter that moves with them.
        for family in families_of(self.spec, length):
            region, centre = self._region(family)
            if centre and centre.margin > -_TOUCHING and region.size:
                highpass = self._jointly(family, region.member(centre.point, _TOUCHING), length)
                if design := highpass.design(self.spec.generators or self.spec.dilation - 1):
                    yield design

    def _region(self, family: LatticeFamily) -> tuple[Region, Centre | None]:
        if family not in self._regions:
            region = Region(family, self.spec.lattice, self.spec.moments)
            self._regions[family] = region, region.centre()
        return self._regions[family]

    def _smoothest(self, length: int) -> GivenLattice | None:
        """The smoothest filter found that has a bank in this box."""
        if length not in self._given:
            ranked = sorted(dict.fromkeys(self._candidates(length)), key=self._roughness)
            hopeful = (GivenLattice(self.spec, mask) for mask in ranked if not is_outside(mask))
            self._given[length] = next((given for given in islice(hopeful, 6) if given.highpass(length).first), None)
        return self._given[length]

    def _roughness(self, mask: LatticeMask) -> float:
        return spectral_radius(mask.symbol, mask.lattice, mask.sum_rules)

    def _candidates(self, length: int) -> Iterator[LatticeMask]:
        """Smoothness jumps where a sum rule is gained, so the families with more of them are visited too."""
        for rules in count(max(self.spec.moments, self.spec.sum_rules or 0)):
            regions = [self._region(family) for family in families_of(self.spec, length, rules)]
            feasible = [(region, centre) for region, centre in regions if centre and centre.margin > -_TOUCHING]
            if not feasible:
                return
            for region, centre in feasible:
                best = self._smoothest_point(region, centre.point)
                for share in _SHARES:
                    x, room = centre.point + share * (best - centre.point), max(centre.margin, 0) * (1 - share)
                    precision = (room / 2 + _TOUCHING) / max(np.linalg.norm(region.slopes(x), axis=1).max(), 1)
                    yield LatticeMask(region.member(x, precision), self.spec.lattice, fmpq(0))

    def _smoothest_point(self, region: Region, start: Floats) -> Floats:
        if not region.size:
            return start
        shape, members = region.family.box.shape, region.members

        def roughness(x: Floats) -> tuple[float, Floats]:
            radius, slope = operator.radius_and_slope((members @ np.append(1, x)).reshape(shape))
            return np.log(radius), slope.ravel() @ members[:, 1:] / radius

        inside = {"type": "ineq", "fun": region.samples, "jac": region.slopes}
        try:
            operator = Transition(abs(members).sum(axis=1).reshape(shape), self.spec.lattice, region.family.rules)
            with np.errstate(all="ignore"):
                found = minimize(roughness, start, jac=True, method="SLSQP", constraints=inside, tol=1e-5).x
        except (OutOfReach, np.linalg.LinAlgError):
            return start
        return np.asarray(found) if np.isfinite(found).all() else start

    def _jointly(self, family: LatticeFamily, lowpass: Multivariate, length: int) -> Highpass:
        numbering, moments = Numbering(self.spec.lattice, length), self.spec.moments
        channel = Channel(Slot.of(family.box, family.conditions(), numbering), taps_in(family.box, lowpass))
        return Highpass(self.spec, numbering, lowpass, channel, lambda box: moment_rows(box, moments))
