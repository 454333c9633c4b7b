"""Whether a bank's transform can be inverted."""

from collections.abc import Iterable
from functools import lru_cache

from flint import fmpq

from designer.algebra.numbers import rational
from designer.banks.bank import Bank, terms_of
from designer.banks.identity import defect
from designer.errors import InputError
from designer.mending.validity import TIGHTEST, default_tolerance, is_valid
from designer.transform.cautions import caution
from designer.transform.prepared import PreparedBank, prepared


def check_inverse(banks: Iterable[PreparedBank]) -> None:
    """Refuses where there is no inverse, and warns where it is not exact."""
    for ready in banks:
        if ready.theta_vanishes:
            cause = f"theta vanishes on the {ready.frequencies}, to working precision"
            raise InputError(f"exact reconstruction is impossible: {cause}")
        if not identity_holds(ready.bank, ready.undecimated):
            state = "valid only undecimated" if _is_valid_undecimated(ready.bank) else "not valid"
            caution(f"the bank is {state}, so reconstruction is not exact; see designer verify")


def theta_vanishes(bank: Bank) -> bool:
    return prepared(bank, "periodic", False).theta_vanishes


def identity_holds(bank: Bank, undecimated: bool) -> bool:
    return _is_valid(bank) or (undecimated and _is_valid_undecimated(bank))


_is_valid = lru_cache(maxsize=32)(is_valid)


@lru_cache(maxsize=32)
def _is_valid_undecimated(bank: Bank) -> bool:
    """With every shift kept nothing aliases, and only the mean of the identity's phases must hold."""
    first, *others = defect(*terms_of(bank))
    error: fmpq = sum(others, first).peak() / bank.dilation
    return bool(error <= rational(TIGHTEST) or error <= rational(default_tolerance(bank)))
