"""A result's reasons in plain words, and what would work instead."""

from collections.abc import Iterator
from typing import Any

from designer.banks.measures import FINEST, sobolev, zero_order
from designer.banks.spec import Spec
from designer.proofs.conformity import LEAST_EXPONENT
from designer.proofs.constraints.dual import dual_equations
from designer.proofs.constraints.mask import mask_of
from designer.proofs.result import Result

_OBSTRUCTIONS = {
    "generators": "Dilation {dilation} needs at least {needed} generators, by the rank of the polyphase matrix.",
    "haar": "A symmetric bank with one generator at dilation 2 is Haar's, with one moment and one sum rule. "
    "Allow two generators, or drop symmetry (--no-symmetric).",
    "sum rules": "The low-pass filter has {has} sum rules, and this needs {needed}: moments cannot outnumber the sum "
    "rules. Ask for no more than {has}, or take a filter with more.",
    "dual sum rules": "The dual low-pass filter has {has} sum rules, and this needs {needed}. "
    "Ask for no more than {has}, or take a filter with more.",
    "symmetry": "The low-pass filter is not symmetric. Use --no-symmetric, or a symmetric filter such as bspline:M or "
    "symmetric-pseudospline:M,L.",
    "dual symmetry": "The dual low-pass filter is not symmetric. Use --no-symmetric.",
    "not sub-QMF": "The low-pass filter is not sub-QMF: 1 minus the sum of |a|^2 over the aliases is {defect} at "
    "sin^2(dw/2) = {point}. No UEP bank has it. --principle oep may work.",
    "flatness": "Every UEP bank on this low-pass filter has just {has} vanishing moment(s), the half order of the zero "
    "of 1 - |a|^2. --principle oep allows up to {sum_rules}, and a designed low-pass filter any number.",
    "not QMF": "With {generators} generator(s) the low-pass filter must be a QMF, and it is not. Allow more.",
    "Petukhov": "Petukhov's criterion fails: the QMF defect has {odd_roots} root(s) of odd multiplicity, so "
    "two symmetric generators are impossible. Three work, and so do two with --no-symmetric.",
    "spline generator": "A B-spline of order above 1 has no OEP frame with one generator (Daubechies, Han, Ron and "
    "Shen 2003, Theorem 3.8). Allow two.",
    "mixed flatness": "With theta = 1 the two sides' moments add up to at most {has}, and this needs {needed}. "
    "--principle oep lifts that limit.",
    "no inverse": "The synthesis bank's polyphase matrix loses rank at some z, so no finite analysis bank inverts it "
    "with theta = 1. --principle oep may work.",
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
            yield _OBSTRUCTIONS[certificate["reason"]].format_map(facts)
    if result.every_length and spec.lowpass and mask_of(spec.lowpass, spec.dilation).rounded:
        yield "The given taps are taken as rounded. This holds for every filter that rounding could have given them."
    if result.optimum:
        fixed = spec.lowpass is not None and spec.objective in (None, "smoothness")
        aim = _OBJECTIVES["taps" if fixed else spec.objective or "smoothness"]
        scope = "on these supports" if spec.synthesis else "at this length"
        if result.optimum == "global":
            yield f"In {aim} it is the global optimum {scope}, to numerical accuracy."
        else:
            yield f"In {aim} it is the best found {scope}: a local optimum, not known to be global."
    if result.status == "unknown" and result.searched and spec.lowpass and not spec.dual_lowpass:
        rounded = mask_of(spec.lowpass, spec.dilation).rounded
        helps = ["more generators"] * bool(spec.generators) + ["more digits in the low-pass filter"] * rounded
        yield from [f"{' or '.join(helps).capitalize()} may help."] * bool(helps)
    if spec.synthesis and result.searched and not spec.filter_bank:
        yield "The bound holds for all filter banks, but only dual frames were accepted; --filter-bank accepts any."
    if spec.synthesis and result.status != "found" and spec.symmetric and not result.every_length:
        yield "--no-symmetric widens the search."


def hopeless(spec: Spec) -> str | None:
    """Why no length is worth searching for a dual frame, though that is measured and not proved."""
    if spec.filter_bank or not (spec.synthesis or spec.dual_lowpass):
        return None
    advice = "so no dual frame was searched for; --filter-bank searches for a bank that just reconstructs."
    if spec.synthesis:
        equations = dual_equations(spec)
        masks = [equations.lowpass, *filter(None, [equations.dual_lowpass])]
        if any(f and not zero_order(f, max(equations.lowpass.tolerance, FINEST)) for f in equations.shapes[1:]):
            return f"A synthesis high-pass filter has no vanishing moment, {advice}"
    else:
        masks = [mask_of(given, spec.dilation) for given in (spec.lowpass, spec.dual_lowpass) if given]
    if any(sobolev(mask.symbol, spec.dilation, mask.sum_rules) < LEAST_EXPONENT for mask in masks):
        return f"A given low-pass filter's refinable function is not known to be in L2, {advice}"
    return None
