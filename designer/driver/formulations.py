"""Which formulation poses a spec."""

from dataclasses import replace

from designer.banks.bank import residual
from designer.banks.spec import Spec
from designer.errors import InputError
from designer.mending.polish import NoBankNearby, polished
from designer.mending.validity import is_valid
from designer.programs.duals.placements import Duals
from designer.programs.formulation import Formulation
from designer.programs.free.convex import Convex
from designer.programs.free.squares import Squares
from designer.programs.given.biframes import Biframes
from designer.programs.given.tight import Given
from designer.proofs.constraints.family import needs_square
from designer.proofs.existence import ACCURACY


def formulation_of(spec: Spec) -> Formulation:
    if spec.synthesis:
        return Duals(spec)
    if spec.dual_lowpass:
        return Biframes(spec)
    if spec.lowpass:
        return Given(spec)
    return Squares(spec) if needs_square(spec) else Convex(spec)


def prepared(spec: Spec) -> tuple[Spec, list[str]]:
    """The spec as it will be answered, and notes on what was changed: a synthesis bank from a table is polished."""
    if not spec.synthesis:
        return spec, []
    if {3, 4} & set(spec.properties) and spec.principle == "oep":
        raise InputError("properties 3 and 4 are those of theta = 1; use principle uep")
    if (error := residual(spec.synthesis)) < ACCURACY:
        return spec, []
    if not is_valid(spec.synthesis):
        return spec, [f"The bank as given is not valid (its residual is {float(error):.1e}); see `designer verify`."]
    try:
        true = polished(spec.synthesis)
    except NoBankNearby:
        return spec, ["The synthesis bank's taps are rounded, and polishing them failed."]
    note = f"The synthesis bank's taps are rounded; it was polished first, which moved them by {true.moved:.1e}."
    return replace(spec, synthesis=true.bank), [note]
