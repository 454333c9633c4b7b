"""A search's answer, and its JSON form (formats 1 to 3)."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from designer.banks.bank import Bank
from designer.banks.dilations import is_integer
from designer.banks.spec import Spec
from designer.errors import InputError, quoted
from designer.proofs.dual_family import DualFamily

FORMATS = (1, 2, 3)
"""A result is written in format 3 in several variables, in format 2 if its spec has a radius, and else in format 1."""
STATUSES = ("found", "infeasible", "unknown")


@dataclass(frozen=True)
class Result:
    """What a search found and what it proved.

    status        "found"; "infeasible" (proved, up to max_length or for every length); or "unknown"
    banks         the best bank first, then the others of the same length that were listed
    lower_bound   every length below this is proved impossible
    every_length  whether no length at all is possible; lower_bound is then one past the longest length asked for
    generators_bound  fewer generators than this are proved impossible, at every length; None in older results
    certificates  the proofs, as JSON
    existence     how the first bank is known to exist: "exact", "enclosure" (intervals) or "residual" (only)
    witness       the data that this rests on, where the taps alone do not show it
    searched      the lengths from lower_bound up that were tried without a bank or a proof
    optimum       whether the bank is the "global" or a "local" optimum of the objective at its length
    family        for a dual, every analysis bank on the same supports
    notes         reasons and advice, in plain words
    asked         the given filters as the user wrote them, and how far each `moved` on its way into the spec
    provenance    the release, the solvers and the time taken
    """

    spec: Spec
    status: str
    banks: tuple[Bank, ...] = ()
    lower_bound: int = 1
    every_length: bool = False
    certificates: tuple[dict[str, Any], ...] = field(default=(), repr=False)
    existence: str | None = None
    witness: dict[str, Any] | None = field(default=None, repr=False)
    searched: tuple[int, ...] = ()
    optimum: str | None = None
    family: DualFamily | None = field(default=None, repr=False)
    notes: tuple[str, ...] = ()
    provenance: dict[str, Any] = field(default_factory=dict, compare=False)
    asked: dict[str, Any] = field(default_factory=dict, repr=False)
    generators_bound: int | None = None

    @property
    def bank(self) -> Bank | None:
        return self.banks[0] if self.banks else None

    @property
    def id(self) -> str | None:
        return self.bank.id if self.bank else None

    @property
    def length(self) -> int | None:
        """The bank's length; for a dual, that of the dual side."""
        return counted_length(self.spec, self.bank) if self.bank else None

    @property
    def proved_shortest(self) -> bool:
        return self.length == self.lower_bound

    def __repr__(self) -> str:
        from designer.display.notebook import result_line

        return result_line(self)

    def _repr_html_(self) -> str:
        from designer.display.notebook import result_html

        return result_html(self)

    def to_json(self) -> dict[str, Any]:
        data = {
            "format": _format_of(self.spec),
            "status": self.status,
            "spec": self.spec.to_json(),
            "bank": self.bank.to_json() if self.bank else None,
            "id": self.id,
            "length": self.length,
            "properties": self.bank.properties if self.bank else None,
            "existence": self.existence,
            "optimum": self.optimum,
            "lower_bound": self.lower_bound,
            "every_length": self.every_length,
            "generators_bound": self.generators_bound,
            "searched": list(self.searched),
            "alternatives": [bank.to_json() for bank in self.banks[1:]],
            "family": self.family.to_json() if self.family else None,
            "notes": list(self.notes),
            "certificates": list(self.certificates),
            "witness": self.witness,
            "provenance": self.provenance,
        }
        if self.generators_bound is None:
            del data["generators_bound"]
        return data | {"asked": self.asked} if self.asked else data

    @classmethod
    def from_json(cls, data: object) -> Result:
        """The result as stated. Reading checks its shape only; `check` decides whether it is true."""
        if not isinstance(data, dict):
            raise InputError(f"a result must be a JSON object, not {quoted(data)}")
        if (version := data.get("format", 1)) not in FORMATS:
            raise InputError(f"the result has format {quoted(version)}; this release reads formats 1 to 3")
        if missing := [key for key in ("status", "spec", "lower_bound", "certificates") if key not in data]:
            raise InputError(f'the result has no "{missing[0]}"')
        if data["status"] not in STATUSES or not is_integer(data["lower_bound"]):
            raise InputError(f"status must be one of {', '.join(STATUSES)}, and lower_bound a whole number")
        lists: dict[str, Any] = {}
        for key, kind in (("certificates", dict), ("alternatives", dict), ("searched", int), ("notes", str)):
            lists[key] = data.get(key, [])
            if not isinstance(lists[key], list) or not all(isinstance(entry, kind) for entry in lists[key]):
                raise InputError(f'the result\'s "{key}" is not a list of the right kind')
        banks = ([] if data.get("bank") is None else [data["bank"]]) + lists.pop("alternatives")
        spec, asked = Spec.from_json(data["spec"]), data.get("asked", {})
        if (version == 3) != bool(spec.matrix):
            raise InputError("the spec has several variables in format 3, and only there")
        if version != _format_of(spec) or (spec.dual_shift and version != 2):
            raise InputError("the spec has a radius in format 2, and only there")
        if (generators := data.get("generators_bound")) is not None and not is_integer(generators):
            raise InputError("generators_bound must be a whole number")
        if not isinstance(asked, dict) or not all(isinstance(entry, dict) for entry in asked.values()):
            raise InputError('the result\'s "asked" is not an object of filters')
        return cls(
            spec,
            data["status"],
            tuple(map(Bank.from_json, banks)),
            data["lower_bound"],
            bool(data.get("every_length")),
            existence=data.get("existence"),
            optimum=data.get("optimum"),
            witness=data.get("witness"),
            family=None if data.get("family") is None else DualFamily.from_json(data["family"]),
            provenance=data.get("provenance") or {},
            asked=asked,
            generators_bound=generators,
            **{key: tuple(entries) for key, entries in lists.items()},
        )


def _format_of(spec: Spec) -> int:
    return 3 if spec.matrix else 1 if spec.radius is None else 2


def counted_length(spec: Spec, bank: Bank) -> int:
    """The length that a spec minimises."""
    return max(f.length for f in bank.analysis) if spec.synthesis else bank.length
