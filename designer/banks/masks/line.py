"""Low-pass filters by name: B-splines, pseudo-splines and Butterworth masks."""

import re
from functools import lru_cache

from flint import fmpq, fmpq_poly

from designer.algebra.factorisation import spectral_factor
from designer.algebra.laurent import Laurent, Y, box
from designer.algebra.quotients import Quotient
from designer.algebra.symbols import Polynomial
from designer.banks.filter import require_one_variable
from designer.errors import InputError, quoted

MAX_ORDER = 128
MAX_BUTTERWORTH = 32
NAMES = "bspline:M, pseudospline:M,L or symmetric-pseudospline:M,L"


def bspline(order: int, dilation: int = 2) -> Laurent:
    return box(dilation) ** order


def flat_factor(order: int, terms: int, dilation: int = 2) -> fmpq_poly:
    """The Taylor polynomial in y = sin^2(w/2), with that many terms, of |box|^-order."""
    power = box(dilation) * box(dilation).adjoint()
    excess = 1 - power.in_y()
    # The binomial series of (1 - excess)^(-order / 2).
    total = fmpq_poly([])
    term = fmpq_poly([1])
    for k in range(terms):
        total += term
        term = term.mul_low(excess, terms) * fmpq(order + 2 * k, 2 * k + 2)
    return total


def pseudospline_power(order: int, degree: int, dilation: int = 2) -> Laurent:
    """|a|^2 of the pseudo-spline of type (m, l) (Daubechies, Han, Ron and Shen 2003, section 3.1)."""
    spline = bspline(order, dilation)
    cofactor = Laurent.from_y(flat_factor(2 * order, degree + 1, dilation))
    return spline * spline.adjoint() * cofactor


def pseudospline(order: int, degree: int, dilation: int = 2) -> Laurent:
    """The minimum-phase pseudo-spline mask. Type (m, 0) is the B-spline and (m, m - 1) is Daubechies' filter."""
    cofactor = Laurent.from_y(flat_factor(2 * order, degree + 1, dilation))
    return bspline(order, dilation) * spectral_factor(cofactor)


def is_mask_name(text: str) -> bool:
    is_spline = text.partition(":")[0] in ("bspline", "pseudospline", "symmetric-pseudospline")
    return is_spline or is_plane_mask_name(text) or is_rational_mask_name(text)


def is_rational_mask_name(text: str) -> bool:
    return text.partition(":")[0] == "butterworth"


def named_rational_mask(name: str, dilation: int = 2) -> Quotient:
    """butterworth:N is c^N / (c^N + s^N), with c = cos^2(w/2) and s = sin^2(w/2).

    >>> named_rational_mask("butterworth:2").denominator
    Laurent([1/8, 0, 3/4, 0, 1/8], -2)
    """
    match = re.fullmatch(r"butterworth:([0-9]{1,6})", name)
    if not match or not 1 <= int(match[1]) <= MAX_BUTTERWORTH:
        raise InputError(
            f"{quoted(name)} is not a low-pass filter; write butterworth:N with N from 1 to {MAX_BUTTERWORTH}"
        )
    if dilation != 2:
        raise InputError(f"{name} is a half-band filter, for dilation 2 and not {dilation}")
    order = int(match[1])
    passed = (1 - Y) ** order
    return Quotient(passed, passed + Y**order)


def refuse_rational(is_rational: object, what: str) -> None:
    """For searches, duals and the constructions that need finite filters."""
    if is_rational:
        raise InputError(
            f"{what} is rational, and finite filters are needed here; `designer construct tight` takes a rational mask"
        )


def is_plane_mask_name(text: str) -> bool:
    """Whether it names a filter in two variables."""
    return text.partition(":")[0] in ("boxspline", "butterfly")


@lru_cache(maxsize=16)
def named_mask(name: str, dilation: int = 2) -> Laurent:
    """The low-pass filter that a name stands for.

    >>> named_mask("bspline:2").taps
    [1/4, 1/2, 1/4]
    """
    if is_plane_mask_name(name):
        require_one_variable(2, f"{quoted(name)}: what was asked")
    refuse_rational(is_rational_mask_name(name), quoted(name))
    match = re.fullmatch(r"bspline:([0-9]{1,6})|(symmetric-)?pseudospline:([0-9]{1,6}), ?([0-9]{1,6})", name)
    if not match:
        raise InputError(f"{quoted(name)} is not a low-pass filter; write {NAMES}")
    spline_order, is_symmetric, pseudospline_order, pseudospline_degree = match.groups()
    order = int(spline_order or pseudospline_order)
    degree = int(pseudospline_degree or 0)
    if not 1 <= order <= MAX_ORDER or degree >= order:
        also = "" if spline_order else ", and L below M"
        raise InputError(f"{name}: the order M must be from 1 to {MAX_ORDER}{also}")
    if is_symmetric:
        return pseudospline_power(order, degree, dilation)
    return pseudospline(order, degree, dilation)


def lowpass_total(f: Polynomial) -> fmpq:
    """The sum of a low-pass filter's taps, by which it is to be divided."""
    total = f(1)
    if 1000 * abs(total) <= f.peak():
        raise InputError("the taps sum to 0, so this is not a low-pass filter")
    return total
