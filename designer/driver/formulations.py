"""Which formulation poses a question."""

from designer.driver.question import Question
from designer.programs.duals.placements import Duals
from designer.programs.formulation import Formulation
from designer.programs.free.convex import Convex
from designer.programs.free.squares import Squares
from designer.programs.given.biframes import Biframes
from designer.programs.given.tight import Given
from designer.proofs.constraints.family import needs_square


def formulation_of(question: Question) -> Formulation:
    spec, masks = question.spec, question.masks
    if spec.matrix:
        return _in_several_variables(question)
    if spec.synthesis:
        return Duals(spec)
    if spec.dual_lowpass:
        return Biframes(spec, masks["lowpass"].symbol, masks["dual_lowpass"].symbol)
    if spec.lowpass:
        return Given(spec, masks["lowpass"])
    return Squares(spec) if needs_square(spec) else Convex(spec)


def _in_several_variables(question: Question) -> Formulation:
    from designer.programs.lattice.duals import LatticeDuals
    from designer.programs.lattice.free import FreeLattice
    from designer.programs.lattice.given import GivenLattice

    if (spec := question.spec).synthesis:
        return LatticeDuals(spec)
    return GivenLattice(spec, question.masks["lowpass"]) if spec.lowpass else FreeLattice(spec)
