"""What is measured of a bank, always from its taps."""

import math
from collections.abc import Sequence
from typing import Any

from flint import acb, acb_poly, arb, arb_mat, fmpq

from designer.algebra.deadline import checkpoint
from designer.algebra.factorisation import noise_of
from designer.algebra.lattice import Lattice
from designer.algebra.laurent import Laurent, box, multiplicity
from designer.algebra.multivariate import Multivariate
from designer.algebra.numbers import NOISE, rational
from designer.algebra.quotients import Quotient
from designer.algebra.turns import working_precision
from designer.banks.identity import largest_error
from designer.banks.lattice_measures import group_of, lattice_sum_rules, total_order
from designer.banks.stability import has_stable_shifts

SYMMETRY_NAMES = {1: "symmetric", -1: "antisymmetric", 0: "none"}
FINEST = fmpq(1, 10**40)
"""The tolerance for taps that are exact or have 50 digits."""
_FINEST_OF_ALL = fmpq(1, 10**56)
LOOSEST = 1e-3
"""The largest residual that rounding is ever taken to explain."""


def measure(synthesis: Sequence[Any], dual: Sequence[Any] | None, dilation: Any, theta: Any) -> dict[str, Any]:
    """The properties as JSON. A bank with a dual side has each side's keys, the dual's with the prefix `dual_`."""
    analysis = dual or synthesis
    error = largest_error(synthesis, analysis, dilation, theta)
    tolerance = tolerance_for(error)
    report: dict[str, Any] = {"residual": float(min(error, fmpq(10**300)))}
    side: Any = {Laurent: _side, Multivariate: _lattice_side, Quotient: _rational_side}[type(theta)]
    order: Any = {Laurent: zero_order, Multivariate: total_order, Quotient: _quotient_order}[type(theta)]
    report |= side(synthesis, dilation, error)
    if dual:
        report |= {f"dual_{key}": value for key, value in side(dual, dilation, error).items()}
    # Daubechies, Han, Ron and Shen 2003, Theorems 2.8 (ii) and 5.6 (ii).
    gap = theta - theta.upsample(dilation) * synthesis[0].adjoint() * analysis[0]
    flatness = order(gap, tolerance)
    if isinstance(gap, Quotient) and error < rational(LOOSEST):
        # The gap is the sum of the high-pass channels too, and near a pole rounding hides far fewer of their zeros.
        moments = report["vanishing_moments"], report.get("dual_vanishing_moments", report["vanishing_moments"])
        flatness = max(flatness, sum(min(side, default=0) for side in moments))
    report["approximation_order"] = min(report["sum_rules"], flatness)
    return report


def tolerance_for(error: fmpq) -> fmpq:
    """How small a moment must be to count as zero, in a bank with this residual."""
    return min(max(1000 * error, FINEST), fmpq(1, 10**4))


def _side(filters: Sequence[Laurent], dilation: int, error: fmpq) -> dict[str, Any]:
    lowpass, highpass, tolerance = filters[0], [f for f in filters[1:] if f], tolerance_for(error)
    rules = sum_rules(lowpass, dilation, tolerance)
    return {
        "lengths": [f.length for f in (lowpass, *highpass)],
        "sum_rules": rules,
        "sobolev": round(sobolev(lowpass, dilation, rules), 4) + 0.0,  # Never -0.0.
        "stable_shifts": _stable_shifts(lowpass, dilation, rules, error),
        "vanishing_moments": [zero_order(f, tolerance) for f in highpass],
        "symmetry": [SYMMETRY_NAMES[f.symmetry(tolerance)] for f in (lowpass, *highpass)],
    }


def _stable_shifts(lowpass: Laurent, dilation: int, rules: int, error: fmpq) -> bool | None:
    tolerance = tolerance_for(error)
    is_exact = not noise_of(lowpass) and multiplicity(lowpass, box(dilation)) == rules and lowpass(1) == 1
    is_exact = is_exact and (error < NOISE or lowpass.poly.denom() * tolerance * 1000 < 1)
    return has_stable_shifts(lowpass, dilation, fmpq(0) if is_exact else tolerance)


def _rational_side(filters: Sequence[Quotient], dilation: int, error: fmpq) -> dict[str, Any]:
    """The filters never end, so `lengths` are the numerators'. A filter's zeros on the circle are its numerator's."""
    kept, tolerance = [f for f in filters if f], tolerance_for(error)
    lowpass = kept[0].normalised()
    rules = min(_quotient_order(lowpass, tolerance, fmpq(j, dilation)) for j in range(1, dilation // 2 + 1))
    return {
        "lengths": [f.numerator.length for f in kept],
        "denominator_lengths": [f.denominator.length for f in kept],
        "sum_rules": rules,
        "sobolev": rational_sobolev(lowpass, dilation, rules),
        "stable_shifts": _stable_shifts(lowpass.numerator, dilation, rules, error),
        "vanishing_moments": [_quotient_order(f, tolerance) for f in kept[1:]],
        "symmetry": [SYMMETRY_NAMES[f.symmetry(tolerance)] for f in kept],
    }


def _quotient_order(f: Quotient, tolerance: fmpq, turn: fmpq | int = 0) -> int:
    """Near a pole the denominator is small beside its taps, and the numerator's moments must be smaller by as much."""
    with working_precision(400 + 2 * f.denominator.poly.numer().height_bits()):
        size = rational(abs(acb_poly(f.denominator.poly)(acb(arb(2 * fmpq(turn))).exp_pi_i())).mid())
    return zero_order(f.numerator, tolerance, turn, size / sum(map(abs, f.denominator)))


def _lattice_side(filters: Sequence[Multivariate], lattice: Lattice, error: fmpq) -> dict[str, Any]:
    from designer.banks.transition import smoothness

    lowpass, highpass, tolerance = filters[0], [f for f in filters[1:] if f], tolerance_for(error)
    rules = lattice_sum_rules(lowpass, lattice, tolerance)
    exponent, stable = smoothness(lowpass, lattice, rules)
    return {
        "lengths": [f.length for f in (lowpass, *highpass)],
        "taps": [len(f.taps) for f in (lowpass, *highpass)],
        "sum_rules": rules,
        "sobolev": exponent,
        "stable_shifts": stable,
        "vanishing_moments": [total_order(f, tolerance) for f in highpass],
        "symmetry": [SYMMETRY_NAMES[f.symmetry(tolerance)] for f in (lowpass, *highpass)],
        "group": group_of(lowpass, tolerance),
    }


def zero_order(f: Laurent, tolerance: fmpq = FINEST, turn: fmpq | int = 0, scale: fmpq | int = 1) -> int:
    """The order of the zero at z = exp(2 pi i turn); at z = 1, the vanishing moments.

    A moment vanishes when it is below `tolerance` times `scale` times the sum of its terms' sizes. True moments of a
    very high order are that small too, so there the finest tolerance shrinks toward what 60 digits allow.
    """
    with working_precision(400 + int(1 / fmpq(scale)).bit_length()):
        point = acb(arb(2 * fmpq(turn))).exp_pi_i()
        terms = [arb(tap) for tap in f]
        offsets = range(1 - f.length, f.length, 2)
        for order in range(f.length):
            checkpoint()
            moment: arb | acb = sum(terms) if turn == 0 else acb_poly(terms)(point)
            limit = max(tolerance / 2 ** max(order - 32, 0), _FINEST_OF_ALL) if tolerance == FINEST else tolerance
            if abs(moment).mid() > (arb(limit * scale) * sum(map(abs, terms))).mid():
                return order
            terms = [term * offset for term, offset in zip(terms, offsets, strict=True)]
    return f.length


def sum_rules(lowpass: Laurent, dilation: int, tolerance: fmpq = FINEST) -> int:
    return min(zero_order(lowpass, tolerance, fmpq(j, dilation)) for j in range(1, dilation // 2 + 1))


def sobolev(lowpass: Laurent, dilation: int, rules: int) -> float:
    """The transition operator's Sobolev exponent: sharp for stable shifts, else a lower bound."""
    import numpy as np

    rest = (lowpass.adjoint() // box(dilation) ** rules) or lowpass
    scale = rest.peak()
    power = rest * rest.adjoint() / (scale * scale)
    lags = [power[lag] for lag in range(rest.length)]
    if scale > 1000 and rest.length <= 256:
        # The entries cancel by many digits, and floating point would get the exponent wrong in its first decimals.
        radius = _radius(transition_operator(np.array(lags, dtype=object), dilation).tolist())
    else:
        radius = arb(float(abs(np.linalg.eigvals(transition_operator(np.array(lags, dtype=float), dilation))).max()))
    with working_precision(53):
        return rules - float((radius * scale * scale).log()) / math.log(dilation**2)


def rational_sobolev(lowpass: Quotient, dilation: int, rules: int) -> float | None:
    """The same for a rational filter, whose operator acts on infinite sequences; None where doubles do not settle it.

    The symbol is analytic, so the operator is compact (Cohen and Daubechies 1996) and its sections converge fast.
    """
    import numpy as np

    if lowpass.denominator.length == 1:
        return round(sobolev(lowpass.numerator / lowpass.denominator, dilation, rules), 4) + 0.0
    rest, previous = Quotient(lowpass.numerator // box(dilation) ** rules, lowpass.denominator), math.inf
    for size in (2**k for k in range(5, 11) if 2**k >= lowpass.numerator.length):
        checkpoint()
        sizes = abs(rest.response(2 * np.pi * np.fft.rfftfreq(4 * size)))
        if not 0 < sizes.max() < math.inf:
            break
        lags = np.fft.irfft((sizes / sizes.max()) ** 2)
        if abs(lags[size : 2 * size]).max() > 1e-7 * lags[0]:
            continue
        radius = abs(np.linalg.eigvals(transition_operator(lags[:size], dilation))).max()
        exponent = rules - math.log(radius, dilation**2) - math.log(sizes.max(), dilation)
        if abs(exponent - previous) < 1e-6:
            return round(exponent, 4) + 0.0
        previous = exponent
    return None


def transition_operator(lags: Any, dilation: int) -> Any:
    """The transition operator of an autocorrelation given from lag 0 up along the first axis.

    It acts on even sequences only: the operator is positive, so one of them attains its spectral radius.
    """
    import numpy as np

    span = np.arange((len(lags) - 1) // (dilation - 1) + 1)
    padded = np.concatenate([lags, np.zeros(((dilation + 1) * len(span), *lags.shape[1:]), dtype=lags.dtype)])
    mirrored = np.where(span > 0, dilation * span[:, None] + span, -1)
    return dilation * (padded[abs(dilation * span[:, None] - span)] + padded[mirrored])


def _radius(rows: list[list[fmpq]], squarings: int = 12) -> arb:
    """The spectral radius, from how much the operator's power of 2^squarings grows in as many steps again."""
    with working_precision(128 + 2 * len(rows)):
        power, norms = arb_mat(rows), []
        for _ in range(squarings + 1):
            power = (power * power).mid()
            norms.append(max(abs(entry) for entry in power.entries()))
        return (norms[-1] / norms[-2]).root(2**squarings)
