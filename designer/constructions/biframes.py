"""The bi-framelets of Daubechies, Han, Ron and Shen (2003), sections 5.3 and 6."""

from designer.algebra.laurent import ONE, Laurent, Z, flip
from designer.algebra.numbers import sqrt
from designer.banks.masks.line import bspline, flat_factor
from designer.banks.measures.zeros import sum_rules
from designer.constructions.design import Channel, Construction
from designer.constructions.theta import oep_defect, shortest_theta
from designer.constructions.tight_frames import allowed_moments, half_angles, middle_terms


def pseudospline_biframe(order: int, degree: int, type: int) -> Construction:
    """|pseudo-spline|^2 split into the B-spline and a longer symmetric mask, on the synthesis side in type 2."""
    terms = middle_terms(order, degree)
    spline = bspline(order)
    longer = spline * Laurent.from_y(flat_factor(2 * order, degree + 1))
    if type == 2:
        channels = [(longer, spline), (flip(spline), flip(longer))]
        for k, weight in terms:
            for sines, phase in ((k, 0), (order + degree - k, (order + degree + 1) % 2)):
                # Every term aliases to a multiple of one polynomial, and the phase makes each cancel with its mirror.
                f, g = (half_angles(order + extra - sines, sines) * sqrt(weight) for extra in (2 * degree, 0))
                channels.append((f.shift(phase - degree), g.shift(phase)))
        return Construction(channels, "section 5.3, as in Table 2").centred()
    channels = [(spline, longer), (flip(longer), flip(spline))]
    if terms:
        short = (1 - Z * Z) ** (degree + 1)
        rest = oep_defect(spline, longer, ONE) / (2 * short * short.adjoint())
        scale = sqrt(rest(1))
        f, g = short * scale, short * rest / scale
        channels += [(f, g), (flip(g), flip(f))]
    return Construction(channels, "section 5.3, pseudo-spline bi-framelets").centred()


def spline_biframe(order: int, moments: int | None) -> Construction:
    """Two generators, whose analysis filters are the difference of that order and its shift."""
    spline = bspline(order)
    theta = shortest_theta(spline, spline, order + allowed_moments(moments, order, "moments", "the B-spline"))
    short = flip(spline)
    share = oep_defect(spline, spline, theta) / (2 * short.adjoint())
    channels = [(spline, spline), (theta.upsample(2) * short + share, short), (share.shift(1), short.shift(1))]
    # Order 1 is Haar's basis, which needs one generator.
    return Construction(
        [pair for pair in channels if pair[0]], "sections 5.3 and 6, spline bi-framelets", theta
    ).centred()


def biframe(
    lowpass: Laurent, dual_lowpass: Laurent | None, moments: int | None, dual_moments: int | None, generators: int
) -> Construction:
    """The general construction, with the factor ((1 - z)/2)^moments of A on the synthesis side."""
    a, b = lowpass, dual_lowpass or lowpass
    moments = allowed_moments(moments, sum_rules(b, 2), "moments", "dual_lowpass")
    dual_moments = allowed_moments(dual_moments, sum_rules(a, 2), "dual_moments", "lowpass")
    theta = shortest_theta(a, b, moments + dual_moments)
    defect = oep_defect(a, b, theta)
    short = half_angles(0, moments)
    rest = defect / short.adjoint()
    more: list[Channel]
    if generators == 2:
        more, weight = [(a * short.upsample(2), b * rest.upsample(2))], theta - defect
    else:
        more, weight = [(short.shift(k), rest.shift(k) / 2) for k in (0, 1)], theta
    channels = [(a, b), (flip(b), theta.upsample(2) * flip(a)), *(more if rest.cleaned() else [])]
    return Construction(channels, "section 5.3, general constructions", weight).centred()
