"""The verdict on a bank and, for an invalid one, what fails, by how much, and what would mend it."""

import math
from functools import reduce
from operator import add
from typing import Any

from flint import fmpq

from designer.algebra.numbers import rational
from designer.banks.bank import Bank, terms_of
from designer.banks.editing import channels
from designer.banks.identity import channel, defect, identity_error
from designer.banks.tap_text import as_lists, is_real
from designer.errors import InputError, quoted
from designer.mending.near_misses import near_misses
from designer.mending.validity import default_tolerance, digits_held, is_valid


def examine(bank: Bank, tolerance: float | None = None) -> dict[str, Any]:
    """The report of `designer verify`, as JSON."""
    if tolerance is not None and not (is_real(tolerance) and 0 < tolerance < math.inf):
        raise InputError(f"tolerance must be a positive number, not {quoted(tolerance)}")
    tolerance = None if tolerance is None else float(tolerance)
    valid, properties = is_valid(bank, tolerance), bank.properties
    report = {"name": bank.name, "id": bank.id, "valid": valid, "dilation": bank.dilation, **properties}
    report |= {"dimension": bank.dimension, "matrix": as_lists(bank.matrix)} if bank.matrix else {}
    limit = tolerance or default_tolerance(bank)
    return report | {
        "tolerance": limit,
        "digits": digits_held(float(min(identity_error(terms_of(bank)), 1))),
        "failures": [] if valid else _failures(bank, rational(limit)),
        "repair": None if valid else _repair(bank, tolerance),
        "hint": None if valid else _hint(bank, tolerance),
        "near_misses": near_misses(bank) if valid and not bank.is_rational else [],
        "bank": bank.to_json(),
    }


def _failures(bank: Bank, tolerance: fmpq) -> list[dict[str, Any]]:
    """Averaged over the phases, the identity says that there is no distortion; the rest, that aliases cancel."""
    synthesis, analysis, dilation, theta = terms_of(bank)
    phases = defect(synthesis, analysis, dilation, theta)
    mean = _mean(phases)
    errors: list[tuple[str, fmpq, dict[str, Any]]]
    errors = [("lowpass_sum", abs(synthesis[0](1) - 1), {}), ("theta_sum", abs(theta(1) - 1), {})]
    errors = [error for error in errors if error[1] > tolerance]
    if max(phase.peak() for phase in phases) > tolerance:
        aliasing = max((phase - mean for phase in phases), key=lambda error: error.peak())
        for identity, error in (("distortion", mean), ("aliasing", aliasing)):
            # The two add up to the defect, so one of them is over half the tolerance.
            if 2 * (peak := error.peak()) > tolerance:
                errors.append((identity, peak, {} if bank.is_rational else {"lag": _lag(error, peak)}))
    return [{"identity": name, "error": float(min(size, fmpq(10**300))), **place} for name, size, place in errors]


def _mean(phases: list[Any]) -> Any:
    return reduce(add, phases) * fmpq(1, len(phases))


def _lag(error: Any, peak: fmpq) -> Any:
    """The nearest lag at which the error is largest."""
    lags = (k for k, tap in error.items() if abs(tap) == peak)
    return as_lists(min(lags, key=lambda k: sum(map(abs, k)) if isinstance(k, tuple) else abs(k)))


def _hint(bank: Bank, tolerance: float | None) -> str | None:
    """What an invalid bank is good for all the same, such as a transform that decimates less."""
    (synthesis, analysis, dilation, theta), d = terms_of(bank), bank.dilation
    limit = rational(tolerance or default_tolerance(bank))
    phases = defect(synthesis, analysis, dilation, theta)
    if max(phase.peak() for phase in phases) <= limit:
        return "the bank reconstructs every signal, but a frame of functions needs those sums too"
    if abs(synthesis[0](1) - 1) > limit:
        return None
    for (role, _), f, g in list(zip(channels(bank), synthesis, analysis, strict=True))[1:]:
        shares = channel(f, g, dilation)
        whole = reduce(add, shares)
        # With every shift kept, each phase gets the share of them all.
        if all((phase - share + whole).peak() <= d * limit for phase, share in zip(phases, shares, strict=True)):
            shifts = "its shift by one sample" if d == 2 else f"its shifts by 1 to {d - 1} samples"
            shifts = "its shifts to the other cosets" if bank.matrix else shifts
            return f"the bank is valid if {role} is not decimated, that is, with {shifts} as well"
    if not bank.theta and _mean(phases).peak() <= limit:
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
                "powers": [list(n) if bank.matrix else n[0] for n in e.powers],
            }
            for e in edits
        ],
        "bank": edited(bank, edits).to_json(),
    }
