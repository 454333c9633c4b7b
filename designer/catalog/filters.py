"""The options by which `list` and `rank` select rows, as a query."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from designer.banks.demands import Demands
from designer.catalog.query import Condition, Query, column_named, find, parse_condition
from designer.catalog.tables import Tables
from designer.errors import InputError, quoted

RANGES = {
    "moments": ("moments", ">="),
    "sum_rules": ("sum_rules", ">="),
    "generators": ("generators", "<="),
    "min_length": ("length", ">="),
    "max_length": ("length", "<="),
}
CHOICES = {"principle": ("uep", "oep", "mep", "mixed-oep"), "group": ("square", "hexagonal")}
LEFT_OUT = "Left out: {} in several variables or with rational masks; --every-kind includes them."
_FLAGS = ("symmetric", "shortest", "rational")
_PLANE_MASKS = ("boxspline:", "butterfly")
_VARIABLES = ("dimension", "matrix", "lowpass_group")
_NEUTRAL = ("id", "key", "name", "label", "source", "origin", "shipped", "status", "rational", *_VARIABLES)
"""The columns that mean the same for every kind of bank. A length in two variables is not a length in one."""


@dataclass(frozen=True)
class Filters:
    """docs/reference/catalog.md describes each. One that is None does not filter."""

    moments: int | None = None
    sum_rules: int | None = None
    generators: int | None = None
    min_length: int | None = None
    max_length: int | None = None
    dimension: int | None = None
    dilation: Any = None
    group: str | None = None
    principle: str | None = None
    lowpass: str | None = None
    symmetric: bool | None = None
    shortest: bool | None = None
    rational: bool | None = None
    every_kind: bool = False
    where: Sequence[str] = ()
    sort: Sequence[str] = ()
    pareto: Sequence[str] = ()
    limit: int | None = None
    stopband: Any = None
    passband: Any = None
    interpolating: bool | None = None
    smoothness: float | None = None

    def __post_init__(self) -> None:
        for name in (*RANGES, "dimension", "limit"):
            if (value := getattr(self, name)) is not None:
                least = 0 if name in RANGES else 1
                if isinstance(value, bool) or not hasattr(value, "__index__") or not least <= value < 10**9:
                    raise InputError(f"{name.replace('_', '-')} is out of range: {quoted(value)}")
                object.__setattr__(self, name, int(value))
        for name, choices in (CHOICES | dict.fromkeys((*_FLAGS, "every_kind"), (True, False))).items():
            if (value := getattr(self, name)) not in (None, *choices):
                raise InputError(f"{name} must be {' or '.join(map(str, choices))}, not {quoted(value)}")
        for name in ("where", "sort", "pareto"):
            if isinstance(value := getattr(self, name), str):
                value = [value] if name == "where" else value.split(",")
            if not isinstance(value, list | tuple) or not all(isinstance(text, str) for text in value):
                raise InputError(f"{name} must be text or a list of texts, not {quoted(value)}")
            object.__setattr__(self, name, tuple(value))

    def query(self, table: str = "banks") -> Query:
        """One that tests or orders by a measure keeps to finite filters in one variable, unless it names others."""
        given = [Condition(column, sign, getattr(self, name)) for name, (column, sign) in RANGES.items()]
        given += [Condition(name, "=", getattr(self, name)) for name in ("dimension", "principle")]
        given += [Condition(name, "=", bool(flag)) for name in _FLAGS if (flag := getattr(self, name)) is not None]
        given += [Condition("lowpass_group", "=", self.group), Condition("lowpass", "=", self._lowpass(table))]
        if str(self.lowpass).startswith(_PLANE_MASKS):
            given.append(Condition("dimension", "=", 2))
        conditions = [condition for condition in given if condition.value is not None]
        conditions += [parse_condition(table, text) for text in self.where]
        conditions += self._dilation(conditions)
        demands = Demands.of(self.stopband, self.passband, self.interpolating, self.smoothness)
        if table == "banks":
            conditions += _needed_for(demands, conditions)

        named = {column_named(table, text.partition(":")[0]) for text in (*self.sort, *self.pareto)}
        named |= {condition.column for condition in conditions}
        if not self.every_kind and not named.issubset(_NEUTRAL):
            if not any(map(_names_variables, conditions)):
                conditions.append(Condition("dimension", "=", 1))
            if table == "banks" and not any(condition.column == "rational" for condition in conditions):
                conditions.append(Condition("rational", "=", False))
        return Query(table, conditions, self.sort, self.pareto, self.limit, demands)

    def hidden(self, catalogs: Sequence[Tables], table: str = "banks") -> int:
        """How many more rows pass the tests with `every_kind`."""
        stated = replace(self, every_kind=True).query(table).conditions
        query = self.query(table)
        assumed = query.conditions[len(stated) :]
        count = 0
        for i, condition in enumerate(assumed):
            conditions = [condition._replace(operator="!="), *assumed[:i], *stated]
            count += len(find(catalogs, Query(table, conditions, demands=query.demands)))
        return count

    def _lowpass(self, table: str) -> str | None:
        name = self.lowpass
        if isinstance(name, str) and name.startswith(_PLANE_MASKS):
            from designer.catalog.entries import lowpass_name

            return lowpass_name(name, ((2, 0), (0, 2)))
        if name is None or (isinstance(name, str) and (table == "results" or name.startswith("bspline:"))):
            return name
        wanted = "bspline:M, boxspline:A,B,C[,D] or butterfly"
        raise InputError(f"lowpass takes {wanted}; other low-pass filters are named only in `list --results`")

    def _dilation(self, others: Sequence[Condition]) -> list[Condition]:
        """As in a search, a number is the factor along each axis, and there is one axis unless more are named."""
        if self.dilation is None:
            return []
        stated = [c.value for c in others if (c.column, c.operator) == ("dimension", "=") and c.value in (1, 2, 3)]
        dimension = int(stated[0]) if stated else 2 if any(map(_names_variables, others)) else 1
        dilation = self.dilation
        # Reading a matrix loads the arithmetic, which a plain listing does without.
        if type(dilation) is not int or dimension > 1 or not 0 <= dilation < 10**9:
            from designer.algebra.lattice import Lattice
            from designer.banks.dilations import check_dilation, matrix_of, matrix_text, read_dilation

            if isinstance(dilation := read_dilation(dilation), tuple) or dimension > 1:
                matrix = matrix_of(dilation, len(dilation) if isinstance(dilation, tuple) and not stated else dimension)
                cells = {"dimension": len(matrix), "dilation": abs(Lattice(matrix)), "matrix": matrix_text(matrix)}
                return [Condition(column, "=", value) for column, value in cells.items()]
            check_dilation(dilation)
        return [Condition("dimension", "=", 1), Condition("dilation", "=", int(dilation))]


def _needed_for(demands: Demands, others: Sequence[Condition]) -> list[Condition]:
    """The columns that a bank with these demands has. Its bands are tested on its taps."""
    conditions = []
    if demands.smoothness:
        conditions.append(Condition("sobolev", ">=", demands.smoothness))
    if demands.are_linear:
        conditions += [Condition("dimension", "=", 1), Condition("rational", "=", False)]
        for other in others:
            is_several = _names_variables(other) and other not in conditions and other.operator == "="
            if is_several or other == Condition("rational", "=", True):
                raise InputError("stopband, passband and interpolating select among finite filters in one variable")
    return conditions


def _names_variables(condition: Condition) -> bool:
    is_plane_mask = condition.column == "lowpass" and str(condition.value).startswith(("box", "butterfly"))
    return condition.column in _VARIABLES or is_plane_mask
