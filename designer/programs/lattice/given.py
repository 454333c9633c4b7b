"""A given low-pass filter in several variables: the Gram SDP refutes boxes, and its factors are the banks."""

from collections.abc import Iterator

from designer.programs.formulation import Design, Formulation
from designer.programs.lattice import gram
from designer.programs.lattice.faces import Face
from designer.programs.lattice.highpass import Highpass
from designer.programs.lattice.subspaces import Channel, Subspace, taps_in
from designer.proofs.certificates.fields import Proposal
from designer.proofs.certificates.lattice.generators import generators_needed
from designer.proofs.constraints.lattice.boxes import Box, Numbering
from designer.proofs.constraints.lattice.mask import LatticeMask
from designer.proofs.questions.lattice import FreeLatticeTight, GivenLatticeTight


class GivenLattice(Formulation):
    starts_at_random = True

    def __init__(self, question: FreeLatticeTight | GivenLatticeTight, mask: LatticeMask) -> None:
        self.question, self.mask, self._face = question, mask, Face(mask)
        self.reach, self.patience = question.length_limit, 3
        self._highpass: dict[int, Highpass] = {}

    def refutations(self, length: int) -> Iterator[Proposal]:
        """A fit shows in a moment that the SDP is feasible, so the solver is called only where that fails."""
        if not self.highpass(length).first:
            yield from gram.refutations(self.question.identity, length)

    def designs(self, length: int) -> Iterator[Design]:
        bound = max((finding["needed"] for finding in generators_needed(self.mask)), default=self.question.dilation - 1)
        if design := self.highpass(length).design(bound):
            yield design

    def highpass(self, length: int) -> Highpass:
        if length not in self._highpass:
            a, numbering = self.mask.symbol, Numbering(self.question.lattice, length)
            box = Box(a.start, a.shape)
            channel = Channel(Subspace.of(box, [], numbering).fixed(), taps_in(box, a))
            self._highpass = {length: Highpass(self.question, numbering, a, channel, self._face.conditions)}
        return self._highpass[length]
