"""What each kind of question needs of its given low-pass filters, and the nearest filters that have it."""

from dataclasses import replace

from flint import fmpq

from designer.algebra.laurent import Laurent
from designer.banks.filter import symbol
from designer.banks.spec import Spec
from designer.mending.digits import PrintedTaps, exact_table, radius_text
from designer.mending.restoration.line import DefectKind, Needs, restored
from designer.programs.duals.placements import Duals
from designer.programs.free.nearest import nearest_sub_qmf
from designer.proofs.questions.dual import Dual
from designer.proofs.questions.free import FreeTight
from designer.proofs.questions.kinds import question_of


def restored_for(spec: Spec, tables: list[PrintedTaps], bank_radius: fmpq) -> list[Laurent] | None:
    """A filter for each table, within its tolerance. None is no proof that there are none."""
    if spec.synthesis:
        (table,) = tables
        return _for_dual(replace(spec, radius=radius_text(bank_radius)), symbol(spec.synthesis.lowpass), table)
    if spec.dual_lowpass:
        return _for_biframe(spec, tables)
    return _for_tight(spec, tables)


def _for_dual(spec: Spec, lowpass: Laurent, table: PrintedTaps) -> list[Laurent] | None:
    """With theta = 1 the dual low-pass filter must be that of some dual. With a theta to seek, any will do."""
    if spec.principle == "oep":
        needs = Needs((0, spec.sum_rules or 0), spec.symmetric)
        pair = restored([exact_table(lowpass), table], spec.dilation, needs)
        return pair and pair[1:]
    question = question_of(replace(spec, dual_lowpass=None))
    assert isinstance(question, Dual)
    nearest = Duals(question).nearest_lowpass(table.symbol)
    if table.is_near(nearest):
        return [nearest]
    return None


def _for_biframe(spec: Spec, tables: list[PrintedTaps]) -> list[Laurent] | None:
    """Each side's moments need the other side's sum rules. With d - 1 generators the filters are biorthogonal."""
    dual_moments = spec.dual_moments or spec.moments
    needs = Needs((max(dual_moments, spec.sum_rules or 0), spec.moments), spec.symmetric)
    if spec.principle == "uep":
        needs = replace(needs, flatness=spec.moments + dual_moments)
        if spec.generators == spec.dilation - 1:
            needs = replace(needs, defect="zero")
    return restored(tables, spec.dilation, needs)


def _for_tight(spec: Spec, tables: list[PrintedTaps]) -> list[Laurent] | None:
    """Under UEP the filter must be one that a search with a free low-pass filter could have designed."""
    free = question_of(replace(spec, lowpass=None, tolerance=None, principle="uep"))
    assert isinstance(free, FreeTight)
    needs = Needs((free.needed_sum_rules,), spec.symmetric)
    if spec.principle == "oep":
        return restored(tables, spec.dilation, needs)
    defects = _defects(free)
    for defect in defects:
        filters = restored(tables, spec.dilation, replace(needs, flatness=2 * spec.moments, defect=defect))
        if filters:
            return filters
    if spec.symmetric and "nonnegative" in defects:
        (table,) = tables
        for window in table.supports(symmetric=True):
            nearest = nearest_sub_qmf(free.families.at(len(window)), table.symbol, window)
            if table.is_near(nearest):
                return [nearest]
    return None


def _defects(question: FreeTight) -> list[DefectKind]:
    """What the QMF defect may be, for the generators that are allowed."""
    if question.is_critical:
        return ["zero"]
    if question.square_is_necessary:
        return ["square"]
    if question.needs_square:
        return ["square", "nonnegative"]
    return ["nonnegative"]
