"""Existence through the completion, which makes a true bank of the same length from a sub-QMF low-pass filter."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from flint import fmpq

from designer.algebra.laurent import Laurent
from designer.algebra.numbers import significant
from designer.algebra.positivity import negative_point
from designer.banks.dilations import is_integer
from designer.banks.spec import MAX_SUM_RULES
from designer.proofs.certificates.fields import Malformed, fractions_in, texts
from designer.proofs.constraints.family import Family
from designer.proofs.constraints.square import odd_roots
from designer.proofs.existence import ACCURACY


class Witness(NamedTuple):
    """A free low-pass filter in its family's terms.

    With no `square_type`, the point is its exact q. With one, the point is near a solution of that square system.
    """

    sum_rules: int
    point: list[fmpq]
    square_type: str | None = None

    def to_json(self) -> dict[str, Any]:
        if self.square_type is None:
            return {"sum_rules": self.sum_rules, "point": texts(self.point)}
        shortened = [significant(x, 320) for x in self.point]
        return {"sum_rules": self.sum_rules, "point": texts(shortened), "type": self.square_type}

    @classmethod
    def from_json(cls, data: object) -> "Witness":
        if not isinstance(data, dict):
            raise Malformed("witness")
        rules = data.get("sum_rules", 0)
        if not is_integer(rules) or rules > 4 * MAX_SUM_RULES:
            raise Malformed("sum_rules")
        return cls(rules, fractions_in(data, "point"), data.get("type"))


def can_complete(defect: Laurent, dilation: int, generators: int | None, symmetric: bool) -> bool:
    """Whether the completion turns a filter with this exact QMF defect into a bank with few enough generators."""
    if not defect:
        return True
    if generators == dilation - 1:
        return False
    in_u = defect.in_y()
    if negative_point(in_u) is not None:
        return False
    needs_square = symmetric and generators is not None and generators <= dilation
    return not (needs_square and odd_roots(in_u))


def has_square_defect(family: Family, square_type: str, point: Sequence[fmpq]) -> bool:
    """Whether Krawczyk's test finds a solution of g / u^v = c S^2 whose filter is within ACCURACY of the point's."""
    system = family.square_system(square_type).independent()
    return len(point) == system.size and system.encloses(point, allowed_move(family.members))


def allowed_move(directions: Sequence[Laurent]) -> fmpq:
    """How far the weights of these filters may move for their sum's taps to stay within ACCURACY."""
    return ACCURACY / sum(f.peak() for f in directions)
