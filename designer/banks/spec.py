"""The question that a search answers."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any

from designer.algebra.lattice import GROUPS, Lattice, Matrix
from designer.banks.bank import Bank
from designer.banks.dilations import check_dimension, dilation_text, is_integer, matrix_of, read_dilation
from designer.banks.filter import MAX_START, Filter, as_lists, as_written, is_real, require_one_variable
from designer.banks.lattice_masks import named_lattice_mask
from designer.banks.masks import is_plane_mask_name, is_rational_mask_name, named_mask, refuse_rational
from designer.errors import InputError, quoted

MAX_MOMENTS = 64
MAX_SUM_RULES = 128
MAX_LENGTH = 512
MAX_DILATION = 16
MAX_BOX = {2: 16, 3: 6}
"""By the number of variables, the longest side of a box that is searched."""
PRINCIPLES = ("uep", "oep")
OBJECTIVES = ("smoothness", "stopband", "small", "sparse")
PROPERTIES = (1, 2, 3, 4)

DERIVED = ("radius", "dual_shift", "matrix")
"""The fields of a spec that are no options."""

_RANGES = {
    "moments": (1, MAX_MOMENTS),
    "dual_moments": (1, MAX_MOMENTS),
    "sum_rules": (1, MAX_SUM_RULES),
    "generators": (1, MAX_LENGTH),
    "dilation": (2, MAX_DILATION),
    "min_length": (1, MAX_LENGTH),
    "max_length": (1, MAX_LENGTH),
}


@dataclass(frozen=True)
class Spec:
    """What is asked for. The fields are the options of `designer search` and `designer dual`.

    It asks for duals of `synthesis` if that is given, else for a bi-frame if `dual_lowpass` is, else for a tight frame.

    `radius` and `dual_shift` are no options: they are set when the question is made exact, and are all that proofs know
    of rounding and offsets. `radius` is None where a result of format 1 can hold the question.

    In several variables `dilation` may be given as a matrix or its name, and is then held as |det M| beside `matrix`.
    """

    moments: int
    sum_rules: int | None = None
    generators: int | None = None
    symmetric: bool = True
    dilation: int = 2
    lowpass: str | Filter | None = None
    principle: str = "uep"
    dual_lowpass: str | Filter | None = None
    dual_moments: int | None = None
    synthesis: Bank | None = None
    properties: tuple[int, ...] = ()
    filter_bank: bool = False
    min_length: int | None = None
    max_length: int | None = None
    objective: str | None = None
    all: bool = False
    time_limit: float | None = None
    tolerance: float | None = None
    radius: str | None = None
    dual_shift: int = 0
    dimension: int = 1
    group: str | None = None
    matrix: Matrix | None = None

    def __post_init__(self) -> None:
        self._settle_dilation()
        for key, (low, high) in _RANGES.items():
            value = getattr(self, key)
            if value is not None or key in ("moments", "dilation"):
                _require(is_integer(value) and low <= value <= high, key, f"a whole number from {low} to {high}", value)
                object.__setattr__(self, key, int(value))
        for key in ("symmetric", "filter_bank", "all"):
            flag = getattr(self, key)
            _require(isinstance(flag, bool) or _is_numpy_flag(flag), key, "true or false", flag)
            object.__setattr__(self, key, bool(flag))
        _require(self.principle in PRINCIPLES, "principle", " or ".join(PRINCIPLES), self.principle)
        _require(self.objective in (None, *OBJECTIVES), "objective", f"one of {', '.join(OBJECTIVES)}", self.objective)
        listed = list(self.properties) if isinstance(self.properties, Iterable) else [None]
        known = not isinstance(self.properties, str | dict) and all(is_real(p) and p in PROPERTIES for p in listed)
        _require(known, "properties", "a list of numbers from 1 to 4", self.properties)
        object.__setattr__(self, "properties", tuple(sorted(set(map(int, listed)))))
        if (seconds := self.time_limit) is not None:
            _require(is_real(seconds) and 0 < seconds < math.inf, "time_limit", "a positive number of seconds", seconds)
            object.__setattr__(self, "time_limit", int(seconds) if is_integer(seconds) else float(seconds))
        if (tolerance := self.tolerance) is not None:
            _require(is_real(tolerance) and 0 <= tolerance <= 0.1, "tolerance", "a number from 0 to 0.1", tolerance)
            object.__setattr__(self, "tolerance", float(tolerance))
        if self.radius is not None:
            plain = isinstance(self.radius, str) and re.fullmatch(
                r"[0-9]{1,9}(\.[0-9]{1,60})?(e-[0-9]{1,3})?", self.radius
            )
            _require(bool(plain), "radius", 'a decimal in quotes, such as "2e-5"', self.radius)
        within = is_integer(self.dual_shift) and abs(self.dual_shift) <= 2 * MAX_START
        _require(within, "dual_shift", "a whole number of samples", self.dual_shift)
        _require(self.group in (None, *GROUPS), "group", " or ".join(GROUPS), self.group)
        self._check_combination()
        self._check_variables()

    def _settle_dilation(self) -> None:
        """A matrix, a low-pass filter or a bank settles the dimension, unless that is stated to be above 1."""
        check_dimension(self.dimension)
        dilation, dimension = read_dilation(self.dilation), int(self.dimension)
        matrix = dilation if isinstance(dilation, tuple) else self.matrix
        if self.synthesis and not matrix and dilation == self.synthesis.dilation:
            matrix = self.synthesis.matrix
        if dimension == 1:
            dimension = len(matrix) if matrix else _dimension_of(self.synthesis or self.lowpass)
        if dimension > 1:
            matrix = matrix_of(matrix or dilation, dimension)
            if (dilation := abs(Lattice(matrix))) > MAX_DILATION:
                raise InputError(f"the dilation matrix has |det| {dilation}; the limit of a search is {MAX_DILATION}")
        for key, value in (("dilation", dilation), ("dimension", dimension), ("matrix", matrix)):
            object.__setattr__(self, key, value)

    @property
    def lattice(self) -> Lattice:
        return Lattice(self.matrix or ((self.dilation,),))

    @property
    def length_limit(self) -> int:
        """The longest length that any search in so many variables tries."""
        return MAX_BOX.get(self.dimension, MAX_LENGTH)

    def _check_variables(self) -> None:
        if self.group == "hexagonal" and self.dimension > 2:
            raise InputError(f"the hexagonal group is for two variables, not {self.dimension}")
        if self.dimension == 1:
            if self.group:
                raise InputError("group needs several variables: give a dimension or a dilation matrix")
            return
        asked = {
            "principle oep": self.principle == "oep",
            "dual_lowpass": self.dual_lowpass,
            "properties": self.properties,
            "all": self.all,
            f"objective {self.objective}": self.objective in ("stopband", "small"),
            "a free low-pass filter without symmetry": not (
                self.lowpass or self.synthesis or self.symmetric or self.group
            ),
        }
        for feature in (feature for feature, is_asked in asked.items() if is_asked):
            require_one_variable(self.dimension, feature)
        for key in ("min_length", "max_length"):
            wanted = f"at most {self.length_limit}, the largest box in {self.dimension} variables"
            _require((getattr(self, key) or 0) <= self.length_limit, key, wanted, getattr(self, key))

    def _check_combination(self) -> None:
        if (self.min_length or 1) > (self.max_length or MAX_LENGTH):
            raise InputError(f"min_length {self.min_length} is above max_length {self.max_length}")
        for key in ("lowpass", "dual_lowpass"):
            _require(isinstance(getattr(self, key), str | Filter | None), key, "a name or a filter", getattr(self, key))
            if (given := getattr(self, key)) is not None:
                self._check_filter(key, given)
        if self.tolerance is not None and not (self.lowpass or self.synthesis):
            raise InputError("tolerance is that of given taps, and none are given")
        if self.synthesis:
            refuse_rational(self.synthesis.is_rational, "the synthesis bank")
            if stray := [key for key in ("lowpass", "generators", "dual_moments") if getattr(self, key)]:
                raise InputError(f"{stray[0]} does not apply to a dual: the synthesis bank fixes it")
            if (own := dilation_text(self)) != (banks := dilation_text(self.synthesis)):
                raise InputError(f"dilation is {own}, but the synthesis bank's is {banks}")
        elif self.properties:
            raise InputError("properties apply to duals only")
        elif self.dual_lowpass and not self.lowpass:
            raise InputError("dual_lowpass needs lowpass: a bi-frame is searched from two given low-pass filters")
        elif not self.dual_lowpass and (self.dual_moments or self.filter_bank):
            raise InputError(f"{'dual_moments' if self.dual_moments else 'filter_bank'} needs dual_lowpass")
        elif self.principle == "oep" and not self.lowpass:
            raise InputError("principle oep needs a given low-pass filter, such as lowpass bspline:4")

    def _check_filter(self, key: str, given: str | Filter) -> None:
        refuse_rational(is_rational_mask_name(given) if isinstance(given, str) else given.denominator, key)
        if isinstance(given, str):
            length = (
                named_lattice_mask(given, self.matrix) if self.matrix else named_mask(given, self.dilation)
            ).length
        elif given.dimension not in (1, self.dimension):
            raise InputError(f"{key} has {given.dimension} variables, not {self.dimension}")
        else:
            length = given.length
        if not 1 <= length <= self.length_limit:
            side = " along a side" if self.matrix else ""
            raise InputError(f"{key} has {length} taps{side}; it needs from 1 to {self.length_limit}")

    def to_json(self) -> dict[str, Any]:
        data = {field.name: getattr(self, field.name) for field in fields(self)}
        for key in ("lowpass", "dual_lowpass"):
            if isinstance(data[key], Filter):
                start, taps = as_written(data[key])
                data[key] = {"start": as_lists(start), "taps": as_lists(taps)}
        data["synthesis"] = self.synthesis.to_json() if self.synthesis else None
        data["properties"] = list(self.properties)
        if matrix := data.pop("matrix"):
            return data | {"dilation": as_lists(matrix)}
        del data["dimension"], data["group"]
        if self.tolerance is None and self.radius is None:
            return {key: value for key, value in data.items() if key not in ("tolerance", *DERIVED)}
        return data

    @classmethod
    def from_json(cls, data: object) -> Spec:
        if not isinstance(data, dict) or "moments" not in data:
            raise InputError('a spec must be an object with "moments"')
        if unknown := sorted(data.keys() - {*OPTIONS, "radius", "dual_shift"}):
            raise InputError(f"unknown option {quoted(unknown[0])}")
        parts = dict(data)
        for key in ("lowpass", "dual_lowpass"):
            if isinstance(parts.get(key), dict):
                parts[key] = Filter.from_json(parts[key], key)
        if parts.get("synthesis") is not None:
            parts["synthesis"] = Bank.from_json(parts["synthesis"])
        return cls(**parts)


OPTIONS = tuple(field.name for field in fields(Spec) if field.name not in DERIVED)


def _dimension_of(given: object) -> int:
    if isinstance(given, Bank | Filter):
        return given.dimension
    return 2 if isinstance(given, str) and is_plane_mask_name(given) else 1


def _is_numpy_flag(value: object) -> bool:
    """Without importing NumPy, which the catalog's commands do not need."""
    return getattr(value, "shape", None) == () and getattr(value, "dtype", None) == "bool"


def _require(holds: bool, key: str, wanted: str, value: object) -> None:
    if not holds:
        raise InputError(f"{key} must be {wanted}, not {quoted(value)}")
