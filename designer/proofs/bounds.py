"""What a set of certificates proves about the length."""

from collections.abc import Sequence

from designer.proofs.certificates.fields import Certificate
from designer.proofs.questions.question import Question


def refutes_every_length(certificates: Sequence[Certificate]) -> bool:
    return any(certificate.lengths is None for certificate in certificates)


def is_refuted(length: int, certificates: Sequence[Certificate]) -> bool:
    return any(certificate.refutes(length) for certificate in certificates)


def proved_bound(question: Question, certificates: Sequence[Certificate]) -> int:
    """The first length that is not refuted. If all are, it is one past the longest that the question allows."""
    if refutes_every_length(certificates):
        longest = question.max_length or question.length_limit
        return longest + 1
    length = 1
    while is_refuted(length, certificates):
        length += 1
    return length


def status_of(question: Question, certificates: Sequence[Certificate], has_bank: bool) -> str:
    """A result is "infeasible" only if every length that was asked for is refuted."""
    if has_bank:
        return "found"
    if refutes_every_length(certificates):
        return "infeasible"
    if question.max_length and proved_bound(question, certificates) > question.max_length:
        return "infeasible"
    return "unknown"


def essential(question: Question, certificates: Sequence[Certificate]) -> list[Certificate]:
    """The certificates without those that the bound does not need."""
    for certificate in certificates:
        if certificate.lengths is None:
            return [certificate]
    bound = proved_bound(question, certificates)
    kept = list(certificates)
    for certificate in certificates:
        others = [other for other in kept if other is not certificate]
        if proved_bound(question, others) == bound:
            kept = others
    return kept
