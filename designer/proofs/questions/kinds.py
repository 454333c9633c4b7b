"""The one place where a spec's options are told apart, and its names and taps become masks. Nothing is guessed here."""

from dataclasses import replace
from typing import Any

from designer.banks.filter import Filter
from designer.banks.spec import Spec
from designer.proofs.constraints.lattice.mask import given_lattice_mask
from designer.proofs.constraints.mask import Mask, given_mask
from designer.proofs.questions.biframe import FreeBiframe, GivenBiframe
from designer.proofs.questions.dual import Dual
from designer.proofs.questions.free import FreeTight
from designer.proofs.questions.given import GivenTight
from designer.proofs.questions.lattice import FreeLatticeTight, GivenLatticeTight, LatticeDual
from designer.proofs.questions.question import Question


def question_of(spec: Spec) -> Question:
    """The spec, read literally."""
    common = {
        "lattice": spec.lattice,
        "moments": spec.moments,
        "sum_rules": spec.sum_rules or 0,
        "symmetric": spec.symmetric,
        "generators": spec.generators,
        "has_theta": spec.principle == "oep",
        "min_length": spec.min_length,
        "max_length": spec.max_length,
        "objective": spec.objective,
        "all": spec.all,
        "time_limit": spec.time_limit,
    }
    if spec.matrix:
        return _in_several_variables(spec, common)
    return _in_one_variable(spec, common)


def _in_one_variable(spec: Spec, common: dict[str, Any]) -> Question:
    """A dual, a bi-frame, or a tight bank with its low-pass filter given or free."""
    dual_lowpass = None
    if spec.dual_lowpass:
        unshifted = _mask(spec, spec.dual_lowpass)
        dual_lowpass = replace(unshifted, symbol=unshifted.symbol.shift(spec.dual_shift))

    if spec.synthesis:
        bank = spec.synthesis
        if spec.principle == "oep" and not dual_lowpass and not bank.theta:
            # With no theta to keep, the bank's own dual low-pass filter is kept, and theta is sought.
            dual_lowpass = _mask(spec, bank.analysis[0])
        return Dual(
            **common,
            synthesis=bank,
            filter_bank=spec.filter_bank,
            lowpass=_mask(spec, bank.lowpass),
            dual_lowpass=dual_lowpass,
            properties=spec.properties,
        )
    if spec.lowpass and dual_lowpass:
        return GivenBiframe(
            **common,
            lowpass=_mask(spec, spec.lowpass),
            dual_lowpass=dual_lowpass,
            dual_moments=spec.dual_moments or spec.moments,
            filter_bank=spec.filter_bank,
        )
    if spec.lowpass:
        return GivenTight(**common, lowpass=_mask(spec, spec.lowpass), demands=spec.demands)
    if spec.dual_moments:
        return FreeBiframe(**common, dual_moments=spec.dual_moments, filter_bank=spec.filter_bank)
    return FreeTight(**common, demands=spec.demands)


def _mask(spec: Spec, given: str | Filter) -> Mask:
    return given_mask(given, spec.dilation, spec.exact_radius)


def _in_several_variables(spec: Spec, common: dict[str, Any]) -> Question:
    """A dual, or a tight bank with its low-pass filter given or free."""
    matrix = spec.lattice.matrix
    if spec.synthesis:
        lowpass = given_lattice_mask(spec.synthesis.lowpass, matrix, spec.exact_radius)
        return LatticeDual(**common, synthesis=spec.synthesis, filter_bank=spec.filter_bank, lowpass=lowpass)
    if spec.lowpass:
        lowpass = given_lattice_mask(spec.lowpass, matrix, spec.exact_radius)
        return GivenLatticeTight(**common, group=spec.group, lowpass=lowpass)
    return FreeLatticeTight(**common, group=spec.group)
