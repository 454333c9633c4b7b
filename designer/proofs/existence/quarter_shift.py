"""Whether a true quarter-shift bank has nearly the printed low-pass filter, by Krawczyk's test."""

from typing import Any

from designer.algebra.linear import Vector
from designer.algebra.numbers import rounded
from designer.banks.bank import Bank, symbols
from designer.proofs.certificates.fields import fractions_in, texts
from designer.proofs.constraints.quarter_shift import QuarterShift
from designer.proofs.existence import ACCURACY

KEY = "quarter_shift"


def witness_of(form: QuarterShift, point: Vector) -> dict[str, Any]:
    return {KEY: "complex" if form.is_complex else "real", "point": texts(rounded(x, form.bits) for x in point)}


def is_enclosed(bank: Bank, witness: dict[str, Any]) -> bool:
    """The true bank has V = (length + 2) / 4 moments, and V sum rules or, by its even length, the next odd number."""
    form = QuarterShift((bank.length + 2) // 4, witness[KEY] == "complex")
    start = fractions_in(witness, "point")
    if form.length != bank.length or len(start) != 2 * form.moments or form.is_complex > form.moments % 2:
        return False
    system = form.system()
    point = system.refined(start, 3 * form.bits, steps=4, damped=False)
    # No unknown exceeds 1, so a tap of the bank moves by less than 8V times as much as they do.
    if point is None or not system.encloses(point, ACCURACY / (16 * form.moments), 4 * form.bits):
        return False
    true = form.filters(point)[0]
    (printed,) = symbols([bank.lowpass])
    return bool((true - printed.shift(-printed.start)).peak() < ACCURACY / 2)
