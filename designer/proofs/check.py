"""Re-checks a result from its JSON alone, with no solver. Its spec is read literally."""

import math
from collections.abc import Iterator
from typing import Any

from designer.banks.labels import printable
from designer.banks.summary import counted
from designer.errors import InputError
from designer.proofs import conformity
from designer.proofs.certificates import certify, proved_bound, refutes_every_length, status_of
from designer.proofs.dual_family import family_faults
from designer.proofs.existence import existence
from designer.proofs.generators import generators_bound
from designer.proofs.result import FORMATS, Result, counted_length


def check(data: object) -> list[str]:
    """What is wrong with a result, a line for each fault; empty if every claim holds.

    Raises InputError if the data is no result at all, or one of a later format.
    """
    if not isinstance(data, dict) or not {"status", "spec", "certificates"} & data.keys():
        raise InputError("this is not a result of `designer search --json` or `designer dual --json`")
    try:
        result = Result.from_json(data)
        return [*_bound_faults(result), *_bank_faults(result, data)]
    except InputError as error:
        if data.get("format", 1) not in FORMATS:
            raise
        return [str(error)]


def _bound_faults(result: Result) -> Iterator[str]:
    spec, proved = result.spec, []
    for number, stated in enumerate(result.certificates, 1):
        certificate = certify(spec, stated)
        if certificate and certificate.data == stated:
            proved.append(certificate)
        else:
            claim = printable(str(stated.get("reason", stated.get("kind"))))[:40]
            yield f"certificate {number} ({claim}) does not hold for this spec"
    bound = proved_bound(spec, proved)
    if bound != result.lower_bound:
        yield f"lower_bound is {result.lower_bound}, but the certificates prove {bound}"
    if result.generators_bound and result.generators_bound > (fewest := generators_bound(spec)):
        yield f"generators_bound is {result.generators_bound}, but only {fewest} is proved"
    if refutes_every_length(proved) != result.every_length:
        yield "every_length is not what the certificates prove"
    if result.status != (due := status_of(spec, proved, result.bank is not None)):
        yield f"status is {result.status}, but the result shows {due}"
    if result.length is not None and result.length < bound:
        yield f"the bank's length {result.length} is below the bound {bound}"
    if any(not bound <= length < (result.length or math.inf) for length in result.searched):
        yield "searched lists a length that is refuted, or that the bank has"


def _contradictions(result: Result) -> Iterator[str]:
    """A small residual is no proof of a bank, so it is held against the proofs that need no data, stated or not."""
    if not result.banks:
        return
    fewest = min(len(bank.highpass) for bank in result.banks)
    needed = generators_bound(result.spec)
    if fewest < needed:
        yield f"a bank has {counted(fewest, 'generator')}, but at least {needed} are proved to be needed"
    for kind in ("obstruction", "count"):
        certificate = certify(result.spec, {"kind": kind})
        if certificate and (certificate.lengths is None or result.length in certificate.lengths):
            reason = certificate.data.get("reason", kind)
            yield f"the bank nearly meets the spec, but no true bank of its length does ({reason})"


def _bank_faults(result: Result, data: dict[str, Any]) -> Iterator[str]:
    for key in ("id", "length"):
        if data.get(key) != getattr(result, key):
            yield f"{key} is not that of the bank"
    found = [fault for bank in result.banks for fault in conformity.faults(result.spec, bank)]
    yield from dict.fromkeys(found)
    if any(counted_length(result.spec, bank) != result.length for bank in result.banks):
        yield "an alternative has another length than the bank"
    if not result.bank and any(data.get(key) is not None for key in ("existence", "properties", "family", "optimum")):
        yield "there is no bank, but one is described"
    if not result.bank or found:
        return
    yield from _contradictions(result)
    if not _agree(data.get("properties"), result.bank.properties):
        yield "properties are not those measured from the taps"
    if result.existence != "residual" and result.existence != existence(result.spec, result.bank, result.witness):
        yield f"existence is stated as {result.existence}, which is not borne out"
    if result.family is not None and result.spec.matrix:
        yield "only a dual in one variable has a family"
    elif result.family is not None:
        yield from family_faults(result.spec, result.bank, result.family)


def _agree(stated: object, measured: dict[str, Any]) -> bool:
    """Exponents come from floating point and may differ between machines in the last place shown."""

    def same(key: str, value: object) -> bool:
        if value is None and key.endswith("stable_shifts"):
            return True  # "Not known" claims nothing.
        if not isinstance(measured[key], float) or not isinstance(value, int | float) or abs(value) > 1e300:
            return bool(value == measured[key])
        return math.isclose(value, measured[key], rel_tol=1e-6, abs_tol=1e-100 if key == "residual" else 1.5e-4)

    return (
        isinstance(stated, dict)
        and "residual" in stated
        and all(key in measured and same(key, value) for key, value in stated.items())
    )
