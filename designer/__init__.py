"""Find the shortest framelet filter bank, with a proof that none is shorter."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from designer.version import __version__

if TYPE_CHECKING:
    from designer.banks.bank import Bank, Filter
    from designer.errors import InputError
    from designer.proofs.result import Result

# Each public name and its home. They load on first use, so that a command starts without the solvers.
_HOMES = {
    "Bank": "banks.bank",
    "Filter": "banks.bank",
    "InputError": "errors",
    "Result": "proofs.result",
}

__all__ = [
    "Bank",
    "Filter",
    "InputError",
    "Result",
    "__version__",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'designer' has no attribute {name!r}")
    return getattr(import_module(f"designer.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
