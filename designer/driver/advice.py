"""A result's reasons in plain words, and what would work instead."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from designer.banks.bank import symbols
from designer.banks.filter import Filter, symbol
from designer.banks.measures.smoothness import sobolev
from designer.banks.measures.zeros import sum_rules, zero_order
from designer.banks.spec import Spec
from designer.proofs.conformity import LEAST_EXPONENT, is_dual_frame
from designer.proofs.constraints.mask import Mask, radius_of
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
    "no inverse": "The synthesis bank's polyphase matrix loses rank at some z, so no finite analysis bank inverts it "
    "with theta = 1. --principle oep may work.",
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
_OBJECTIVES = {
    "smoothness": "smoothness",
    "stopband": "stop-band energy",
    "small": "the sum of the taps' sizes",
    "sparse": "the number of non-zero taps",
    "taps": "the number of high-pass taps",
}


def explained(result: Result) -> Iterator[str]:
    spec = result.spec
    for certificate in result.certificates:
        if certificate["kind"] == "obstruction":
            facts: dict[str, Any] = {"dilation": spec.dilation, "generators": spec.generators, **certificate}
            facts["place"] = ", ".join(certificate.get("point", ()))
            yield (_LATTICE_OBSTRUCTIONS if spec.matrix else _OBSTRUCTIONS)[certificate["reason"]].format_map(facts)
    if sentence := scope(result):
        yield sentence
    if (
        result.every_length
        and spec.tolerance is None
        and isinstance(spec.lowpass, Filter)
        and 100 * radius_of(spec) < 1
    ):
        yield "If the taps may be off by more than is taken here, say by how much with --tolerance."
    if result.optimum:
        yield _optimum(result)
    is_limited = (spec.lowpass or spec.matrix) and not spec.dual_lowpass and spec.generators
    if result.status == "unknown" and result.searched and is_limited:
        yield "More generators may help."
    if spec.synthesis and result.searched and not spec.filter_bank and not spec.matrix:
        yield "The bound holds for all filter banks, but only dual frames were accepted; --filter-bank accepts any."
    if spec.synthesis and result.status != "found" and spec.symmetric and not result.every_length:
        yield "--no-symmetric widens the search."


def scope(result: Result) -> str | None:
    """Which filters the proofs are about, where taps were given as decimals or were changed."""
    spec = result.spec
    if spec.radius is None or not (spec.synthesis or Filter in (type(spec.lowpass), type(spec.dual_lowpass))):
        return None
    changed = any(entry.get("moved") for entry in result.asked.values())
    if radius_of(spec):
        extent = "box" if spec.matrix else "length"
        return (
            f"What is proved holds for every low-pass filter of the same {extent} whose taps are within "
            f"{float(radius_of(spec)):g} of the {'restored' if changed else 'given'} ones, when they sum to 1."
        )
    taps = "restored taps, exactly" if changed else "taps exactly as written, scaled to sum to 1"
    return f"What is proved is about the {taps}."


def _optimum(result: Result) -> str:
    spec = result.spec
    if spec.matrix:
        aims = "generators and then taps" if spec.lowpass else "smoothness, then generators and then taps"
        return f"In {aims} it is the best that was found in this box; there may be a better one."
    fixed = spec.lowpass is not None and spec.objective in (None, "smoothness")
    aim = _OBJECTIVES["taps" if fixed else spec.objective or "smoothness"]
    if spec.synthesis:
        rivals = "the duals with these supports and symmetries"
    elif spec.lowpass:
        rivals = "the banks of this length"
    else:
        rivals = f"the banks whose low-pass filter has {result.length} taps"
    if result.optimum == "global":
        return f"In {aim} it is the best of {rivals}, by a numerical method and with no proof."
    return f"In {aim} it is the best that was found among {rivals}; there may be a better one."


def hopeless(spec: Spec, masks: list[Mask]) -> str | None:
    """Why no length is worth searching for a dual frame, though that is measured and not proved."""
    if spec.filter_bank or not (spec.synthesis or spec.dual_lowpass):
        return None
    advice = "so no dual frame was searched for; --filter-bank searches for a bank that just reconstructs."
    if spec.matrix and spec.synthesis:
        if is_dual_frame(replace(spec.synthesis, dual_lowpass=None, dual_highpass=None)):
            return None
        return f"The synthesis side lacks a vanishing moment, or is not known to be in L2, {advice}"
    lowpasses, d = [mask.symbol for mask in masks], spec.dilation
    if spec.synthesis:
        lowpasses.append(symbol(spec.synthesis.lowpass))
        if any(f and not zero_order(f) for f in symbols(spec.synthesis.highpass)):
            return f"A synthesis high-pass filter has no vanishing moment, {advice}"
    if any((sobolev(f, d, sum_rules(f, d)) or 0) < LEAST_EXPONENT for f in lowpasses):
        return f"A given low-pass filter's refinable function is not known to be in L2, {advice}"
    return None
