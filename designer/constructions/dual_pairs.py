"""Daubechies and Han (2004): d generators on each side, from any two masks and any dilation d."""

from collections.abc import Sequence
from dataclasses import replace

from flint import fmpq

from designer.algebra.congruences import nearest_quotient
from designer.algebra.laurent import ONE, Laurent, Y, Z
from designer.algebra.polynomial_matrices import determinant, solve
from designer.banks.identity import channel, defect
from designer.banks.masks.line import MAX_ORDER, bspline
from designer.banks.measures.zeros import sum_rules, zero_order
from designer.constructions.design import Construction
from designer.constructions.theta import shortest_theta
from designer.errors import InputError

MAX_CONDITIONS = 200


def dual_pair(
    lowpass: Laurent,
    dual_lowpass: Laurent | None,
    dilation: int,
    moments: int | None = None,
    dual_moments: int | None = None,
    g: Laurent | None = None,
    c: Sequence[Laurent] | None = None,
    extra_moments: int = 0,
) -> Construction:
    """The synthesis filters are (1 - z)^moments g c^l."""
    place = "Corollary 3.6" if extra_moments else "Theorem 3.2" if g or c else "Theorem 3.1"
    if c and extra_moments:
        raise InputError("extra_moments chooses the filters c itself; give one or the other")
    if c and len(c) != dilation:
        raise InputError(f"c must have {dilation} filters, as many as the dilation, not {len(c)}")
    c = c or (symmetric_factors(dilation, extra_moments, 0) if extra_moments else [Z**k for k in range(dilation)])
    masks = lowpass, dual_lowpass or lowpass
    return replace(_pair(*masks, g or ONE, c, moments, dual_moments, extra_moments), place=place)


def symmetric_dual_pair(
    lowpass: Laurent,
    dual_lowpass: Laurent | None,
    dilation: int,
    moments: int | None,
    dual_moments: int | None,
    extra_moments: int,
    shift: int,
) -> Construction:
    """Theorem 4.3: every framelet is symmetric or antisymmetric about one point, which `shift` moves."""
    a, b = lowpass, dual_lowpass or lowpass
    for key, mask in (("lowpass", a), ("dual_lowpass", b)):
        if not mask.symmetry():
            raise InputError(f"{key} is not symmetric; the method dual-pair takes any masks")
    if (gap := a.start + a.end - b.start - b.end) % (dilation - 1):
        raise InputError(
            f"the masks' centres are {fmpq(gap, 2)} apart; they need a multiple of {fmpq(dilation - 1, 2)}"
        )
    moments = sum_rules(b, dilation) if moments is None else moments
    c = symmetric_factors(dilation, extra_moments, a.start + a.end + dilation * shift - moments)
    return replace(_pair(a, b, ONE, c, moments, dual_moments, extra_moments), place="Theorem 4.3")


def single_wavelet(
    lowpass: Laurent, dual_lowpass: Laurent | None, dilation: int, g: Laurent, dual_moments: int | None
) -> Construction:
    """Corollary 3.4: the synthesis filters are the shifts of g, so one wavelet generates the frame."""
    if not 1 <= (order := zero_order(g)) <= MAX_ORDER:
        raise InputError(f"g must have from 1 to {MAX_ORDER} vanishing moments, not {order}")
    design = dual_pair(lowpass, dual_lowpass or bspline(order, dilation), dilation, 0, dual_moments, g)
    return replace(design, place="Corollary 3.4")


def symmetric_factors(dilation: int, extra_moments: int, ends: int) -> list[Laurent]:
    """Proposition 2.4: d filters about ends/2, independent at w = 0, with 2 extra_moments moments after the first.

    Powers of 4 sin^2(w/2) stand for the paper's Lagrange polynomials, so the taps are integers for every dilation.
    """
    even, odd = (1 + Z, 1 - Z) if ends % 2 else (ONE, Z.adjoint() - Z)
    count = (dilation + 2 - ends % 2) // 2
    factors = [even, *(even * (4 * Y) ** (max(extra_moments, 1) + k) for k in range(count - 1))]
    factors += [odd * (4 * Y) ** (extra_moments + k) for k in range(dilation - count)]
    return [f.shift(ends // 2) for f in factors]


def _pair(
    a: Laurent, b: Laurent, g: Laurent, c: Sequence[Laurent], n: int | None, m: int | None, extra_moments: int
) -> Construction:
    """Theorem 3.2, with n moments on the synthesis side and m on the analysis side."""
    d = len(c)
    if not (h := determinant([f.phases(d) for f in c]).upsample(d)):
        raise InputError("the filters c are dependent: det C vanishes everywhere")
    n, m = _moments(a, b, g, h, d, n, m)
    # Radicals in g blur the zeros that the sum rules must cancel exactly.
    zeros = (1 - Z) ** zero_order(g) * bspline(sum_rules(g, d), d)
    common = (1 - Z) ** n * zeros * nearest_quotient(g, zeros)
    divisor = (common * h).adjoint()
    if (count := divisor.length + m + 2 * extra_moments) > MAX_CONDITIONS:
        raise InputError(f"theta would have to meet {count} conditions; the limit is {MAX_CONDITIONS}")
    try:
        theta = shortest_theta(a, b, m + 2 * extra_moments, d, divisor)
    except ArithmeticError:
        raise InputError("no theta meets the conditions of Theorem 3.2; give g and c exactly") from None
    highpass = [common * f for f in c]
    # Equation (3.5) in polyphase form: the high-pass channels supply what the low-pass one leaves of each phase.
    matrix = list(zip(*(channel(f, ONE, d) for f in highpass), strict=True))
    duals = solve(matrix, [-missing for missing in defect([a], [b], d, theta)])
    return Construction([(a, b), *zip(highpass, duals, strict=True)], "", theta, d)


def _moments(a: Laurent, b: Laurent, g: Laurent, h: Laurent, d: int, n: int | None, m: int | None) -> tuple[int, int]:
    """The moments asked for, or else the most that conditions (3.8) and (3.9) allow."""
    spent, rules = zero_order(g) + zero_order(h), sum_rules(b, d)
    n = max(rules - spent, 0 if zero_order(g) else 1) if n is None else n
    if rules < n + spent:
        raise InputError(f"too few sum rules: by (3.8), these moments need {n + spent} in dual_lowpass; it has {rules}")
    turns = [fmpq(j, d) for j in range(1, d)]
    most = min(zero_order(a, turn=turn) - zero_order(g, turn=turn) for turn in turns) - zero_order(h)
    if most < (m or 1):
        raise InputError(f"too few sum rules: by (3.9), lowpass allows {max(most, 0)} dual moments, not {m or 1}")
    return n, m or most
