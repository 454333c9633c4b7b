"""The tight frames of Daubechies, Han, Ron and Shen (2003), sections 2 and 3."""

from math import comb

from flint import fmpq

from designer.algebra.factorisation import spectral_factor
from designer.algebra.laurent import ONE, Laurent, Y, Z, flip
from designer.algebra.numbers import sqrt
from designer.banks.masks import line as masks
from designer.banks.measures.zeros import sum_rules
from designer.banks.spec import MAX_MOMENTS
from designer.constructions.design import Construction, tight
from designer.constructions.theta import oep_defect, shortest_theta
from designer.errors import InputError


def half_angles(cosines: int, sines: int) -> Laurent:
    """cos(w/2)^cosines sin(w/2)^sines, up to a phase."""
    return ((1 + Z) / 2) ** cosines * ((1 - Z) / 2) ** sines


def ron_shen(order: int) -> Construction:
    """One filter for each term of (cos^2 + sin^2)^order."""
    filters = [half_angles(order - k, k) * sqrt(comb(order, k)) for k in (0, *range(order, 0, -1))]
    return tight(filters, "Examples 2.16 and 2.17, after A. Ron and Z. Shen (1997)")


def middle_terms(order: int, degree: int) -> list[tuple[int, fmpq]]:
    """The powers of sin^2 and their weights in A_1, the first half of what a pseudo-spline leaves of the binomial."""
    if degree >= order:
        raise InputError(f"degree must be below the order, {order}, not {degree}")
    total = order + degree
    return [(k, fmpq(comb(total, k), 2 if 2 * k == total else 1)) for k in range(degree + 1, total // 2 + 1)]


def pseudospline(order: int, degree: int, type: int) -> Construction:
    terms = middle_terms(order, degree)
    half = sum((Y**k * (1 - Y) ** (order + degree - k) * weight for k, weight in terms), Laurent())
    lowpass, place = masks.pseudospline(order, degree), f"section 3.1, type {'I' * type}"
    if type == 2:
        root = spectral_factor(half)
        return tight([lowpass, flip(lowpass), root, flip(root)], place)
    return _square_roots(lowpass, ONE, half + half.alternate(), 3 if type == 1 else 2, place)


def oep(lowpass: Laurent, moments: int | None, generators: int) -> Construction:
    """Lemma 3.4's theta, which for a B-spline meets the conditions by Proposition 3.5."""
    moments = allowed_moments(moments, sum_rules(lowpass, 2), "moments", "lowpass")
    theta = shortest_theta(lowpass, lowpass, 2 * moments).cleaned()
    try:
        return _square_roots(lowpass, theta, oep_defect(lowpass, lowpass, theta).cleaned(), generators, "section 3.2")
    except ArithmeticError:
        raise InputError(
            f"with this low-pass filter and {moments} moments, theta or A is negative somewhere and has no square "
            "root; try fewer moments, or the method biframe"
        ) from None


def allowed_moments(wanted: int | None, rules: int, key: str, mask: str) -> int:
    """The moments asked for, or else the most that the mask's sum rules allow."""
    if rules < (wanted or 1):
        raise InputError(f"too few sum rules: {key} = {wanted or 1} needs as many in {mask}, which has {rules}")
    return wanted or min(rules, MAX_MOMENTS)


def _square_roots(lowpass: Laurent, theta: Laurent, defect: Laurent, generators: int, place: str) -> Construction:
    """The wavelet mask construction that opens section 3."""
    first = spectral_factor(theta).upsample(2) * flip(lowpass)
    root = spectral_factor(defect)
    if generators == 2:
        return tight([lowpass, first, lowpass * root.upsample(2)], place, theta - defect)
    share = root * sqrt(fmpq(1, 2))
    return tight([lowpass, first, share, share.shift(1)], place, theta)
