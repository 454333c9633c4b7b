"""Whether a bank, measured afresh, meets a spec."""

from collections.abc import Iterator

from flint import fmpq

from designer.algebra.expressions import has_radical
from designer.algebra.lattice import Lattice
from designer.algebra.multivariate import Multivariate
from designer.algebra.positivity import negative_point
from designer.banks.bank import Bank, symbols, terms_of, theta_of
from designer.banks.dilations import dilation_text
from designer.banks.filter import Filter, any_symbol, multivariate
from designer.banks.measures.zeros import FINEST, count_moments, count_sum_rules, group_of
from designer.banks.spec import MAX_LENGTH, Spec
from designer.banks.summary import least
from designer.proofs.constraints.dual import dual_equations
from designer.proofs.constraints.mask import Mask, dual_lowpass_of, lowpass_of
from designer.proofs.existence import ACCURACY
from designer.proofs.lattice.mask import LatticeMask, lattice_lowpass_of
from designer.proofs.result import counted_length

LEAST_EXPONENT = 0.001
"""A measured Sobolev exponent of at least this puts a refinable function in L2."""


def faults(spec: Spec, bank: Bank) -> Iterator[str]:
    """One line for each way in which the bank falls short."""
    if bank.is_rational:
        yield "the bank is rational, and a spec asks for finite filters"
        return
    measured = bank.properties
    if measured["residual"] >= float(ACCURACY):
        yield f"the bank's residual is {measured['residual']:.1e}, not below {float(ACCURACY):.0e}"
        return
    if (own := dilation_text(bank)) != (asked := dilation_text(spec)):
        yield f"the bank's dilation is {own}, not {asked}"
        return
    two_sided = bool(spec.synthesis or spec.dual_lowpass)
    if two_sided != bool(bank.dual_highpass) or (bank.dual_lowpass and not two_sided):
        yield "the bank has no dual side" if two_sided else "the bank is not tight: it has a dual side"
        return
    yield from _side_faults(spec, bank, "dual_" if spec.synthesis else "", spec.moments, spec.sum_rules)
    if spec.dual_lowpass and not spec.synthesis:
        yield from _side_faults(spec, bank, "dual_", spec.dual_moments or spec.moments, None)
    if len(bank.highpass) > (spec.generators or len(bank.highpass)):
        yield f"the bank has {len(bank.highpass)} generators, more than {spec.generators}"
    if not (spec.min_length or 1) <= (length := counted_length(spec, bank)) <= (spec.max_length or MAX_LENGTH):
        yield f"the length {length} is outside the lengths asked for"
    if spec.lowpass:
        yield from _given_faults("low-pass", (lattice_lowpass_of if spec.matrix else lowpass_of)(spec), bank.lowpass)
    if spec.group and group_of(multivariate(bank.lowpass), FINEST) != spec.group:
        yield f"the low-pass filter does not have the {spec.group} group's symmetries"
    if spec.dual_lowpass and not spec.synthesis:
        yield from _given_faults("dual low-pass", dual_lowpass_of(spec), bank.analysis[0])
    if spec.principle == "uep" and bank.theta and any_symbol(bank.theta) - 1:
        yield "theta is not 1"
    if not two_sided and not spec.matrix and not _theta_is_nonnegative(bank):
        yield "theta is not proved non-negative"
    if two_sided and not spec.filter_bank and not is_dual_frame(bank):
        yield "the bank is not known to be a dual frame"
    if spec.synthesis:
        yield from _dual_faults(spec, spec.synthesis, bank)


def is_dual_frame(bank: Bank) -> bool:
    """Both refinable functions are in L2, and every high-pass filter has a moment (Daubechies and Han, Theorem 2.2)."""
    measured = bank.properties
    sides = ["", "dual_"] if "dual_sobolev" in measured else [""]
    if any(not least(measured[side + "vanishing_moments"]) for side in sides):
        return False
    if bank.matrix:
        return all(is_in_l2(multivariate(side[0]), Lattice(bank.matrix)) for side in (bank.synthesis, bank.analysis))
    return all((measured[side + "sobolev"] or 0) >= LEAST_EXPONENT for side in sides)


def is_in_l2(lowpass: Multivariate, lattice: Lattice) -> bool:
    """By the transition operator, which needs no isotropic dilation for this."""
    from designer.banks.measures.transition import spectral_radius

    return spectral_radius(lowpass, lattice, count_sum_rules(lowpass, lattice, FINEST)) < 1 - LEAST_EXPONENT


def _side_faults(spec: Spec, bank: Bank, side: str, moments: int, rules: int | None) -> Iterator[str]:
    """The taps count as written, to 40 digits. `properties` would take short decimals for a rounded table."""
    name = "the dual side" if side else "the bank"
    lowpass, *highpass = (any_symbol(f) for f in (bank.analysis if side else bank.synthesis) if f.taps)
    fewest = min(count_moments(f, moments) for f in highpass)
    if fewest < moments:
        yield f"{name} has {fewest} vanishing moments, fewer than {moments}"
    if rules and count_sum_rules(lowpass, spec.lattice) < rules:
        yield f"{name} has {count_sum_rules(lowpass, spec.lattice)} sum rules, fewer than {rules}"
    if spec.symmetric and not all(f.symmetry(FINEST) for f in (lowpass, *highpass)):
        yield f"{name} is not symmetric"


def _given_faults(name: str, mask: Mask | LatticeMask, f: Filter) -> Iterator[str]:
    a = any_symbol(f)
    if (a.start, a.end) != (mask.symbol.start, mask.symbol.end):
        yield f"the {name} filter is not the given one: it has another support"
    elif (gap := (a - mask.symbol).peak()) > ACCURACY + mask.radius:
        yield f"the {name} filter is not the given one: a tap is off by {float(gap):.1e}"


def _theta_is_nonnegative(bank: Bank) -> bool:
    theta = theta_of(bank)
    # Radicals are known only to the working precision, so they must clear zero.
    has_radicals = bank.theta and any(map(has_radical, bank.theta.taps))
    margin = ACCURACY if has_radicals else fmpq(0)
    return (theta - theta.adjoint()).peak() < ACCURACY and negative_point(theta.in_y() - margin) is None


def _dual_faults(spec: Spec, synthesis: Bank, bank: Bank) -> Iterator[str]:
    if terms_of(bank)[0] != terms_of(synthesis)[0]:
        yield "the synthesis side is not the given one"
    if spec.matrix:
        return
    equations = dual_equations(spec)
    if not equations.seeks_theta and (theta_of(bank) - equations.theta).peak() > ACCURACY:
        yield "theta is not the one that the spec fixes"
    if equations.dual_lowpass:
        yield from _given_faults("dual low-pass", equations.dual_lowpass, bank.analysis[0])
    lacking = equations.lacking_properties(theta_of(bank), symbols(bank.analysis))
    yield from (f"the dual lacks property {number}" for number in lacking)
