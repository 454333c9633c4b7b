"""Certificates that lengths are impossible. docs/proofs.md gives the mathematics of each kind.

A search and the checker use the same door: `certify` takes a proposal, rebuilds the constraints from the spec, and
returns a certificate only if exact arithmetic bears it out. A certificate's JSON is its own proposal.
"""

import math
from collections.abc import Iterable, Sequence
from importlib import import_module

from designer.banks.spec import Spec
from designer.proofs.certificates.fields import Certificate, Malformed, Proposal

KINDS = ("count", "obstruction", "weights", "squares", "determinant", "gram", "placements")
LATTICE_KINDS = {"count": "count", "obstruction": "obstruction", "weights": "lattice.weights", "gram": "lattice.gram"}
"""The kinds in several variables, with their modules."""


def certify(spec: Spec, proposal: Proposal) -> Certificate | None:
    kind = str(proposal.get("kind"))
    if kind not in (LATTICE_KINDS if spec.matrix else KINDS):
        return None
    module = (LATTICE_KINDS if spec.matrix else {}).get(kind, kind)
    try:
        certificate: Certificate | None = import_module(f"{__name__}.{module}").certify(spec, proposal)
    except Malformed:
        return None
    return certificate


def proved_bound(spec: Spec, certificates: Iterable[Certificate]) -> int:
    """The first length that is not refuted; one past the longest that the spec allows, if all lengths are."""
    covers = [certificate.lengths for certificate in certificates]
    if None in covers:
        return (spec.max_length or spec.length_limit) + 1
    length = 1
    while any(length in cover for cover in covers if cover is not None):
        length += 1
    return length


def refutes_every_length(certificates: Iterable[Certificate]) -> bool:
    return any(certificate.lengths is None for certificate in certificates)


def status_of(spec: Spec, certificates: Sequence[Certificate], has_bank: bool) -> str:
    if has_bank:
        return "found"
    refuted = refutes_every_length(certificates) or proved_bound(spec, certificates) > (spec.max_length or math.inf)
    return "infeasible" if refuted else "unknown"


def essential(spec: Spec, certificates: Iterable[Certificate]) -> list[Certificate]:
    """Without those that the bound does not need."""
    kept = list(certificates)
    if total := [certificate for certificate in kept if certificate.lengths is None]:
        return total[:1]
    bound = proved_bound(spec, kept)
    for certificate in list(kept):
        if proved_bound(spec, rest := [other for other in kept if other is not certificate]) == bound:
            kept = rest
    return kept
