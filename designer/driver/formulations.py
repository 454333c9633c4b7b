"""Which formulation searches for each kind of question."""

from designer.driver.posing.posed import Posed
from designer.programs.biframes.free import FreeBiframes
from designer.programs.biframes.given import Biframes
from designer.programs.duals.placements import Duals
from designer.programs.formulation import Formulation
from designer.programs.free.convex import Convex
from designer.programs.free.squares import Squares
from designer.programs.free.two_generators import TwoGenerators
from designer.programs.given.tight import Given
from designer.proofs.questions.biframe import FreeBiframe, GivenBiframe
from designer.proofs.questions.dual import Dual
from designer.proofs.questions.free import FreeTight
from designer.proofs.questions.given import GivenTight
from designer.proofs.questions.lattice import FreeLatticeTight, GivenLatticeTight, LatticeDual
from designer.proofs.questions.question import Question


def formulation_of(question: Question, posed: Posed) -> Formulation:
    """The programs start from the posed masks, which have more digits than a spec can hold."""
    masks = posed.masks
    match question:
        case FreeTight(takes_quarter_shift=True):
            return TwoGenerators(question)
        case FreeTight(needs_square=True):
            return Squares(question)
        case FreeTight():
            return Convex(question)
        case GivenTight():
            return Given(question, masks["lowpass"])
        case GivenBiframe():
            return Biframes(question, masks["lowpass"].symbol, masks["dual_lowpass"].symbol)
        case FreeBiframe():
            return FreeBiframes(question)
        case Dual():
            return Duals(question)
        # Those in several variables load much of SciPy, so they are imported on use.
        case FreeLatticeTight():
            from designer.programs.lattice.free import FreeLattice

            return FreeLattice(question)
        case GivenLatticeTight():
            from designer.programs.lattice.given import GivenLattice

            return GivenLattice(question, masks["lowpass"])
        case LatticeDual():
            from designer.programs.lattice.duals import LatticeDuals

            return LatticeDuals(question)
    raise NotImplementedError(f"no formulation for {type(question).__name__}")
