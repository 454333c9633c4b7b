"""A sweep's task, as a worker process runs it. It never opens a catalog."""

from typing import Any

from designer.banks.spec import Spec
from designer.catalog.entries import bank_entry, result_entry, task_of
from designer.catalog.schema import Entry
from designer.errors import InputError
from designer.proofs.result import Result
from designer.version import __version__


def perform(order: dict[str, Any]) -> dict[str, Any]:
    return {"entry": _entry(order)}


def _entry(order: dict[str, Any]) -> Entry:
    if order["release"] != __version__:
        raise InputError(f"the worker has release {__version__}, and the coordinator {order['release']}")
    if recipe := order.get("recipe"):
        from designer.catalog.recipes import build

        return bank_entry(build(recipe), "construct", recipe)
    from designer.driver.search import solve

    spec = Spec.from_json(order["spec"])
    return result_entry(solve(spec, known=[Result.from_json(known) for known in order["known"]]), task_of(spec))
