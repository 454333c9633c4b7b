"""A result's reasons in plain words, and what would work instead."""

import math
from collections.abc import Iterator
from fractions import Fraction

from designer.banks.bank import Bank
from designer.banks.demands import Limit, number_text
from designer.banks.filter import Filter
from designer.banks.measures.bandwidth import bandwidth
from designer.banks.spec import OBJECTIVES, Spec
from designer.proofs.certificates.fields import Finding
from designer.proofs.result import Result

_OBSTRUCTIONS = {
    "generators": "Dilation {dilation} needs at least {needed} generators, by the rank of the polyphase matrix.",
    "haar": "A symmetric bank with one generator at dilation 2 has two non-zero taps in each filter, as Haar's has, "
    "and so one moment and one sum rule. Allow two generators, or drop symmetry (--no-symmetric).",
    "sum rules": "The low-pass filter has at most {has} sum rule(s), and this needs {needed}: as many as the sum rules "
    "or the moments asked for. Take a filter with more, or ask for less.",
    "dual sum rules": "The dual low-pass filter has at most {has} sum rule(s), and this needs {needed}. "
    "Take a filter with more, or ask for less.",
    "symmetry": "The low-pass filter is not symmetric. Use --no-symmetric, or a symmetric filter such as bspline:M or "
    "symmetric-pseudospline:M,L.",
    "dual symmetry": "The dual low-pass filter is not symmetric. Use --no-symmetric.",
    "not sub-QMF": "The low-pass filter is not sub-QMF: 1 minus the sum of |a|^2 over the aliases is {defect} at "
    "sin^2(dw/2) = {point}. No UEP bank has it. --principle oep may work.",
    "flatness": "Every UEP bank on this low-pass filter has at most {has} vanishing moment(s), the half order of the "
    "zero of 1 - |a|^2. --principle oep may allow up to {sum_rules}, and a designed low-pass filter any number.",
    "not QMF": "With {generators} generator(s) the low-pass filter must be a QMF, and it is not. Allow more.",
    "Petukhov": "Petukhov's criterion fails: the QMF defect has a root of odd multiplicity, so two symmetric "
    "generators are impossible. Try three, or two with --no-symmetric.",
    "spline generator": "A B-spline of order above 1 has no OEP frame with one generator (Daubechies, Han, Ron and "
    "Shen 2003, Theorem 3.8). Allow two.",
    "mixed flatness": "With theta = 1 the two sides' moments add up to at most {has}, and this needs {needed}. "
    "--principle oep lifts that limit.",
    "not biorthogonal": "With {generators} generator(s) and theta = 1 the two low-pass filters must be biorthogonal, "
    "and they are not. Allow more generators.",
    "no inverse": "The synthesis bank's polyphase matrix loses rank at some z, so no finite analysis bank inverts it "
    "with theta = 1. --principle oep may work.",
    "not interpolating": "The low-pass filter is not interpolating: that needs a centre tap of 1/{dilation}, and zeros "
    "at every multiple of {dilation} taps from it.",
    "interpolating square": "With two symmetric generators an interpolating low-pass filter has three non-zero taps, "
    "and so one moment and two sum rules. Allow three generators.",
    "stopband": "The low-pass filter misses the stop band {limit}: at {frequency} of Nyquist it is {loss} down. Leave "
    "out --lowpass to have one designed.",
    "passband": "The low-pass filter misses the pass band {limit}: at {frequency} of Nyquist it is {loss} down. Leave "
    "out --lowpass to have one designed.",
    "bands overlap": "At {frequency} of Nyquist or one of its aliases, a pass band needs more gain than is allowed: it "
    "overlaps a stop band, or reaches {first_zero} of Nyquist, where every low-pass filter is 0.",
    "passband aliases": "The pass band holds {frequency} of Nyquist and an alias of it, and in a tight frame the "
    "squared gains at the aliases add up to at most 1. End the pass band below 1/{dilation}, or allow it more loss.",
    "stopband aliases": "With {generators} generator(s) the squared gains at the aliases of {frequency} of Nyquist add "
    "up to 1, and the stop band holds them all. Begin it above 1/{dilation}, or allow more generators.",
    "interpolating aliases": "An interpolating filter's gains at the aliases of {frequency} of Nyquist add up to 1, "
    "which the bands do not allow. End the pass band below 1/{dilation}, and begin the stop band above it.",
}
_LATTICE_OBSTRUCTIONS = _OBSTRUCTIONS | {
    "generators": "A dilation matrix with |det| {dilation} needs at least {needed} generators, by the rank of the "
    "polyphase matrix.",
    "group": "The low-pass filter does not have the symmetries of the {group} group. Leave out --group.",
    "not sub-QMF": "The low-pass filter is not sub-QMF: 1 minus the sum of |a|^2 over the aliases is {defect} where "
    "the halves of M^T w have the tangents {place}. No UEP bank has it.",
    "flatness": "Every UEP bank on this low-pass filter has at most {has} vanishing moment(s), the half order of the "
    "zero of 1 - |a|^2. A designed low-pass filter allows any number.",
    "Hessian": "The QMF defect's Hessian at 0 has rank {rank}, so at least {needed} generators are needed.",
    "no square": "The QMF defect's leading form at 0 is not a square, so at least {needed} generators are needed.",
}
_DEEPEST = 120.0
"""In decibels."""


def explained(result: Result) -> Iterator[str]:
    """The result's notes: why it is refused, what its proofs cover, how good its bank is, and what else to try."""
    for certificate in result.certificates:
        if certificate["kind"] == "obstruction":
            yield _obstruction(result.spec, certificate)
    yield from scope(result)
    is_within_little = result.spec.tolerance is None and 100 * result.spec.exact_radius < 1
    if result.every_length and isinstance(result.spec.lowpass, Filter) and is_within_little:
        yield "If the taps may be off by more than is taken here, say by how much with --tolerance."
    if result.spec.smoothness and not result.every_length:
        yield "Smoothness is computed numerically. No length is proved impossible on its account."
    if result.bank and result.spec.objective == "bands":
        yield from _bands(result.spec, result.bank)
    if result.optimum:
        yield _optimum(result)
    yield from _ways_forward(result)


def _obstruction(spec: Spec, finding: Finding) -> str:
    sentences = _LATTICE_OBSTRUCTIONS if spec.matrix else _OBSTRUCTIONS
    facts = {"dilation": spec.dilation, "generators": spec.generators, **finding}
    facts["first_zero"] = Fraction(2, spec.dilation)
    facts["place"] = ", ".join(finding.get("point", ()))
    if finding["reason"] in ("stopband", "passband"):
        facts |= _band_facts(spec, finding)
    elif finding["reason"].endswith(("aliases", "overlap")):
        facts["frequency"] = f"{float(Fraction(finding['point'])):.6g}"
    return sentences[finding["reason"]].format_map(facts)


def _band_facts(spec: Spec, finding: Finding) -> dict[str, object]:
    """Where a given filter misses a band, and by how much, in an engineer's units."""
    limit = getattr(spec, finding["reason"])[finding["number"]]
    frequency = 2 * math.asin(math.sqrt(Fraction(finding["point"]))) / math.pi
    # The proof's point is often the edge, or as near to it as the edge is enclosed.
    is_at_edge = abs(frequency - limit.edge) < 1e-7
    shown = number_text(limit.edge) if is_at_edge else _digits_apart(frequency, limit.edge, 3)
    return {"limit": limit, "frequency": shown, "loss": _loss_text(float(finding["power"]), limit)}


def _loss_text(power: float, limit: Limit) -> str:
    """Beside a zero of the filter the loss depends on the point's last bits, so it is only bounded."""
    if power <= 0:
        return "infinitely far"
    loss = -10 * math.log10(power) + 0.0
    depth = max(_DEEPEST, limit.decibels)
    if loss > depth:
        return f"more than {number_text(depth)} dB"
    return f"{_digits_apart(loss, limit.decibels, 4)} dB"


def _digits_apart(value: float, other: float, least_digits: int) -> str:
    """The value, with digits enough to show on which side of the other it lies."""
    for digits in range(least_digits, 13):
        text = f"{value:.{digits}g}"
        if (float(text) - other) * (value - other) > 0:
            break
    return text


def scope(result: Result) -> Iterator[str]:
    """Which filters the proofs are about, where taps were given as decimals or were changed."""
    spec = result.spec
    has_taps = spec.synthesis or isinstance(spec.lowpass, Filter) or isinstance(spec.dual_lowpass, Filter)
    if spec.radius is None or not has_taps:
        return
    was_restored = any(entry.get("moved") for entry in result.asked.values())
    if spec.exact_radius:
        extent = "box" if spec.matrix else "length"
        taps = "restored" if was_restored else "given"
        yield (
            f"What is proved holds for every low-pass filter of the same {extent} whose taps are within "
            f"{float(spec.exact_radius):g} of the {taps} ones, when they sum to 1."
        )
    elif was_restored:
        yield "What is proved is about the restored taps, exactly."
    else:
        yield "What is proved is about the taps exactly as written, scaled to sum to 1."


def _bands(spec: Spec, bank: Bank) -> Iterator[str]:
    """How narrow the bands are, and whether there are as many as were allowed."""
    width = bandwidth([f.to_numpy() for f in bank.highpass])
    yield f"The high-pass filters are ordered from low to high, and their bandwidth is {width:.4f}."
    allowed = spec.generators or spec.dilation + 1
    if len(bank.highpass) < allowed:
        yield f"No narrower bands were found with {allowed} generators at this length; that is no proof."


def _optimum(result: Result) -> str:
    """In what the bank is best, and among which."""
    spec = result.spec
    if spec.matrix:
        aims = "generators and then taps" if spec.lowpass else "smoothness, then generators and then taps"
        return f"In {aims} it is the best that was found in this box; there may be a better one."
    aim = OBJECTIVES[spec.objective or "smoothness"]
    if spec.synthesis:
        rivals = "the duals with these supports and symmetries"
    elif spec.is_free_biframe:
        rivals = "the banks of this length with so few generators"
        if spec.objective in (None, "smoothness"):
            aim = "the lesser exponent of its two sides"
    elif spec.lowpass:
        rivals = "the banks of this length"
        if spec.objective in (None, "smoothness"):
            aim = "the number of high-pass taps"
    else:
        rivals = f"the banks whose low-pass filter has {result.length} taps"
    if result.optimum == "global":
        return f"In {aim} it is the best of {rivals}, by a numerical method and with no proof."
    return f"In {aim} it is the best that was found among {rivals}; there may be a better one."


def _ways_forward(result: Result) -> Iterator[str]:
    """The options that may settle what is open."""
    spec = result.spec
    is_limited = (spec.lowpass or spec.matrix or spec.demands.are_linear) and not spec.is_biframe and spec.generators
    if result.status == "unknown" and result.searched and is_limited:
        yield "More generators may help."
    if (spec.synthesis or spec.is_free_biframe) and result.searched and not spec.filter_bank and not spec.matrix:
        yield "The bound holds for all filter banks, but only dual frames were accepted; --filter-bank accepts any."
    if spec.synthesis and result.status != "found" and spec.symmetric and not result.every_length:
        yield "--no-symmetric widens the search."
