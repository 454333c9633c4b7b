"""A sweep's plan (format 1): TOML tables of options, where a list of values makes a grid."""

import difflib
import itertools
import math
import tomllib
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from designer.banks.demands import DEMANDS
from designer.banks.dilations import is_integer
from designer.banks.spec import OPTIONS, Spec
from designer.banks.tap_text import is_real
from designer.catalog import recipes
from designer.catalog.entries import digest, question_text, task_of
from designer.catalog.load import spec_of
from designer.catalog.store import Catalog
from designer.errors import InputError, naming, quoted
from designer.formats.raw.files import read_bytes
from designer.formats.raw.text import decode

FORMAT = 1
DEFAULT_SECONDS = 600
MAX_TASKS = 1_000_000

_OPTIONS = [key for key in OPTIONS if key != "synthesis"]
_KEYS = {
    "search": [*(key for key in _OPTIONS if key != "properties"), "no_symmetric"],
    "dual": ["bank", *(key for key in _OPTIONS if key not in ("lowpass", "generators", *DEMANDS)), "no_symmetric"],
}
_KINDS = (*_KEYS, "construct")


class Task(NamedTuple):
    """A spec to solve or a recipe to build. The label is the catalog's `entries.task`."""

    label: str
    text: str
    seconds: float
    spec: Spec | None = None
    recipe: dict[str, Any] | None = None


class SweepPlan:
    """Reading checks every task. Iterating makes them anew, so that a long plan takes no more memory than a short."""

    def __init__(self, path: Path, catalog: Catalog, time_limit: float | None = None) -> None:
        self._path, self._catalog = path, catalog
        self._forced = None if time_limit is None else _seconds(time_limit)
        with naming(str(path)):
            data = _parsed(path)
            self._usual = _seconds(data.get("time_limit", DEFAULT_SECONDS))
            self._grids = [grid for kind in data if kind in _KINDS for grid in self._grids_of(kind, data[kind])]
            self.count = sum(math.prod(map(len, axes.values())) for _, _, axes in self._grids)
            if not 1 <= self.count <= MAX_TASKS:
                wanted = f"the limit is {MAX_TASKS}" if self.count else "write [[search]], [[dual]] or [[construct]]"
                raise InputError(f"the plan has {self.count} tasks; {wanted}")
        for _ in self:
            pass

    def __iter__(self) -> Iterator[Task]:
        for kind, where, axes in self._grids:
            for values in itertools.product(*axes.values()):
                with naming(f"{self._path}: {where}"):
                    task = self._task(kind, dict(zip(axes, values, strict=True)))
                yield task

    def _grids_of(self, kind: str, tables: object) -> Iterator[tuple[str, str, dict[str, Sequence[Any]]]]:
        if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
            raise InputError(f"{kind} must be written as [[{kind}]], with two brackets")
        for number, written in enumerate(tables, 1):
            where = f"[[{kind}]] number {number}"
            with naming(where):
                table = {key.replace("-", "_"): value for key, value in written.items()}
                if len(table) < len(written) or {"symmetric", "no_symmetric"} <= table.keys():
                    twice = next((key for key in written if "-" in key and key.replace("-", "_") in written), None)
                    raise InputError(f"{twice or 'symmetric'} is given twice")
                axes = self._axes(kind, table)
            yield kind, where, axes

    def _axes(self, kind: str, table: dict[str, Any]) -> dict[str, Sequence[Any]]:
        if kind in _KEYS:
            _check_keys(table, _KEYS[kind])
        if (needed := {"dual": "bank", "construct": "method"}.get(kind)) and needed not in table:
            raise InputError(f"{needed} is missing")
        for method in _axis("method", table["method"]) if kind == "construct" else ():
            _check_keys(table, ["method", "time_limit", *recipes.parameters_of(method)])
        axes = {key: _axis(key, value) for key, value in table.items()}
        if kind == "dual":
            axes["synthesis"] = [recipes.planned_bank(b, self._catalog, self._path.parent) for b in axes.pop("bank")]
        return axes

    def _task(self, kind: str, options: dict[str, Any]) -> Task:
        own = _seconds(options.pop("time_limit", self._usual))
        seconds = self._forced or own
        if kind == "construct":
            recipe = recipes.recipe_of(options, self._catalog, self._path.parent)
            words = [f"{key}={value}" for key, value in options.items() if key != "method"]
            return Task(digest(recipe), " ".join(["construct", options["method"], *words]), seconds, recipe=recipe)
        if "no_symmetric" in options:
            if not isinstance(free := options.pop("no_symmetric"), bool):
                raise InputError(f"no_symmetric must be true or false, not {quoted(free)}")
            options["symmetric"] = not free
        # TOML has no null.
        asked = {key: value for key, value in options.items() if value != "any"}
        spec = spec_of(asked | {"time_limit": seconds}, self._catalog, self._path.parent)
        return Task(task_of(spec), question_text(spec), seconds, spec)


def _parsed(path: Path) -> dict[str, Any]:
    try:
        data = tomllib.loads(decode(read_bytes(path))[0])
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid TOML: {error}") from None
    if (version := data.get("format", FORMAT)) != FORMAT:
        raise InputError(f"the plan has format {quoted(version)}; this release reads format {FORMAT}")
    _check_keys(data, ["format", "time_limit", *_KINDS])
    return data


def _check_keys(table: Collection[str], known: Collection[str]) -> None:
    for key in table:
        if key not in known:
            close = difflib.get_close_matches(key, known, 1)
            hint = f"did you mean {close[0]}?" if close else f"the keys are {', '.join(known)}"
            raise InputError(f"unknown key {quoted(key)}; {hint}")


def _axis(key: str, value: object) -> Sequence[Any]:
    """The values that a key takes: one, a list, or a range such as {from = 2, to = 10, step = 2}."""
    if isinstance(value, dict) and "taps" not in value:
        first, last, step = value.get("from"), value.get("to"), value.get("step", 1)
        if value.keys() - {"from", "to", "step"} or not all(map(is_integer, (first, last, step))) or step < 1:
            raise InputError(f"{key}: write a range as {{from = 2, to = 10, step = 2}}, in whole numbers")
        if not 0 <= value["to"] - value["from"] < MAX_TASKS:
            raise InputError(f"{key}: the range from {first} to {last} is empty or too long")
        return range(value["from"], value["to"] + 1, step)
    if not isinstance(value, list) or _is_one_value(key, value):
        return [value]
    if not value:
        raise InputError(f"{key} is an empty list")
    return value


def _is_one_value(key: str, value: list[Any]) -> bool:
    """One value of `properties` is itself a list, one dilation may be a list of rows, and one band is two numbers."""
    if key in ("stopband", "passband"):
        return bool(value) and all(map(is_real, value))
    if key == "dilation":
        return bool(value) and all(isinstance(row, list) and _is_flat(row) for row in value)
    return key == "properties" and _is_flat(value)


def _is_flat(value: list[Any]) -> bool:
    return not any(isinstance(part, list) for part in value)


def _seconds(value: object) -> float:
    if not is_real(value) or not 0 < value < 1e9:
        raise InputError(f"time_limit must be a positive number of seconds, not {quoted(value)}")
    return int(value) if is_integer(value) else float(value)
