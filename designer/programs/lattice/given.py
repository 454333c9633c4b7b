"""A given low-pass filter in several variables: the Gram SDP refutes boxes, and its factors are the banks."""

from collections.abc import Iterator

from designer.banks.spec import Spec
from designer.programs.formulation import Design
from designer.programs.lattice import gram
from designer.programs.lattice.faces import Face
from designer.programs.lattice.highpass import Highpass
from designer.programs.lattice.slots import Channel, Slot, taps_in
from designer.proofs.certificates.fields import Proposal
from designer.proofs.generators import findings_of
from designer.proofs.lattice.boxes import Box, Numbering
from designer.proofs.lattice.mask import LatticeMask


class GivenLattice:
    def __init__(self, spec: Spec, mask: LatticeMask) -> None:
        self.spec, self.mask, self._face = spec, mask, Face(mask)
        self.reach, self.patience = spec.length_limit, 3
        self._highpass: dict[int, Highpass] = {}

    def reserve(self, length: int) -> Design | None:
        return None

    def refutations(self, length: int) -> Iterator[Proposal]:
        """A fit shows in a moment that the SDP is feasible, so the solver is called only where that fails."""
        if not self.highpass(length).first:
            yield from gram.refutations(self.spec, length)

    def designs(self, length: int) -> Iterator[Design]:
        bound = max((finding["needed"] for finding in findings_of(self.mask)), default=self.spec.dilation - 1)
        if design := self.highpass(length).design(bound):
            yield design

    def highpass(self, length: int) -> Highpass:
        if length not in self._highpass:
            a, numbering = self.mask.symbol, Numbering(self.spec.lattice, length)
            box = Box(a.start, a.shape)
            channel = Channel(Slot.of(box, [], numbering).fixed(), taps_in(box, a))
            self._highpass = {length: Highpass(self.spec, numbering, a, channel, self._face.conditions)}
        return self._highpass[length]
