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
from designer.driver.posing.kinds import posed
from designer.errors import InputError
from designer.forks import cached_property
from designer.programs.formulation import Design, Formulation
from designer.programs.numerics.solver import noting_failures, one_thread
from designer.proofs.bounds import essential, is_refuted, proved_bound, refutes_every_length, status_of
from designer.proofs.certificates.fields import Certificate, Proposal
from designer.proofs.questions.kinds import question_of
from designer.proofs.questions.question import Question
from designer.proofs.result import Result
from designer.version import __version__


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a search. `result` holds what was proved until then."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


def solve(spec: Spec, *, known: Iterable[Result] = (), progress: Progress = None) -> Result:
    """Answers a spec. The certificates of `known` results are checked against it, and spare it lengths if they hold."""
    proposals = [certificate for result in known for certificate in result.certificates]
    # The clock starts when the search has its turn.
    with search_turn(), reporting(progress) as say, noting_failures() as failures:
        search = _Search(spec, say)
        try:
            with time_limit(spec.time_limit):
                search.run(proposals)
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
        self.asked = spec
        self.progress = progress
        self.started = time.monotonic()
        self.posed = posed(spec, settle=False)
        self.notes: list[str] = []
        self.certificates: list[Certificate] = []
        self.searched: list[int] = []
        self.design: Design | None = None
        self.banks: dict[str, Bank] = {}
        self.existence: str | None = None

    @cached_property
    def question(self) -> Question:
        """That of the taps as written, until `run` has posed them."""
        return question_of(self.posed.spec)

    def run(self, known: list[Proposal]) -> None:
        """First the proofs that need no solver, then those of earlier results, and then each length in turn."""
        exact = posed(self.asked)
        self.posed, self.question = exact, question_of(exact.spec)
        if exact.doubt:
            self.notes.append(exact.doubt)
            return
        if self._prove([{"kind": "obstruction"}]):
            return
        self._prove([{"kind": "count"}])
        self._refuse_if_too_long()
        formulation = formulation_of(self.question, exact)
        if formulation.hopeless:
            self.notes.append(formulation.hopeless)
            return
        for proposal in sorted(known, key=_claimed_length, reverse=True):
            if not is_refuted(_claimed_length(proposal), self.certificates):
                self._prove([proposal])
        with one_thread() if formulation.starts_at_random else nullcontext():
            self._try_lengths(formulation)

    def _refuse_if_too_long(self) -> None:
        least = proved_bound(self.question, self.certificates)
        limit = self.question.length_limit
        if self.question.max_length is None and least > limit:
            side = " along a side" if self.asked.matrix else ""
            raise InputError(f"this needs at least {least} taps{side}; the limit is {limit}")

    def _try_lengths(self, formulation: Formulation) -> None:
        """Ends at the first length that has a bank, or where the formulation can go no further."""
        first = self.question.min_length or 1
        last = self.question.max_length or MAX_LENGTH
        # Below the least length asked for, one open length settles the bound, and no later proof could raise it.
        below = range(1, min(first, formulation.reach))
        bound_can_rise = all(self._refute(formulation, length) for length in below)
        for length in range(first, last + 1):
            if is_refuted(length, self.certificates):
                continue
            is_in_reserve = self._has_reserve(formulation, length)
            if length > formulation.reach:
                if not is_in_reserve:
                    self.notes.append(f"This search reaches no further than length {formulation.reach}.")
                return
            if bound_can_rise and self._refute(formulation, length):
                continue
            if not formulation.can_search(length):
                bound_can_rise = False
                continue
            if self._find(formulation, length):
                self.progress(f"length {length}: found")
                return
            if is_in_reserve:
                return
            self.progress(f"length {length}: none found, and no proof")
            self.searched.append(length)
            if self.question.max_length is None and len(self.searched) >= formulation.patience:
                self.notes.append("The search gave up here; set a longest length to make it go on to that.")
                return

    def _has_reserve(self, formulation: Formulation, length: int) -> bool:
        """Takes a bank to fall back on, if one is offered. Returns whether a bank this short is at hand."""
        if self.design is None:
            reserve = formulation.reserve(length)
            if reserve and self._accept(reserve):
                self.progress(f"length {reserve.bank.length}: found; looking for a shorter or a better one")
        return self.design is not None and self.design.bank.length <= length

    def _refute(self, formulation: Formulation, length: int) -> bool:
        """Whether the length is proved impossible, by an earlier certificate or a new one."""
        checkpoint()
        if not is_refuted(length, self.certificates) and self._prove(formulation.refutations(length)):
            aside = ", though the result's bound ends at the open length below" if self.searched else ""
            self.progress(f"length {length}: proved impossible{aside}")
        return is_refuted(length, self.certificates)

    def _prove(self, proposals: Iterable[Proposal]) -> bool:
        """Keeps the first proposal that holds."""
        for proposal in proposals:
            certificate = self.question.certify(proposal)
            if certificate is not None:
                self.certificates.append(certificate)
                return True
        return False

    def _find(self, formulation: Formulation, length: int) -> bool:
        checkpoint()
        return any(self._accept(design) for design in formulation.designs(length))

    def _accept(self, design: Design) -> bool:
        """Keeps the design if its bank answers the question, with its alternatives if all were asked for."""
        question = self.question
        if design is self.design:
            return True
        if any(question.faults(design.bank)):
            return False
        self.design = design
        self.banks = {design.bank.id: design.bank}
        # This much holds if the time runs out in the next step.
        self.existence = "residual"
        self.existence = question.existence(design.bank, design.witness)
        if question.all:
            for other in design.alternatives:
                checkpoint()
                is_as_long = question.length_of(other) == question.length_of(design.bank)
                if is_as_long and not any(question.faults(other)):
                    self.banks.setdefault(other.id, other)
        return True

    def result(self) -> Result:
        """What has been found and proved so far."""
        question = self.question
        certificates = essential(question, self.certificates)
        seconds = round(time.monotonic() - self.started, 3)
        result = Result(
            spec=self.posed.spec,
            status=status_of(question, certificates, self.design is not None),
            banks=tuple(self.banks.values()),
            lower_bound=proved_bound(question, certificates),
            every_length=refutes_every_length(certificates),
            certificates=tuple(certificate.data for certificate in certificates),
            existence=self.existence,
            provenance={"release": __version__, "seconds": seconds, **_libraries()},
            asked=self.posed.asked,
            generators_bound=question.generators_bound(),
        )
        result = replace(result, searched=self._searched_lengths(result))
        if self.design:
            result = _with_design(result, self.design)
        notes = (*advice.explained(result), *self.posed.notes, *result.notes, *self.notes)
        return replace(result, notes=notes)

    def _searched_lengths(self, result: Result) -> tuple[int, ...]:
        """A length that is refuted above a gap is no part of the bound, and counts as searched."""
        if not self.searched:
            return ()
        first = max(result.lower_bound, min(self.searched))
        stop = min(max(self.searched) + 1, result.length or MAX_LENGTH + 1)
        return tuple(range(first, stop))


def _with_design(result: Result, design: Design) -> Result:
    """The result with what the formulation says of its bank."""
    spec = result.spec
    optimum = design.optimum
    is_free = spec.lowpass is None and spec.synthesis is None
    if is_free and spec.objective in (None, "smoothness") and not result.proved_shortest:
        # A shorter low-pass filter may be possible and smoother, and the programs leave it out.
        optimum = "local"
    return replace(result, witness=design.witness, optimum=optimum, family=design.family, notes=design.notes)


def _claimed_length(proposal: Proposal) -> int:
    return int(proposal.get("length", 0))


@cache
def _libraries() -> dict[str, str]:
    return {name: version(name) for name in ("cvxpy", "scs", "clarabel", "python-flint", "numpy", "scipy")}
