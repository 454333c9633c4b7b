"""Find the shortest framelet filter bank, with a proof that none is shorter."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from designer import forks as _forks  # noqa: F401  It must be in place before anything is loaded on first use.
from designer.shown import ShownInNotebooks as _ShownInNotebooks
from designer.version import __version__

if TYPE_CHECKING:
    from designer import nn as nn
    from designer.api.denoising import denoise
    from designer.api.designing import check, construct, dual, search
    from designer.api.files import export, load, polish, to_pywt, verify
    from designer.api.pairs import pair
    from designer.api.transforms import components, decompose, operator
    from designer.banks.bank import Bank
    from designer.banks.filter import Filter
    from designer.catalog.store import Catalog
    from designer.errors import InputError
    from designer.mending.polish import NoBankNearby
    from designer.pairs.pair import Pair
    from designer.proofs.result import Result
    from designer.studies.comparison import compare
    from designer.studies.functions import cascade, responses
    from designer.studies.measures import measure
    from designer.studies.plots import plot
    from designer.studies.ranking import rank
    from designer.sweeps.coordinator import sweep
    from designer.transform.coefficients import Coefficients
    from designer.transform.framelet import adjoint, reconstruct

# Each public name and its home. They load on first use, so that a command starts without the solvers.
_HOMES = {
    "Bank": "banks.bank",
    "Catalog": "catalog.store",
    "Coefficients": "transform.coefficients",
    "Filter": "banks.filter",
    "InputError": "errors",
    "NoBankNearby": "mending.polish",
    "sweep": "sweeps.coordinator",
    "Pair": "pairs.pair",
    "Result": "proofs.result",
    "adjoint": "transform.framelet",
    "cascade": "studies.functions",
    "check": "api.designing",
    "compare": "studies.comparison",
    "components": "api.transforms",
    "construct": "api.designing",
    "decompose": "api.transforms",
    "denoise": "api.denoising",
    "dual": "api.designing",
    "export": "api.files",
    "load": "api.files",
    "measure": "studies.measures",
    "operator": "api.transforms",
    "pair": "api.pairs",
    "plot": "studies.plots",
    "polish": "api.files",
    "rank": "studies.ranking",
    "reconstruct": "transform.framelet",
    "responses": "studies.functions",
    "search": "api.designing",
    "to_pywt": "api.files",
    "verify": "api.files",
}

__all__ = [
    "Bank",
    "Catalog",
    "Coefficients",
    "Filter",
    "InputError",
    "NoBankNearby",
    "Pair",
    "Result",
    "__version__",
    "adjoint",
    "cascade",
    "check",
    "compare",
    "components",
    "construct",
    "decompose",
    "denoise",
    "dual",
    "export",
    "load",
    "measure",
    "operator",
    "pair",
    "plot",
    "polish",
    "rank",
    "reconstruct",
    "responses",
    "search",
    "sweep",
    "to_pywt",
    "verify",
]


def __getattr__(name: str) -> Any:
    if name == "nn":
        # It needs PyTorch, so it is not in __all__.
        return import_module("designer.nn")
    if name not in _HOMES:
        raise AttributeError(f"module 'designer' has no attribute {name!r}")
    return getattr(import_module(f"designer.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)


def _html_of(shown: object) -> str:
    from designer.display.notebook import html_of

    return html_of(shown)


_ShownInNotebooks.html_of = _html_of
