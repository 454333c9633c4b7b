"""What kind of bank it is, in a few numbers and in a few words. Listing uses this, so it imports no arithmetic."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

LABELLED = (
    *("principle", "dilation", "matrix", "rational", "symmetric", "generators"),
    *("moments", "sum_rules", "length", "lowpass", "residual"),
)
"""The columns that a label is made of."""

_NOUNS = {"uep": "tight frame", "oep": "OEP bank", "mep": "dual pair", "mixed-oep": "OEP dual pair"}
_PRINCIPLES = {(True, False): "uep", (True, True): "oep", (False, False): "mep", (False, True): "mixed-oep"}
"""By whether the bank is tight, and whether it has a theta."""
_MATRIX_NAMES = {"1,1;1,-1": "quincunx", "2,-1;1,-2": "sqrt3"}
_HOLDS = 1e-9
"""With a larger residual, a label does not say that the identity holds."""


def summary(measured: Mapping[str, Any], dilation: int, tight: bool, has_theta: bool) -> dict[str, Any]:
    """The catalog's columns that say what kind of bank has these measured properties."""
    lengths, rules = measured["lengths"], measured["sum_rules"]
    is_finite = measured.get("denominator_lengths", [1])[0] == 1
    # The sum rules' factor leaves no room for another.
    is_spline = is_finite and rules is not None and lengths[0] == rules * (dilation - 1) + 1
    return {
        "principle": _PRINCIPLES[tight, has_theta],
        "dilation": dilation,
        "dimension": 1,
        "matrix": None,
        "rational": "denominator_lengths" in measured,
        "symmetric": _is_symmetric(measured["symmetry"] + measured.get("dual_symmetry", [])),
        "generators": len(lengths) - 1,
        "moments": least(measured["vanishing_moments"] + measured.get("dual_vanishing_moments", [])),
        "sum_rules": rules,
        "length": max(lengths + measured.get("dual_lengths", [])),
        "lowpass": f"bspline:{rules}" if is_spline else None,
        "residual": measured["residual"],
    }


def least(orders: Sequence[int | None]) -> int | None:
    """The least of some orders, unless one that is not settled might be less."""
    if 0 in orders:
        return 0
    settled = [order for order in orders if order is not None]
    return min(settled) if len(settled) == len(orders) else None


def _is_symmetric(symmetries: Sequence[str | None]) -> bool | None:
    if "none" in symmetries:
        return False
    return None if None in symmetries else True


def label_of(row: Mapping[str, Any]) -> str:
    """A bank in a few words, from its summary or its row in a catalog. Different banks may share a label.

    >>> row = {"principle": "uep", "dilation": 2, "symmetric": True, "generators": 2, "moments": 4, "sum_rules": 5}
    >>> label_of(row | {"length": 14, "lowpass": None, "residual": 0.0})
    'symmetric tight frame, 4 moments, 5 sum rules, 2 generators, length 14'
    """
    residual = row["residual"]
    holds = residual is not None and residual <= _HOLDS
    length = "numerator length" if row.get("rational") else "length"
    words = [_noun(row, holds), *_dilation_words(row), *_order_words(row)]
    words += [counted(row["generators"], "generator"), f"{length} {row['length']}"]
    if not holds and residual is not None:
        words.append(f"residual {residual:.0e}")
    return ", ".join(words)


def _noun(row: Mapping[str, Any], holds: bool) -> str:
    """Only a bank that holds its identity and has a moment is called a frame."""
    noun = "bank"
    if holds and row["moments"]:
        noun = _NOUNS.get(row["principle"], noun)
    if row.get("rational"):
        noun = f"rational {noun}"
    if row["symmetric"]:
        noun = f"symmetric {noun}"
    return noun


def _dilation_words(row: Mapping[str, Any]) -> Iterator[str]:
    matrix = row.get("matrix")
    if matrix:
        yield f"{matrix.count(';') + 1} variables"
        yield dilation_words(matrix)
    elif row["dilation"] != 2:
        yield f"dilation {row['dilation']}"


def _order_words(row: Mapping[str, Any]) -> Iterator[str]:
    """The moments; then the low-pass filter's name, or its sum rules if they are another number."""
    if row["moments"] is None:
        yield "moments not settled"
    else:
        yield counted(row["moments"], "moment")
    if row["lowpass"] and row["sum_rules"]:
        yield row["lowpass"].replace("bspline:", "B-spline ").replace("boxspline:", "box spline ")
    elif row["sum_rules"] not in (None, row["moments"]):
        yield counted(row["sum_rules"], "sum rule")


def dilation_words(matrix: str) -> str:
    """
    >>> dilation_words("1,1;1,-1"), dilation_words("2,0;0,2"), dilation_words("2,0;0,3")
    ('quincunx', 'dilation 2', 'dilation 2,0;0,3')
    """
    if matrix in _MATRIX_NAMES:
        return _MATRIX_NAMES[matrix]
    factor = matrix.partition(",")[0]
    if matrix in (f"{factor},0;0,{factor}", f"{factor},0,0;0,{factor},0;0,0,{factor}"):
        return f"dilation {factor}"
    return f"dilation {matrix}"


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"
