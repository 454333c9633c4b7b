"""A search's answer, and its JSON form (formats 1 to 4)."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from designer.banks.bank import Bank
from designer.banks.dilations import is_integer
from designer.banks.spec import Spec
from designer.errors import InputError, quoted
from designer.proofs.dual_family import DualFamily
from designer.shown import ShownInNotebooks

FORMATS = (1, 2, 3, 4)
"""Format 2 adds a radius, format 3 several variables, and format 4 demands, `bands` and free bi-frames."""
STATUSES = ("found", "infeasible", "unknown")


@dataclass(frozen=True)
class Result(ShownInNotebooks):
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
        return next(iter(self.banks), None)

    @property
    def id(self) -> str | None:
        if self.bank is None:
            return None
        return self.bank.id

    @property
    def length(self) -> int | None:
        """The bank's length; for a dual, that of the dual side."""
        if self.bank is None:
            return None
        return self.length_of(self.bank)

    def length_of(self, bank: Bank) -> int:
        if self.spec.synthesis:
            return max(f.length for f in bank.analysis)
        return bank.length

    @property
    def proved_shortest(self) -> bool:
        return self.length == self.lower_bound

    def __repr__(self) -> str:
        if self.bank:
            return f"<Result: found {self._found_text(self.bank)}>"
        if self.every_length:
            return "<Result: infeasible, proved impossible at every length>"
        if self.status == "infeasible":
            return f"<Result: infeasible, proved impossible up to length {self.lower_bound - 1}>"
        text = "unknown, neither found nor refuted"
        if self.lower_bound > 1:
            text += f"; lengths below {self.lower_bound} are proved impossible"
        return f"<Result: {text}>"

    def _found_text(self, bank: Bank) -> str:
        text = f"{bank.id} ({bank.label})"
        if self.spec.synthesis:
            text += f" with a dual side of length {self.length}"
        text += ", proved shortest" if self.proved_shortest else ", not proved shortest"
        if len(self.banks) > 1:
            text += f"; {len(self.banks)} banks"
        return text

    def to_json(self) -> dict[str, Any]:
        """The result in the oldest format that can hold it."""
        data = {
            "format": _format_of(self.spec),
            "status": self.status,
            "spec": self.spec.to_json(),
            "bank": self.bank and self.bank.to_json(),
            "id": self.id,
            "length": self.length,
            "properties": self.bank and self.bank.properties,
            "existence": self.existence,
            "optimum": self.optimum,
            "lower_bound": self.lower_bound,
            "every_length": self.every_length,
            "generators_bound": self.generators_bound,
            "searched": list(self.searched),
            "alternatives": [bank.to_json() for bank in self.banks[1:]],
            "family": self.family and self.family.to_json(),
            "notes": list(self.notes),
            "certificates": list(self.certificates),
            "witness": self.witness,
            "provenance": self.provenance,
        }
        if self.generators_bound is None:
            del data["generators_bound"]
        if self.asked:
            data["asked"] = self.asked
        return data

    @classmethod
    def from_json(cls, data: object) -> Result:
        """The result as stated. Reading checks its shape only; `check` decides whether it is true."""
        if not isinstance(data, dict):
            raise InputError(f"a result must be a JSON object, not {quoted(data)}")
        _check_shape(data)
        spec = Spec.from_json(data["spec"])
        _check_format(data.get("format", 1), spec)
        banks = list(data.get("alternatives", []))
        if data.get("bank") is not None:
            banks.insert(0, data["bank"])
        family = None
        if data.get("family") is not None:
            family = DualFamily.from_json(data["family"])
        return cls(
            spec=spec,
            status=data["status"],
            banks=tuple(Bank.from_json(bank) for bank in banks),
            lower_bound=data["lower_bound"],
            every_length=bool(data.get("every_length")),
            certificates=tuple(data["certificates"]),
            existence=data.get("existence"),
            witness=data.get("witness"),
            searched=tuple(data.get("searched", [])),
            optimum=data.get("optimum"),
            family=family,
            notes=tuple(data.get("notes", [])),
            provenance=data.get("provenance") or {},
            asked=data.get("asked", {}),
            generators_bound=data.get("generators_bound"),
        )


def _check_shape(data: dict[str, Any]) -> None:
    """Each key must be there if it is needed, and hold the right kind of value."""
    version = data.get("format", 1)
    if version not in FORMATS:
        raise InputError(f"the result has format {quoted(version)}; this release reads formats 1 to {FORMATS[-1]}")
    for key in ("status", "spec", "lower_bound", "certificates"):
        if key not in data:
            raise InputError(f'the result has no "{key}"')
    if data["status"] not in STATUSES or not is_integer(data["lower_bound"]):
        raise InputError(f"status must be one of {', '.join(STATUSES)}, and lower_bound a whole number")
    for key, kind in (("certificates", dict), ("alternatives", dict), ("searched", int), ("notes", str)):
        entries = data.get(key, [])
        if not isinstance(entries, list) or not all(isinstance(entry, kind) for entry in entries):
            raise InputError(f'the result\'s "{key}" is not a list of the right kind')
    if data.get("generators_bound") is not None and not is_integer(data["generators_bound"]):
        raise InputError("generators_bound must be a whole number")
    asked = data.get("asked", {})
    if not isinstance(asked, dict) or not all(isinstance(entry, dict) for entry in asked.values()):
        raise InputError('the result\'s "asked" is not an object of filters')


def _check_format(version: int, spec: Spec) -> None:
    """A spec may say only what its result's format can."""
    needed = _format_of(spec)
    if (version == 3) != (needed == 3):
        raise InputError("the spec has several variables in format 3, and only there")
    if (version == 4) != (needed == 4):
        raise InputError("the spec has demands or the objective bands in format 4, and only there")
    if version != needed or (spec.dual_shift and version != 2):
        raise InputError("the spec has a radius in format 2, and only there")


def _format_of(spec: Spec) -> int:
    if spec.demands or spec.objective == "bands" or spec.is_free_biframe:
        return 4
    if spec.matrix:
        return 3
    if spec.radius is not None:
        return 2
    return 1
