"""The Python face of the commands that design banks."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from os import PathLike
from pathlib import Path
from typing import Any

from designer.algebra.deadline import Progress
from designer.banks.bank import Bank
from designer.banks.filter import Filter
from designer.banks.spec import Spec
from designer.catalog.keeping import probed, store_or_explain
from designer.catalog.load import BankLike, reading_for, spec_of
from designer.catalog.store import Catalog, CatalogLike, opened
from designer.proofs.result import Result

FilterLike = Filter | BankLike | Sequence[float]
Limits = tuple[float, float] | str | Sequence[tuple[float, float] | str]


def search(
    *,
    moments: int,
    sum_rules: int | None = None,
    generators: int | None = None,
    symmetric: bool = True,
    dilation: int | str | Sequence[Sequence[int]] | None = None,
    dimension: int | None = None,
    group: str | None = None,
    stopband: Limits | None = None,
    passband: Limits | None = None,
    interpolating: bool = False,
    smoothness: float | None = None,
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
    catalog: CatalogLike = None,
    store: bool = True,
    progress: Progress = None,
    **reading: Any,
) -> Result:
    """Find the shortest filter bank with the given properties, and prove that none is shorter.

    Parameters
    ----------
    moments : int
        The fewest vanishing moments of any high-pass filter, from 1 to 64. With v of them, the filter gives zero on
        every polynomial of degree below v.
    sum_rules : int, optional
        The fewest sum rules of the low-pass filter; more of them allow a smoother bank. The default is `moments`.
    generators : int, optional
        The most high-pass filters. By default there is no limit.
    symmetric : bool, default True
        Whether each filter must be symmetric or antisymmetric.
    dilation : int, str or matrix, optional
        The factor by which each level of the transform downsamples, from 2 to 16; the default is 2. In several
        variables it may be an integer matrix, "quincunx" or "sqrt3".
    dimension : int, optional
        The number of variables, up to 3. By default a matrix or the low-pass filter settles it, and otherwise it is 1.
    group : {"square", "hexagonal"}, optional
        In several variables, the symmetries that the low-pass filter must have.
    stopband : (edge, decibels), or a list of such pairs, optional
        From the edge up, the low-pass response must be at least so many decibels below 1. An edge is a fraction of the
        Nyquist frequency, as in SciPy and MATLAB.
    passband : (edge, decibels), or a list of such pairs, optional
        Up to the edge, the low-pass response must be at most so many decibels below 1.
    interpolating : bool, default False
        Whether the low-pass filter's centre tap must be 1/d, with every d-th tap from it 0. It needs symmetry.
    smoothness : float, optional
        The least Sobolev exponent. It is computed numerically, so no length is proved impossible on its account.
    lowpass : str, path, sequence of float, Filter or Bank, optional
        The low-pass filter to use: a name such as "bspline:4" or "boxspline:2,2,1", its taps, a file, or a bank to
        take it from. By default it is designed too.
    principle : {"uep", "oep"}, default "uep"
        The identity that the bank satisfies. The oblique extension principle, "oep", adds a weight theta, which lets a
        given low-pass filter have more moments. It needs `lowpass`.
    dual_lowpass : as `lowpass`, optional
        The low-pass filter of a separate analysis side. It makes this a search for a bi-frame, and needs `lowpass`.
    dual_moments : int, optional
        The fewest vanishing moments of a bi-frame's analysis side. Without `lowpass` it asks for a bi-frame with both
        low-pass filters designed. With `dual_lowpass` its default is `moments`.
    filter_bank : bool, default False
        Whether a bi-frame's analysis side need only reconstruct discrete signals, without being a frame in L2.
    min_length, max_length : int, optional
        The lengths to try, up to 512. Taps beyond the shortest length are spent on the objective.
    objective : {"smoothness", "stopband", "small", "sparse", "bands"}, optional
        What decides among banks of one length: the Sobolev exponent (the default), the stop-band energy, the sum of the
        taps' sizes, the number of non-zero taps, or how narrow the high-pass filters' bands are.
    all : bool, default False
        Whether to list every low-pass filter or spectral factor of the shortest length, where they are finite in
        number.
    time_limit : float, optional
        The seconds after which the search stops and returns what it has proved. By default there is no limit.
    tolerance : float, optional
        How far a given tap may be off, once the low-pass taps sum to 1; 0 says that the taps are exact. By default it
        follows from their digits.
    catalog : Catalog or path, optional
        Where the result is stored and names are looked up. The default is your own catalog.
    store : bool, default True
        Whether to store the result. If storing fails, the result is still returned, with a RuntimeWarning.
    progress : bool or callable, optional
        True prints progress to standard error, and a function is called with each line. By default nothing is shown.
    **reading : optional
        How to read a file where it does not say so itself, as for `load`.

    Returns
    -------
    Result
        Its `status` is "found", "infeasible" (proved impossible) or "unknown". `bank` is the bank or None, and every
        length below `lower_bound` is proved impossible.

    Raises
    ------
    InputError
        If an option is wrong or past the limits.
    KeyboardInterrupt
        At Ctrl-C. Its `result` holds what was proved until then.

    Examples
    --------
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
        "dimension": dimension,
        "group": group,
        "stopband": stopband,
        "passband": passband,
        "interpolating": interpolating,
        "smoothness": smoothness,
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
    catalog: CatalogLike = None,
    store: bool = True,
    progress: Progress = None,
    **reading: Any,
) -> Result:
    """Find the shortest analysis bank that reconstructs with a given synthesis bank.

    Parameters
    ----------
    bank : Bank, str or path
        The synthesis bank, or its file, id or name.
    moments : int
        The fewest vanishing moments of any dual high-pass filter, from 1 to 64.
    sum_rules : int, optional
        The fewest sum rules of the dual low-pass filter.
    symmetric : bool, default True
        Whether each dual filter must be symmetric or antisymmetric.
    principle : {"uep", "oep"}, optional
        Whether the weight theta is 1 ("uep") or not. The default is "oep" if the bank has a theta.
    dual_lowpass : str, path, sequence of float, Filter or Bank, optional
        Fixes the dual low-pass filter. Under "oep", theta is then the unknown.
    properties : iterable of int, optional
        Further demands: 1, the approximation order of the MRA; 2, as many vanishing moments; 3, the low-pass channel is
        a projection; 4, the high-pass channels vanish on the coarse space.
    filter_bank : bool, default False
        Whether the dual side need only reconstruct discrete signals, without being a frame in L2.
    min_length, max_length : int, optional
        The lengths to try, up to 512. Taps beyond the shortest length are spent on the objective.
    objective : {"smoothness", "stopband", "small", "sparse"}, optional
        What decides among banks of one length: the Sobolev exponent (the default), the stop-band energy, the sum of the
        taps' sizes, or the number of non-zero taps.
    time_limit : float, optional
        The seconds after which the search stops and returns what it has proved. By default there is no limit.
    tolerance : float, optional
        How far a given tap may be off, once the low-pass taps sum to 1; 0 says that the taps are exact. By default it
        follows from their digits.
    catalog : Catalog or path, optional
        Where the result is stored and names are looked up. The default is your own catalog.
    store : bool, default True
        Whether to store the result. If storing fails, the result is still returned, with a RuntimeWarning.
    progress : bool or callable, optional
        True prints progress to standard error, and a function is called with each line. By default nothing is shown.
    **reading : optional
        How to read a file where it does not say so itself, as for `load`.

    Returns
    -------
    Result
        As from `search`. Its `bank` has both sides, its `length` is that of the dual side, and its `family` holds all
        other duals on the same supports.

    Raises
    ------
    InputError
        If an option is wrong or past the limits.
    KeyboardInterrupt
        At Ctrl-C. Its `result` holds what was proved until then.

    Examples
    --------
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


def _answer(spec: Spec, catalog: CatalogLike, store: bool, progress: Progress) -> Result:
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
    """Check a result's bank and proofs again, with no solver.

    Parameters
    ----------
    result : Result, dict or path
        A result, its JSON, or a file that `designer search --json` wrote.

    Returns
    -------
    list of str
        A line for each fault. The list is empty if every claim holds.

    Examples
    --------
    >>> check(search(moments=3, store=False))
    []
    """
    from designer.mending.upgrade import check_any_format

    if isinstance(result, str | PathLike):
        from designer.formats.read import read_json

        return check_any_format(read_json(result))
    return check_any_format(result.to_json() if isinstance(result, Result) else result)


def construct(method: str, *, catalog: CatalogLike = None, **parameters: Any) -> Bank:
    """Build a bank by a published method. It is not stored.

    Parameters
    ----------
    method : str
        The method, such as "ron-shen". `designer construct --help` lists them.
    catalog : Catalog or path, optional
        Where ids and names are looked up, besides the shipped catalog. The default is your own catalog.
    **parameters : int, str, Filter or Bank
        The method's parameters, as `designer construct METHOD --help` lists them, with underscores for hyphens.
        The options of `load`, such as `pick` and `roles`, say how to read a file among them.

    Returns
    -------
    Bank
        The bank, with its paper as its `source`.

    Examples
    --------
    >>> construct("ron-shen", order=2).lowpass.taps
    ('1/4', '1/2', '1/4')
    """
    from designer.catalog.recipes import build, recipe_of
    from designer.formats.banks.reading import Options

    keys = {field.name for field in fields(Options)} - {"dilation", "dimension"}
    reading = {key: parameters.pop(key) for key in keys & parameters.keys()}
    return build(recipe_of({"method": method, **parameters}, opened(catalog), Path(), **reading))
