"""Results of format 1, restated as the exact questions that the checker reads.

Such a result does not say how far its given taps were taken to be rounded, nor where its dual low-pass filter was put.
Both are supplied here by the rules of a search today, so that a true result holds and a false one does not.
"""

from dataclasses import replace
from typing import Any

from flint import fmpq

from designer.banks.filter import Filter, symbol
from designer.banks.masks.line import named_mask
from designer.banks.measures.digits import is_exact
from designer.banks.spec import Spec
from designer.errors import InputError
from designer.mending.digits import LEAST_TOLERANCE, PrintedTaps, is_rounded, radius_text, table_of
from designer.mending.offsets import facing_shift, must_be_placed
from designer.proofs.check import check
from designer.proofs.existence import ACCURACY
from designer.proofs.existence.exact import holds_exactly
from designer.proofs.questions.kinds import question_of
from designer.proofs.result import Result

_ROUNDED_NOTES = ("The given taps are taken as rounded.", "The low-pass filter's taps are rounded;")
"""How format 1 said that it had not read the taps literally."""


def check_any_format(data: Any) -> list[str]:
    """The faults of a result's JSON, as `proofs.check` gives them."""
    exact = upgraded(data)
    faults = check(exact)
    if faults and exact is not data and exact["spec"]["radius"] != "0":
        faults.append(
            f"this is a result of format 1, whose given taps were read as rounded: to within {exact['spec']['radius']}"
        )
    elif faults and exact is not data and exact["spec"]["dual_lowpass"]:
        faults.append("this is a result of format 1, which may have shifted its dual low-pass filter without saying so")
    return faults


def upgraded(data: Any) -> Any:
    """The result's JSON in format 2; the same object if it needs no change, or cannot be read."""
    try:
        result = Result.from_json(data)
        if data.get("format", 1) != 1:
            return data
        spec = _placed(result) if result.spec.dual_lowpass else result.spec
        radius = _radius(result, spec)
        if not radius and not spec.dual_lowpass:
            return data
        spec = replace(spec, radius=radius_text(radius))
        certificates = [_restated(spec, stated) if radius else stated for stated in result.certificates]
    except InputError:
        return data
    return data | {"format": 2, "spec": spec.to_json(), "certificates": certificates}


def _placed(result: Result) -> Spec:
    """The dual low-pass filter faced the primal one unless it had a theta and an offset of its own.

    That stands where a bank shows it, or where no other place is possible.
    """
    spec, dual = result.spec, result.spec.dual_lowpass
    if not (must_be_placed(spec) or (result.bank and spec.principle == "uep")):
        return spec
    lowpass = spec.synthesis.lowpass if spec.synthesis else spec.lowpass
    a, b = (named_mask(f, spec.dilation) if isinstance(f, str) else symbol(f) for f in (lowpass, dual) if f)
    if isinstance(dual, Filter):
        return replace(spec, dual_lowpass=Filter(b.start + facing_shift(a, b), dual.taps))
    return replace(spec, dual_shift=facing_shift(a, b))


def _radius(result: Result, spec: Spec) -> fmpq:
    """A refusal must hold within the digits' tolerance. Anything else gets the least radius that its bank needs."""
    given = [spec.synthesis.lowpass if spec.synthesis else spec.lowpass, spec.dual_lowpass]
    found = [result.bank.lowpass, result.bank.analysis[0]] if result.bank else given
    was_rounded = any(note.startswith(_ROUNDED_NOTES) for note in result.notes)
    radius = fmpq(0)
    for f, g in zip(given, found, strict=True):
        if isinstance(f, Filter) and isinstance(g, Filter):
            table = _table(f, was_rounded)
            needed = max((symbol(f) - symbol(g)).cleaned(ACCURACY).peak(), abs(symbol(f)(1) - 1))
            # A search would try to restore two-place decimals too, before it refused them at every length.
            is_literal = table.looks_exact and (not result.every_length or all(map(is_exact, f.taps)))
            refuses = result.status == "infeasible" and (was_rounded or not is_literal)
            radius = max(radius, table.tolerance if refuses else min(needed, table.tolerance))
    if result.status == "infeasible" and spec.synthesis:
        if holds_exactly(spec.synthesis) and not spec.dual_lowpass:
            return fmpq(0)
        if is_rounded(spec.synthesis):
            return max(radius, ACCURACY)
    return radius


def _table(f: Filter, was_rounded: bool) -> PrintedTaps:
    # Fractions that nearly had a property were taken as rounded too, and the notes said so.
    table = table_of(f)
    return table_of(f, LEAST_TOLERANCE) if was_rounded and not table.tolerance else table


def _restated(spec: Spec, stated: dict[str, Any]) -> dict[str, Any]:
    """An obstruction's facts depend on the radius, so they are found anew for the same reason."""
    if stated.get("kind") == "obstruction" and (certificate := question_of(spec).certify(stated)):
        return certificate.data
    return stated
