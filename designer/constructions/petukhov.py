"""Petukhov's two papers of 2000, and the three symmetric generators of Chui and He (2000) that he builds on."""

from flint import fmpq

from designer.algebra.completion import petukhov_root, qmf_defect, symmetric_highpass, tight_highpass
from designer.algebra.factorisation import spectral_factor
from designer.algebra.laurent import Laurent, Z, flip
from designer.algebra.numbers import sqrt
from designer.algebra.quotients import Quotient
from designer.banks.masks.line import bspline
from designer.constructions.design import Construction, tight
from designer.constructions.recursive import rational_tight
from designer.errors import InputError

_HALF, _QUARTER = fmpq(1, 2), fmpq(1, 4)


def short_tight(lowpass: Laurent | Quotient, dilation: int) -> Construction:
    """At most `dilation` high-pass filters: rational for a rational mask, and else none longer than the mask."""
    if isinstance(lowpass, Quotient):
        return rational_tight(lowpass, dilation)
    _defect_factor(lowpass, dilation)
    return tight([lowpass, *tight_highpass(lowpass, dilation)], "Theorem 4", dilation=dilation)


def mep(lowpass: Laurent, dual_lowpass: Laurent | None, dilation: int) -> Construction:
    """Each analysis filter reads one phase of the signal, and its partner restores what the low-pass channel misses."""
    a, b, d = lowpass, dual_lowpass or lowpass, dilation
    if d == 2 and not (1 - 2 * (a.adjoint() * b).phases(2)[0]).cleaned():
        return Construction([(a, b), (flip(b), flip(a))], "Theorem 6, the biorthogonal case").centred()
    scale = sqrt(fmpq(1, d))
    missed = [Z**p - d * a * part.adjoint().upsample(d) for p, part in enumerate(b.phases(d))]
    return Construction(
        [(a, b), *((f * scale, Z**p * scale) for p, f in enumerate(missed))], "Theorem 6", dilation=d
    ).centred()


def symmetric(lowpass: Laurent) -> Construction:
    _require_symmetric(lowpass)
    _defect_factor(lowpass, 2)
    if petukhov_root(lowpass) is None:
        raise InputError(
            "Petukhov's criterion fails: 1 - |a(w)|^2 - |a(w + pi)|^2 has a root of odd multiplicity, so two symmetric "
            "generators are impossible; the method chui-he gives three"
        )
    return tight([lowpass, *symmetric_highpass(lowpass)], "Theorem 1")


def chui_he(lowpass: Laurent) -> Construction:
    """The flip of the mask, and the symmetric and antisymmetric parts of the defect's spectral factor."""
    _require_symmetric(lowpass)
    root = _defect_factor(lowpass, 2).upsample(2)
    mirror = root.mirrored().shift(1)
    return tight([lowpass, flip(lowpass), (root + mirror) / 2, (root - mirror) / 2], "three symmetric generators")


def symmetric_family(length: int, beta: fmpq | None, gamma: fmpq | None, branch: int | None) -> Construction:
    """Section 4: every mask of up to six taps that meets the criterion."""
    given = [key for key, value in (("beta", beta), ("gamma", gamma), ("branch", branch)) if value is not None]
    choices = {4: [["beta"]], 5: [["branch"]], 6: [["beta"], ["gamma", "branch"]]}.get(length, [[]])
    if given not in choices:
        wanted = ", or ".join(" and ".join(keys) for keys in choices) or "no other parameter"
        raise InputError(f"the family of length {length} takes {wanted}")
    sign = 1 if branch == 1 else -1
    if beta is not None:
        if not 0 <= beta < _HALF:
            raise InputError("beta must be at least 0 and below 1/2; elsewhere the mask is shorter, or not sub-QMF")
        half = [_HALF - beta, beta, fmpq(0)][: length // 2]
        mask = Laurent(half + half[::-1])
    elif gamma is not None:
        if not 0 <= gamma < _HALF:
            raise InputError("gamma must be at least 0 and below 1/2; elsewhere the mask is shorter, or not sub-QMF")
        half = [(1 - 2 * gamma + side * sqrt(1 - 2 * gamma)) / 4 for side in (sign, -sign)] + [gamma]
        mask = Laurent(half + half[::-1])
    elif length == 5:
        alpha = (sign * sqrt(2) - 1) / 8  # The paper prints the denominator as 4.
        mask = Laurent([-alpha, _QUARTER, _HALF + 2 * alpha, _QUARTER, -alpha])
    else:
        mask = bspline(length - 1)
    mask = mask.shift(-((length - 1) // 2))
    return tight([mask, *symmetric_highpass(mask)], "section 4" + (f".{length - 2}" if length > 2 else ""))


def _require_symmetric(lowpass: Laurent) -> None:
    if not lowpass.symmetry():
        raise InputError("lowpass is not symmetric; the method tight takes any sub-QMF mask")


def _defect_factor(lowpass: Laurent, dilation: int) -> Laurent:
    try:
        return spectral_factor(qmf_defect(lowpass, dilation))
    except ArithmeticError:
        raise InputError(
            f"lowpass is not sub-QMF: the sum of |a(w + 2 pi j/{dilation})|^2 exceeds 1 somewhere, so it has no UEP "
            "frame; the method dual-pair needs no such bound"
        ) from None
