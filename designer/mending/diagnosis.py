"""The verdict on a bank and, for an invalid one, what fails, by how much, and what would mend it."""

import math
from typing import Any

from flint import fmpq

from designer.algebra.laurent import Laurent
from designer.algebra.numbers import rational
from designer.banks.bank import Bank, symbols, theta_of
from designer.banks.identity import defect
from designer.errors import InputError, quoted
from designer.mending.validity import default_tolerance, digits_held, is_valid

NEARLY = 0.02
"""Below this residual, rounding may be all that is wrong."""


def examine(bank: Bank, tolerance: float | None = None) -> dict[str, Any]:
    """The report of `designer verify`, as JSON."""
    if tolerance is not None and not (isinstance(tolerance, int | float) and 0 < tolerance < math.inf):
        raise InputError(f"tolerance must be a positive number, not {quoted(tolerance)}")
    valid, properties = is_valid(bank, tolerance), bank.properties
    report = {"name": bank.name, "id": bank.id, "valid": valid, "dilation": bank.dilation, **properties}
    limit = tolerance or default_tolerance(bank)
    return report | {
        "tolerance": limit,
        "digits": digits_held(properties["residual"]),
        "failures": [] if valid else _failures(bank, rational(limit)),
        "repair": None if valid else _repair(bank, tolerance),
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
