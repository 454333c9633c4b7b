"""The ways in which a printed bank can fall short of a question. Each function yields a line for each fault.

The taps count as written, to 40 digits or more. `Bank.properties` would take short decimals for a rounded table.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from flint import fmpq

from designer.algebra.lattice import Lattice
from designer.algebra.laurent import Laurent
from designer.algebra.positivity import negative_point
from designer.banks.bank import Bank, kind_of, theta_of
from designer.banks.demands import Demands
from designer.banks.filter import Filter, has_radicals, multivariate, polynomial
from designer.banks.measures.nearest import exponent_of
from designer.banks.measures.stability import has_stable_shifts
from designer.banks.measures.zeros import FINEST, count_moments, count_sum_rules, group_of
from designer.proofs.constraints.lattice.mask import LatticeMask
from designer.proofs.constraints.mask import Mask
from designer.proofs.constraints.response import interpolation_error, passages_of, power_in_y
from designer.proofs.existence import ACCURACY

_RESPONSE_BITS = 96
_RESPONSE_BLUR = fmpq(1, 10**22)
"""For each tap. Without symmetry it is |a|^2 that is within ACCURACY of a true one, so this covers the square root."""


@dataclass(frozen=True)
class Side:
    """One side of a bank, with its low-pass filter first, and what a question demands of it."""

    name: str
    filters: Sequence[Filter]
    moments: int
    sum_rules: int
    symmetric: bool
    group: str | None = None


def side_faults(side: Side, lattice: Lattice) -> Iterator[str]:
    """Too few moments or sum rules, or a missing symmetry."""
    lowpass, *highpass = [polynomial(f) for f in side.filters if f.taps]
    moments = min(count_moments(f, side.moments) for f in highpass)
    if moments < side.moments:
        yield f"{side.name} has {moments} vanishing moments, fewer than {side.moments}"
    rules = count_sum_rules(lowpass, lattice)
    if rules < side.sum_rules:
        yield f"{side.name} has {rules} sum rules, fewer than {side.sum_rules}"
    if side.symmetric and not all(f.symmetry(FINEST) for f in (lowpass, *highpass)):
        yield f"{side.name} is not symmetric"
    if side.group and group_of(multivariate(side.filters[0]), FINEST) != side.group:
        yield f"the low-pass filter does not have the {side.group} group's symmetries"


def given_faults(name: str, mask: Mask | LatticeMask, f: Filter) -> Iterator[str]:
    """The filter must have the mask's support, and lie within its radius."""
    a = polynomial(f)
    if (a.corner, a.shape) != (mask.symbol.corner, mask.symbol.shape):
        yield f"the {name} filter is not the given one: it has another support"
        return
    gap = (a - mask.symbol).peak()
    if gap > ACCURACY + mask.radius:
        yield f"the {name} filter is not the given one: a tap is off by {float(gap):.1e}"


def demand_faults(a: Laurent, dilation: int, demands: Demands) -> Iterator[str]:
    """The bands are checked at every frequency, with room for any true filter within ACCURACY of this one."""
    if demands.interpolating:
        error = interpolation_error(a, dilation)
        if error is None or error > ACCURACY:
            yield "the low-pass filter is not interpolating"
    for passage in passages_of(demands):
        power = power_in_y(a.rounded(_RESPONSE_BITS))
        blur = a.length * _RESPONSE_BLUR
        if passage.is_met_by(power, blur):
            continue
        verdict = "does not meet"
        if passage.is_met_by(power, -blur):
            verdict = "is too near its limit to be shown to meet"
        yield f"the low-pass filter {verdict} the {passage.name} {passage.limit}"
    if demands.smoothness is not None:
        exponent = exponent_of(a, dilation)
        if exponent is None or round(exponent, 4) < demands.smoothness:
            shown = _exponent_text(exponent, a, dilation)
            yield f"the Sobolev exponent is {shown}, and {demands.smoothness:g} is demanded"


def _exponent_text(exponent: float | None, a: Laurent, dilation: int) -> str:
    """Without stable shifts the computed exponent is only a lower bound."""
    if exponent is None:
        return "not known"
    if has_stable_shifts(a, dilation, ACCURACY):
        return f"{exponent:.4f}"
    return f"only known to be at least {exponent:.4f}"


def theta_faults(bank: Bank) -> Iterator[str]:
    """A tight bank's theta is real and non-negative on the unit circle."""
    theta = theta_of(bank)
    margin = fmpq(0)
    if bank.theta and has_radicals(bank.theta):
        # Radicals are known only to the working precision, so they must clear zero.
        margin = ACCURACY
    is_real = (theta - theta.adjoint()).peak() < ACCURACY
    if not is_real or negative_point(theta.in_y() - margin) is not None:
        yield "theta is not proved non-negative"


def is_dual_frame(bank: Bank) -> bool:
    """Both refinable functions are in L2, and every high-pass filter has a moment (Daubechies and Han, Theorem 2.2)."""
    kind = kind_of(bank)
    for lowpass, *highpass in dict.fromkeys([bank.synthesis, bank.analysis]):
        if not all(count_moments(polynomial(f), 1) for f in highpass if f.taps):
            return False
        if not kind.is_in_l2(lowpass):
            return False
    return True


def frame_faults(bank: Bank, filter_bank: bool) -> Iterator[str]:
    if not filter_bank and not is_dual_frame(bank):
        yield "the bank is not known to be a dual frame"
