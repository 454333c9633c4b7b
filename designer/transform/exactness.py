"""Whether a bank's transform can be inverted."""

import warnings
from functools import lru_cache

from flint import fmpq

from designer.algebra.numbers import rational
from designer.banks.bank import Bank, terms_of
from designer.banks.identity import defect
from designer.errors import InputError
from designer.mending.validity import TIGHTEST, default_tolerance, is_valid
from designer.transform.deconvolution import theta_vanishes


def check_inverse(bank: Bank, undecimated: bool) -> None:
    """Refuses where there is no inverse, and warns the caller's caller where it is not exact."""
    if theta_vanishes(bank):
        place = "torus" if bank.matrix else "unit circle"
        raise InputError(f"exact reconstruction is impossible: theta vanishes on the {place}, to working precision")
    if identity_holds(bank, undecimated):
        return
    state = "valid only undecimated" if _is_valid_undecimated(bank) else "not valid"
    warnings.warn(f"the bank is {state}, so reconstruction is not exact; see designer verify", stacklevel=3)


def identity_holds(bank: Bank, undecimated: bool) -> bool:
    return _is_valid(bank) or (undecimated and _is_valid_undecimated(bank))


_is_valid = lru_cache(maxsize=32)(is_valid)


@lru_cache(maxsize=32)
def _is_valid_undecimated(bank: Bank) -> bool:
    """With every shift kept nothing aliases, and only the mean of the identity's phases must hold."""
    first, *others = defect(*terms_of(bank))
    error: fmpq = sum(others, first).peak() / bank.dilation
    return bool(error <= rational(TIGHTEST) or error <= rational(default_tolerance(bank)))
