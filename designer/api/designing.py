"""The Python face of the commands that design banks."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from designer.algebra.deadline import Progress
from designer.banks.bank import Bank, Filter
from designer.banks.spec import Spec
from designer.catalog.keeping import probed, store_or_explain
from designer.catalog.load import BankLike, reading_for, spec_of
from designer.catalog.store import Catalog, Place, opened
from designer.proofs.result import Result

FilterLike = Filter | BankLike | Sequence[float]


def search(
    *,
    moments: int,
    sum_rules: int | None = None,
    generators: int | None = None,
    symmetric: bool = True,
    dilation: int = 2,
    lowpass: FilterLike | None = None,
    principle: str = "uep",
    dual_lowpass: FilterLike | None = None,
    dual_moments: int | None = None,
    filter_bank: bool = False,
    min_length: int | None = None,
    max_length: int | None = None,
    objective: str | None = None,
    all: bool = False,
    time_limit: float | None = None,
    tolerance: float | None = None,
    catalog: Place = None,
    store: bool = True,
    progress: Progress = None,
    **reading: Any,
) -> Result:
    """The shortest bank that meets the options of `designer search`, and what is proved. It is stored in the catalog.

    Further options, such as `pick`, say how to read the files, as for `load`. `progress` is told what was read.

    >>> result = search(moments=2, generators=2, store=False)
    >>> result.length, result.proved_shortest
    (6, True)
    """
    options = {
        "moments": moments,
        "sum_rules": sum_rules,
        "generators": generators,
        "symmetric": symmetric,
        "dilation": dilation,
        "lowpass": lowpass,
        "principle": principle,
        "dual_lowpass": dual_lowpass,
        "dual_moments": dual_moments,
        "filter_bank": filter_bank,
        "min_length": min_length,
        "max_length": max_length,
        "objective": objective,
        "all": all,
        "time_limit": time_limit,
        "tolerance": tolerance,
    }
    return _answer(spec_of(options, catalog, **reading_for(reading, progress)), catalog, store, progress)


def dual(
    bank: BankLike,
    *,
    moments: int,
    sum_rules: int | None = None,
    symmetric: bool = True,
    principle: str | None = None,
    dual_lowpass: FilterLike | None = None,
    properties: Iterable[int] = (),
    filter_bank: bool = False,
    min_length: int | None = None,
    max_length: int | None = None,
    objective: str | None = None,
    time_limit: float | None = None,
    tolerance: float | None = None,
    catalog: Place = None,
    store: bool = True,
    progress: Progress = None,
    **reading: Any,
) -> Result:
    """The shortest analysis bank for a synthesis bank. The result's `family` holds all others on the same supports.

    Further options say how to read the files, as for `search`.

    >>> dual("dhrs-2.16", moments=2, store=False).bank.dual_lowpass.taps
    ('-1/8', '1/4', '3/4', '1/4', '-1/8')
    """
    options = {
        "synthesis": bank,
        "moments": moments,
        "sum_rules": sum_rules,
        "symmetric": symmetric,
        "principle": principle,
        "dual_lowpass": dual_lowpass,
        "properties": properties,
        "filter_bank": filter_bank,
        "min_length": min_length,
        "max_length": max_length,
        "objective": objective,
        "time_limit": time_limit,
        "tolerance": tolerance,
    }
    return _answer(spec_of(options, catalog, **reading_for(reading, progress)), catalog, store, progress)


def _answer(spec: Spec, catalog: Place, store: bool, progress: Progress) -> Result:
    """Solves a spec and stores the result, also the part that was proved when Ctrl-C came."""
    from designer.driver.search import Interrupted, solve

    target = probed(catalog, _warn) if store else None
    try:
        result = solve(spec, progress=progress)
    except Interrupted as interruption:
        _store(target, interruption.result)
        raise
    _store(target, result)
    return result


def _store(catalog: Catalog | None, result: Result) -> None:
    if catalog and (failure := store_or_explain(catalog, result)):
        _warn(failure, result)


class NotStored(RuntimeWarning):
    """Where warnings are errors, `result` still holds what was found."""

    result: Result | None = None


def _warn(line: str, result: Result | None = None) -> None:
    warning = NotStored(line)
    warning.result = result
    # The level is that of the caller of `search` or `dual`.
    warnings.warn(warning, stacklevel=5)


def check(result: Result | Mapping[str, Any] | str | PathLike[str]) -> list[str]:
    """The faults of a result, its JSON or its file, a line each; empty if every claim holds. No solver is imported.

    >>> check(search(moments=3, store=False))
    []
    """
    from designer.mending.upgrade import check_any_format

    if isinstance(result, str | PathLike):
        from designer.formats.read import read_json

        return check_any_format(read_json(result))
    return check_any_format(result.to_json() if isinstance(result, Result) else result)


def construct(method: str, *, catalog: Place = None, **parameters: Any) -> Bank:
    """A bank by one of the published methods of `designer construct`. Names are looked up in the catalog.

    >>> construct("ron-shen", order=2).lowpass.taps
    ('1/4', '1/2', '1/4')
    """
    from designer.catalog.recipes import build, recipe_of

    return build(recipe_of({"method": method, **parameters}, opened(catalog), Path()))
