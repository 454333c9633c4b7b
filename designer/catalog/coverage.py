"""What an empty answer means: the region is proved empty, was searched without success, or was never searched."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from designer.banks.demands import NO_DEMANDS, Demands
from designer.banks.summary import dilation_words
from designer.catalog.query import Condition, Query, find
from designer.catalog.schema import Row
from designer.catalog.tables import Tables


class BankClass(NamedTuple):
    """A class of banks with finite filters; None leaves a property free. In one variable the matrix is ""."""

    principle: str | None
    dilation: int | None
    matrix: str | None
    lowpass_group: str | None
    symmetric: bool | None
    lowpass: str | None
    generators: float

    def holds(self, other: "BankClass") -> bool:
        fixed = zip(self[:-1], other[:-1], strict=True)
        return all(mine in (None, theirs) for mine, theirs in fixed) and self.generators >= other.generators

    def meets(self, other: "BankClass") -> bool:
        fixed = zip(self[:-1], other[:-1], strict=True)
        return all(None in pair or pair[0] == pair[1] for pair in fixed)

    def __str__(self) -> str:
        limits = [f"dilation {self.dilation}"]
        if self.matrix:
            name = dilation_words(self.matrix).removeprefix("dilation ")
            limits = [f"dilation {name} in {self.matrix.count(';') + 1} variables"]
        if self.lowpass_group:
            limits.append(f"the {self.lowpass_group} group")
        if self.lowpass:
            limits.append(f"the low-pass filter {self.lowpass}")
        if self.generators < math.inf:
            limits.append(f"at most {self.generators} generator{'s' * (self.generators > 1)}")
        listed = " and ".join([", ".join(limits[:-1]), limits[-1]]) if limits[1:] else limits[0]
        return f"{'symmetric ' * bool(self.symmetric)}{str(self.principle).upper()} banks with {listed}"


class _Region:
    """A box that holds all that the conditions allow. Leaving a condition out only makes a claim about it safer."""

    def __init__(self, conditions: Sequence[Condition]) -> None:
        self._conditions = [condition for condition in conditions if condition.value is not None]
        self.kind = BankClass(*map(self._fixed, BankClass._fields[:-1]), self._most("generators"))  # type: ignore[call-arg]
        self.dimensions = max(self._least("dimension"), 2 if self.kind.lowpass_group else 1), self._most("dimension")
        if self.dimensions == (1, 1):
            self.kind = self.kind._replace(matrix="")
        self.is_finite, self.is_rational = self._most("rational") == 0, self._least("rational") == 1
        self.moments, self.sum_rules = self._least("moments"), self._least("sum_rules")
        self.shortest, self.longest = self._least("length"), self._most("length")

    def _values(self, column: str, *operators: str) -> list[Any]:
        return [c.value for c in self._conditions if c.column == column and c.operator in operators]

    def _fixed(self, column: str) -> Any:
        return next(iter(self._values(column, "=")), None)

    def _least(self, column: str) -> int:
        strict = (math.floor(value) + 1 for value in self._values(column, ">"))
        return max([0, *map(math.ceil, self._values(column, "=", ">=")), *strict])

    def _most(self, column: str) -> float:
        strict = (math.ceil(value) - 1 for value in self._values(column, "<"))
        return min([math.inf, *map(math.floor, self._values(column, "=", "<=")), *strict])

    def demands_as_much_as(self, result: Row) -> bool:
        # Under the UEP, v vanishing moments force v sum rules.
        rules = max(self.sum_rules, self.moments if result["principle"] == "uep" else 0)
        # A proof about one low-pass filter says too little of a region that leaves it free.
        relevant = result["lowpass"] in (None, self.kind.lowpass) and _class_with_lowpass(result).meets(self.kind)
        relevant = relevant and not self.is_rational and self.dimensions[0] <= result["dimension"] <= self.dimensions[1]
        return relevant and result["moments"] <= max(self.moments, 1) and (result["sum_rules"] or 0) <= rules

    def refuted_by(self, result: Row) -> bool:
        allowed = _class_with_lowpass(result).generators >= self.kind.generators
        return allowed and bool(result["every_length"] or result["lower_bound"] > self.longest)

    def tried_by(self, result: Row) -> bool:
        """Whether the search failed at every open length here, or asked for these moments and failed at some."""
        first = max(result["lower_bound"], self.shortest)
        failed = [length for length in result["searched"] if first <= length <= self.longest]
        if result["moments"] < self.moments:
            return bool(failed) and len(failed) == self.longest - first + 1
        allowed = max(first, result["min_length"] or 0) <= min(self.longest, result["max_length"] or math.inf)
        return bool(failed) or (result["status"] == "unknown" and allowed)


def _class_with_lowpass(result: Row) -> BankClass:
    return class_of(result)._replace(lowpass=result["lowpass"])


def class_of(row: Row) -> BankClass:
    """Of a bank or a result, with the low-pass filter free. A result leaves free whatever it does not ask for."""
    lattice = row["dilation"], row["matrix"] or "", row["lowpass_group"]
    return BankClass(row["principle"], *lattice, row["symmetric"] or None, None, row["generators"] or math.inf)


def explain_empty(
    catalogs: Sequence[Tables], conditions: Sequence[Condition], demands: Demands = NO_DEMANDS
) -> list[str]:
    """In plain words, what the stored results say of a region in which no bank is stored."""
    region = _Region(conditions)
    asked = [Condition("kind", "=", "tight"), Condition("moments", "<=", float(max(region.moments, 1)))]
    stored = [row for row in find(catalogs, Query("results", asked)) if row["status"] != "rejected"]
    # What a search with demands proved or tried says nothing of banks that need not meet them.
    stored = [row for row in stored if demands.imply(Demands.from_text(row["demands"]))]
    # A bound on the generators refutes one fewer at every length.
    bounded = [row for row in stored if (row["generators_bound"] or 0) > 1]
    refuted = {"status": "infeasible", "every_length": True, "searched": []}
    stored += [row | refuted | {"generators": row["generators_bound"] - 1} for row in bounded]
    results = sorted(filter(region.demands_as_much_as, stored), key=lambda row: (-row["moments"], row["key"]))
    proofs = _widest([result for result in results if region.refuted_by(result)])
    if whole := [result for result in proofs if _class_with_lowpass(result).holds(region.kind)]:
        if region.is_finite:
            return [f"Proved empty: {_bound(whole[0])}."]
        return [f"Proved empty in part: {_bound(whole[0])}.", "No proof covers banks with rational masks."]
    still_open = [
        result
        for result in results
        if not any(_class_with_lowpass(p).holds(_class_with_lowpass(result)) for p in proofs)
    ]
    tries = _widest([result for result in still_open if region.tried_by(result)])
    if not proofs and not tries:
        return ["Never searched: no stored search covers this region."]
    lines = [f"Proved empty in part: {_bound(result)}." for result in proofs]
    lines += [f"Searched without success, which is no proof: {_attempt(result)}." for result in tries]
    if not any(_class_with_lowpass(result).holds(region.kind) for result in tries):
        lines.append("The filters also allow other kinds of bank, which no stored search covers.")
    return lines


def _widest(results: list[Row]) -> list[Row]:
    """The first result of each kind that no other kind holds."""
    kinds = {_class_with_lowpass(result): result for result in reversed(results)}
    widest = [kind for kind in kinds if not any(other != kind and other.holds(kind) for other in kinds)]
    return [kinds[kind] for kind in sorted(widest, key=str)]


def _demand(result: Row) -> str:
    rules = f" and {result['sum_rules']} sum rules" if result["sum_rules"] else ""
    demands = f" with {result['demands']}" if result["demands"] else ""
    return f"{result['moments']} moment{'s' * (result['moments'] > 1)}{rules}{demands}"


def _bound(result: Row) -> str:
    where = "at any length" if result["every_length"] else f"below length {result['lower_bound']}"
    return f"{_class_with_lowpass(result)} cannot have {_demand(result)} {where} (result {result['key']})"


def _attempt(result: Row) -> str:
    tried = ", ".join(map(str, result["searched"]))
    reach = f"tried lengths: {tried}" if tried else f"stopped at length {result['lower_bound']}"
    return f"{_class_with_lowpass(result)}, for {_demand(result)} ({reach}; result {result['key']})"
