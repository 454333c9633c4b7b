"""Re-checks a result from its JSON alone, with no solver. Its spec is read literally."""

import math
from collections.abc import Iterator
from typing import Any

from designer.banks.bank import Bank
from designer.banks.labels import printable
from designer.banks.summary import counted
from designer.errors import InputError
from designer.proofs.bounds import proved_bound, refutes_every_length, status_of
from designer.proofs.questions.kinds import question_of
from designer.proofs.questions.question import Question
from designer.proofs.result import FORMATS, Result


def check(data: object) -> list[str]:
    """What is wrong with a result, a line for each fault; empty if every claim holds.

    Raises InputError if the data is no result at all, or one of a later format.
    """
    if not isinstance(data, dict) or not {"status", "spec", "certificates"} & data.keys():
        raise InputError("this is not a result of `designer search --json` or `designer dual --json`")
    try:
        result = Result.from_json(data)
        question = question_of(result.spec)
        return [*_bound_faults(question, result), *_bank_faults(question, result, data)]
    except InputError as error:
        if data.get("format", 1) not in FORMATS:
            raise
        return [str(error)]


def _bound_faults(question: Question, result: Result) -> Iterator[str]:
    """Each certificate must hold as stated, and the bounds and the status must be just what they prove."""
    proved = []
    for number, stated in enumerate(result.certificates, 1):
        certificate = question.certify(stated)
        if certificate and certificate.data == stated:
            proved.append(certificate)
        else:
            claim = str(stated.get("reason", stated.get("kind")))
            yield f"certificate {number} ({printable(claim)[:40]}) does not hold for this spec"

    bound = proved_bound(question, proved)
    if bound != result.lower_bound:
        yield f"lower_bound is {result.lower_bound}, but the certificates prove {bound}"
    if result.generators_bound and result.generators_bound > question.generators_bound():
        yield f"generators_bound is {result.generators_bound}, but only {question.generators_bound()} is proved"
    if refutes_every_length(proved) != result.every_length:
        yield "every_length is not what the certificates prove"
    status = status_of(question, proved, result.bank is not None)
    if result.status != status:
        yield f"status is {result.status}, but the result shows {status}"
    if result.length is not None and result.length < bound:
        yield f"the bank's length {result.length} is below the bound {bound}"
    found_at = result.length or math.inf
    if not all(bound <= length < found_at for length in result.searched):
        yield "searched lists a length that is refuted, or that the bank has"


def _bank_faults(question: Question, result: Result, data: dict[str, Any]) -> Iterator[str]:
    """Each bank must answer the question, and what is said of the first must be so."""
    for key in ("id", "length"):
        if data.get(key) != getattr(result, key):
            yield f"{key} is not that of the bank"
    if result.bank is None:
        if any(data.get(key) is not None for key in ("existence", "properties", "family", "optimum")):
            yield "there is no bank, but one is described"
        return

    faults = [fault for bank in result.banks for fault in question.faults(bank)]
    yield from dict.fromkeys(faults)
    if any(question.length_of(bank) != result.length for bank in result.banks):
        yield "an alternative has another length than the bank"
    if faults:
        return

    yield from _contradictions(question, result.banks)
    if not _are_measured(data.get("properties"), result.bank.properties):
        yield "properties are not those measured from the taps"
    if result.existence != "residual" and result.existence != question.existence(result.bank, result.witness):
        yield f"existence is stated as {result.existence}, which is not borne out"
    if result.family is not None:
        yield from question.family_faults(result.bank, result.family)


def _contradictions(question: Question, banks: tuple[Bank, ...]) -> Iterator[str]:
    """A small residual is no proof of a bank, so it is held against the proofs that need no data, stated or not."""
    fewest = min(len(bank.highpass) for bank in banks)
    needed = question.generators_bound()
    if fewest < needed:
        yield f"a bank has {counted(fewest, 'generator')}, but at least {needed} are proved to be needed"
    for kind in ("obstruction", "count"):
        certificate = question.certify({"kind": kind})
        if certificate and certificate.refutes(question.length_of(banks[0])):
            reason = certificate.data.get("reason", kind)
            yield f"the bank nearly meets the spec, but no true bank of its length does ({reason})"


def _are_measured(stated: object, measured: dict[str, Any]) -> bool:
    if not isinstance(stated, dict) or "residual" not in stated:
        return False
    return all(key in measured and _agrees(key, value, measured[key]) for key, value in stated.items())


def _agrees(key: str, stated: object, measured: object) -> bool:
    """Exponents come from floating point, and may differ between machines in the last place shown."""
    if stated is None and key.endswith("stable_shifts"):
        return True  # "Not known" claims nothing.
    if not isinstance(measured, float) or not isinstance(stated, int | float) or abs(stated) > 1e300:
        return stated == measured
    last_place = 1e-100 if key == "residual" else 1.5e-4
    return math.isclose(stated, measured, rel_tol=1e-6, abs_tol=last_place)
