"""The verdict on a bank and, for an invalid one, what fails, by how much, and what would mend it."""

import math
from typing import Any

from flint import fmpq

from designer.algebra.laurent import Laurent
from designer.algebra.numbers import rational
from designer.banks.bank import Bank, symbols, theta_of
from designer.banks.editing import channels
from designer.banks.filter import is_real
from designer.banks.identity import channel, defect
from designer.errors import InputError, quoted
from designer.mending.near_misses import near_misses
from designer.mending.validity import default_tolerance, digits_held, is_valid

NEARLY = 0.02
"""Below this residual, rounding may be all that is wrong."""


def examine(bank: Bank, tolerance: float | None = None) -> dict[str, Any]:
    """The report of `designer verify`, as JSON."""
    if tolerance is not None and not (is_real(tolerance) and 0 < tolerance < math.inf):
        raise InputError(f"tolerance must be a positive number, not {quoted(tolerance)}")
    tolerance = None if tolerance is None else float(tolerance)
    valid, properties = is_valid(bank, tolerance), bank.properties
    report = {"name": bank.name, "id": bank.id, "valid": valid, "dilation": bank.dilation, **properties}
    limit = tolerance or default_tolerance(bank)
    return report | {
        "tolerance": limit,
        "digits": digits_held(properties["residual"]),
        "failures": [] if valid else _failures(bank, rational(limit)),
        "repair": None if valid else _repair(bank, tolerance),
        "hint": None if valid else _hint(bank, tolerance),
        "near_misses": near_misses(bank) if valid else [],
        "bank": bank.to_json(),
    }


def _failures(bank: Bank, tolerance: fmpq) -> list[dict[str, Any]]:
    """Averaged over the phases, the identity says that there is no distortion; the rest, that aliases cancel."""
    synthesis, theta, d = symbols(bank.synthesis), theta_of(bank), bank.dilation
    phases = defect(synthesis, symbols(bank.analysis), d, theta)
    mean = sum(phases, Laurent()) / d
    errors: list[tuple[str, fmpq, dict[str, int]]]
    errors = [("lowpass_sum", abs(synthesis[0](1) - 1), {}), ("theta_sum", abs(theta(1) - 1), {})]
    errors = [error for error in errors if error[1] > tolerance]
    if max(phase.peak() for phase in phases) > tolerance:
        aliasing = max((phase - mean for phase in phases), key=Laurent.peak)
        for identity, error in (("distortion", mean), ("aliasing", aliasing)):
            # The two add up to the defect, so one of them is over half the tolerance.
            if 2 * (peak := error.peak()) > tolerance:
                errors.append(
                    (identity, peak, {"lag": min((k for k, tap in error.items() if abs(tap) == peak), key=abs)})
                )
    return [{"identity": name, "error": float(min(size, fmpq(10**300))), **place} for name, size, place in errors]


def _hint(bank: Bank, tolerance: float | None) -> str | None:
    """Whether the filters would be right in a transform that decimates less."""
    synthesis, analysis, d = symbols(bank.synthesis), symbols(bank.analysis), bank.dilation
    limit = rational(tolerance or default_tolerance(bank))
    phases = defect(synthesis, analysis, d, theta_of(bank))
    if abs(synthesis[0](1) - 1) > limit or max(phase.peak() for phase in phases) <= limit:
        return None
    for (role, _), f, g in list(zip(channels(bank), synthesis, analysis, strict=True))[1:]:
        shares = channel(f, g, d)
        whole = sum(shares, Laurent())
        # With every shift kept, each phase gets the share of them all.
        if all((phase - share + whole).peak() <= d * limit for phase, share in zip(phases, shares, strict=True)):
            shifts = "its shift by one sample" if d == 2 else f"its shifts by 1 to {d - 1} samples"
            return f"the bank is valid if {role} is not decimated, that is, with {shifts} as well"
    if not bank.theta and (sum(phases, Laurent()) / d).peak() <= limit:
        return "only the aliases fail to cancel, so the filters serve a transform that decimates no channel"
    return None


def _repair(bank: Bank, tolerance: float | None) -> dict[str, Any] | None:
    from designer.mending.repairs import edited, find_repair

    if (edits := find_repair(bank, tolerance)) is None:
        return None
    return {
        "description": ", and ".join(map(str, edits)),
        "edits": [
            {
                "kind": e.kind,
                "filters": [role.key for role in e.roles],
                "amount": e.amount or None,
                "powers": [*e.powers],
            }
            for e in edits
        ],
        "bank": edited(bank, edits).to_json(),
    }
