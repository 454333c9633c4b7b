"""The search loop: lengths in order, each ending in a certificate, a measured bank, or neither."""

import time
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from dataclasses import replace
from functools import cache
from importlib.metadata import version

from designer.algebra.deadline import OutOfTime, Progress, checkpoint, reporting, time_limit
from designer.algebra.turns import search_turn
from designer.banks.bank import Bank
from designer.banks.spec import MAX_LENGTH, Spec
from designer.driver import advice
from designer.driver.formulations import formulation_of
from designer.driver.posing import posed, unsettled
from designer.errors import InputError
from designer.programs.formulation import Design, Formulation
from designer.programs.numerics.solver import noting_failures, one_thread
from designer.proofs import conformity
from designer.proofs.certificates import certify, essential, proved_bound, refutes_every_length, status_of
from designer.proofs.certificates.fields import Certificate, Proposal
from designer.proofs.existence import existence
from designer.proofs.generators import generators_bound
from designer.proofs.result import Result, counted_length
from designer.version import __version__


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a search. `result` holds what was proved until then."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


def solve(spec: Spec, *, known: Iterable[Result] = (), progress: Progress = None) -> Result:
    """Answers a spec. The certificates of `known` results are checked against it, and spare it lengths if they hold."""
    # The clock starts when the search has its turn.
    with search_turn(), reporting(progress) as say, noting_failures() as failures:
        search = _Search(spec, say)
        try:
            with time_limit(spec.time_limit), one_thread() if spec.matrix else nullcontext():
                search.run([certificate for result in known for certificate in result.certificates])
        except OutOfTime:
            search.notes.append(f"The time limit of {spec.time_limit:g} s ended the search.")
        except KeyboardInterrupt:
            search.notes.append("The search was interrupted.")
            raise Interrupted(search.result()) from None
        if failures and search.searched:
            search.notes.append(f"A solver broke down {len(failures)} time(s); the last was {failures[-1]}.")
        return search.result()


class _Search:
    """Everything here has been checked, so a result can be given at any moment."""

    def __init__(self, spec: Spec, progress: Callable[[str], None]) -> None:
        self.asked, self.progress, self.started = spec, progress, time.monotonic()
        self.question = unsettled(spec)
        self.notes: list[str] = []
        self.certificates: list[Certificate] = []
        self.searched: list[int] = []
        self.design: Design | None = None
        self.banks: dict[str, Bank] = {}
        self.existence = "residual"

    @property
    def spec(self) -> Spec:
        return self.question.spec

    def run(self, known: list[Proposal]) -> None:
        self.question = posed(self.asked)
        spec = self.spec
        if self.question.doubt:
            self.notes.append(self.question.doubt)
            return
        if self._prove([{"kind": "obstruction"}]):
            return
        self._prove([{"kind": "count"}])
        if spec.max_length is None and (least := proved_bound(spec, self.certificates)) > spec.length_limit:
            side = " along a side" if spec.matrix else ""
            raise InputError(f"this needs at least {least} taps{side}; the limit is {spec.length_limit}")
        if reason := advice.hopeless(spec, list(self.question.masks.values())):
            self.notes.append(reason)
            return
        formulation, first, last = formulation_of(self.question), spec.min_length or 1, spec.max_length or MAX_LENGTH
        for proposal in sorted(known, key=lambda proposal: -proposal.get("length", 0)):
            if not self._is_refuted(proposal.get("length", 0)):
                self._prove([proposal])
        # Below the least length asked for, one open length settles the bound.
        settled = not all(self._refute(formulation, length) for length in range(1, min(first, formulation.reach)))
        for length in range(first, last + 1):
            if self._is_refuted(length):
                continue
            if not self.design and (reserve := formulation.reserve(length)) and self._accept(reserve):
                self.progress(f"length {reserve.bank.length}: found; looking for a shorter or a better one")
            is_in_reserve = self.design is not None and self.design.bank.length <= length
            if length > formulation.reach:
                if not is_in_reserve:
                    self.notes.append(f"This search reaches no further than length {formulation.reach}.")
                return
            if not settled and self._refute(formulation, length):
                continue
            if self._design(formulation, length):
                self.progress(f"length {length}: found")
                return
            if is_in_reserve:
                return
            self.progress(f"length {length}: none found, and no proof")
            self.searched.append(length)
            if spec.max_length is None and len(self.searched) >= formulation.patience:
                self.notes.append("The search gave up here; set a longest length to make it go on to that.")
                return

    def _refute(self, formulation: Formulation, length: int) -> bool:
        checkpoint()
        if not self._is_refuted(length) and self._prove(formulation.refutations(length)):
            self.progress(f"length {length}: proved impossible")
        return self._is_refuted(length)

    def _is_refuted(self, length: int) -> bool:
        return any(length in certificate.lengths for certificate in self.certificates if certificate.lengths)

    def _prove(self, proposals: Iterable[Proposal]) -> bool:
        certificate = next(filter(None, (certify(self.spec, proposal) for proposal in proposals)), None)
        self.certificates += filter(None, [certificate])
        return certificate is not None

    def _design(self, formulation: Formulation, length: int) -> bool:
        checkpoint()
        return any(map(self._accept, formulation.designs(length)))

    def _accept(self, design: Design) -> bool:
        if any(conformity.faults(self.spec, design.bank)):
            return False
        self.design, self.banks, self.existence = design, {design.bank.id: design.bank}, "residual"
        self.existence = existence(self.spec, design.bank, design.witness)
        for other in design.alternatives if self.spec.all else ():
            checkpoint()
            alike = counted_length(self.spec, other) == counted_length(self.spec, design.bank)
            if alike and not any(conformity.faults(self.spec, other)):
                self.banks.setdefault(other.id, other)
        return True

    def result(self) -> Result:
        spec, certificates = self.spec, essential(self.spec, self.certificates)
        bound, total = proved_bound(spec, certificates), refutes_every_length(certificates)
        status = status_of(spec, certificates, self.design is not None)
        provenance = {"release": __version__, "seconds": round(time.monotonic() - self.started, 3), **_libraries()}
        proofs = tuple(certificate.data for certificate in certificates)
        result = Result(spec, status, (), bound, total, proofs, provenance=provenance, asked=self.question.asked)
        result = replace(result, generators_bound=generators_bound(spec))
        if design := self.design:
            result = replace(result, banks=tuple(self.banks.values()), existence=self.existence)
            # Where a shorter low-pass filter is possible it may be smoother, and the programs leave it out.
            outdone = spec.lowpass is None and spec.objective in (None, "smoothness") and result.length != bound
            optimum = "local" if outdone and not spec.synthesis else design.optimum
            result = replace(result, witness=design.witness, optimum=optimum, family=design.family, notes=design.notes)
        # A length that is refuted above a gap is no part of the bound, and counts as searched.
        lengths = range(bound, min(max(self.searched, default=0) + 1, result.length or MAX_LENGTH + 1))
        result = replace(result, searched=tuple(n for n in lengths if n >= min(self.searched, default=MAX_LENGTH + 1)))
        return replace(result, notes=(*advice.explained(result), *self.question.notes, *result.notes, *self.notes))


@cache
def _libraries() -> dict[str, str]:
    return {name: version(name) for name in ("cvxpy", "scs", "clarabel", "python-flint", "numpy", "scipy")}
