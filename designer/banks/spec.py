"""The options of a search, as they are given, checked and stored. `proofs.questions` says what they mean."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any

from flint import fmpq

from designer.algebra import expressions
from designer.algebra.lattice import GROUPS, Lattice, Matrix
from designer.banks.bank import Bank, lattice_of
from designer.banks.demands import DEMANDS, Demands, Limit
from designer.banks.dilations import check_dimension, is_integer, matrix_of, matrix_text, read_dilation
from designer.banks.filter import Filter, require_one_variable, written_json
from designer.banks.masks.lattice import named_lattice_mask
from designer.banks.masks.line import is_plane_mask_name, is_rational_mask_name, named_mask, refuse_rational
from designer.banks.tap_text import MAX_START, as_lists, is_real
from designer.errors import InputError, quoted

MAX_MOMENTS = 64
MAX_SUM_RULES = 128
MAX_LENGTH = 512
MAX_DILATION = 16
MAX_BOX = {2: 16, 3: 6}
"""By the number of variables, the longest side of a box that is searched."""
PRINCIPLES = ("uep", "oep")
OBJECTIVES = {
    "smoothness": "smoothness",
    "stopband": "stop-band energy",
    "small": "the sum of the taps' sizes",
    "sparse": "the number of non-zero taps",
    "bands": "the bandwidth of the high-pass filters",
}
"""What may decide among banks of one length, each with the words for what it measures."""
PROPERTIES = (1, 2, 3, 4)

DERIVED = ("radius", "dual_shift", "matrix")
"""The fields of a spec that are no options."""

_RADIUS = re.compile(r"[0-9]{1,9}(\.[0-9]{1,60})?(e-[0-9]{1,3})?")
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

    It asks for duals of `synthesis` if that is given, else for a bi-frame if `dual_lowpass` or `dual_moments` is, else
    for a tight frame.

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
    stopband: tuple[Limit, ...] = ()
    passband: tuple[Limit, ...] = ()
    interpolating: bool = False
    smoothness: float | None = None

    def __post_init__(self) -> None:
        self._settle_dilation()
        self._settle_counts_and_flags()
        self._settle_choices()
        self._settle_limits()
        self._set(**vars(Demands.of(self.stopband, self.passband, self.interpolating, self.smoothness)))
        self._check_filters()
        self._check_combination()
        self._check_demands()
        self._check_variables()

    @property
    def lattice(self) -> Lattice:
        return Lattice(self.matrix or ((self.dilation,),))

    @property
    def is_biframe(self) -> bool:
        return not self.synthesis and bool(self.dual_lowpass or self.dual_moments)

    @property
    def is_free_biframe(self) -> bool:
        return self.is_biframe and not self.lowpass

    @property
    def demands(self) -> Demands:
        return Demands(self.stopband, self.passband, self.interpolating, self.smoothness)

    @property
    def exact_radius(self) -> fmpq:
        return expressions.value(self.radius or "0")

    @property
    def length_limit(self) -> int:
        """The longest length that any search in so many variables tries."""
        return MAX_BOX.get(self.dimension, MAX_LENGTH)

    def _set(self, **values: object) -> None:
        """A spec is frozen once it is made."""
        vars(self).update(values)

    def _require(self, key: str, holds: object, wanted: str) -> None:
        if not holds:
            raise InputError(f"{key} must be {wanted}, not {quoted(getattr(self, key))}")

    def _settle_dilation(self) -> None:
        """A matrix, a low-pass filter or a bank settles the dimension, unless that is stated to be above 1."""
        check_dimension(self.dimension)
        dilation = read_dilation(self.dilation)
        matrix = self.matrix
        if isinstance(dilation, tuple):
            matrix = dilation
        elif not matrix and self.synthesis and dilation == self.synthesis.dilation:
            matrix = self.synthesis.matrix
        dimension = int(self.dimension)
        if dimension == 1:
            dimension = len(matrix or ()) or _dimension_of(self.synthesis or self.lowpass)
        if dimension > 1:
            matrix = matrix_of(matrix or dilation, dimension)
            dilation = abs(Lattice(matrix))
            if dilation > MAX_DILATION:
                raise InputError(f"the dilation matrix has |det| {dilation}; the limit of a search is {MAX_DILATION}")
        self._set(dilation=dilation, dimension=dimension, matrix=matrix)

    def _settle_counts_and_flags(self) -> None:
        """NumPy's integers and flags become Python's."""
        for key, (low, high) in _RANGES.items():
            value = getattr(self, key)
            if value is not None or key in ("moments", "dilation"):
                self._require(key, is_integer(value) and low <= value <= high, f"a whole number from {low} to {high}")
                self._set(**{key: int(value)})
        for key in ("symmetric", "filter_bank", "all"):
            flag = getattr(self, key)
            self._require(key, _is_flag(flag), "true or false")
            self._set(**{key: bool(flag)})

    def _settle_choices(self) -> None:
        """Each must be one of those that are offered."""
        self._require("principle", self.principle in PRINCIPLES, " or ".join(PRINCIPLES))
        self._require("objective", self.objective in (None, *OBJECTIVES), f"one of {', '.join(OBJECTIVES)}")
        self._require("group", self.group in (None, *GROUPS), " or ".join(GROUPS))
        wanted = "a list of numbers from 1 to 4"
        is_list = isinstance(self.properties, Iterable) and not isinstance(self.properties, str | dict)
        self._require("properties", is_list, wanted)
        numbers = list(self.properties)
        self._require("properties", all(is_real(n) and n in PROPERTIES for n in numbers), wanted)
        self._set(properties=tuple(sorted({int(n) for n in numbers})))

    def _settle_limits(self) -> None:
        """The time limit, and the numbers that say how far the given taps may be off."""
        seconds = self.time_limit
        if seconds is not None:
            self._require("time_limit", is_real(seconds) and 0 < seconds < math.inf, "a positive number of seconds")
            self._set(time_limit=int(seconds) if is_integer(seconds) else float(seconds))
        if self.tolerance is not None:
            self._require("tolerance", is_real(self.tolerance) and 0 <= self.tolerance <= 0.1, "a number from 0 to 0.1")
            self._set(tolerance=float(self.tolerance))
        if self.radius is not None:
            is_decimal = isinstance(self.radius, str) and _RADIUS.fullmatch(self.radius)
            self._require("radius", is_decimal, 'a decimal in quotes, such as "2e-5"')
        is_near = is_integer(self.dual_shift) and abs(self.dual_shift) <= 2 * MAX_START
        self._require("dual_shift", is_near, "a whole number of samples")

    def _check_filters(self) -> None:
        """A given low-pass filter must be finite, have the right variables, and fit the lengths that are searched."""
        for key in ("lowpass", "dual_lowpass"):
            given = getattr(self, key)
            if given is None:
                continue
            self._require(key, isinstance(given, str | Filter), "a name or a filter")
            length = self._length_of(key, given)
            if not 1 <= length <= self.length_limit:
                side = " along a side" if self.matrix else ""
                raise InputError(f"{key} has {length} taps{side}; it needs from 1 to {self.length_limit}")

    def _length_of(self, key: str, given: str | Filter) -> int:
        """Refuses a filter that no search can take."""
        if isinstance(given, Filter):
            refuse_rational(given.denominator, key)
            if given.dimension not in (1, self.dimension):
                raise InputError(f"{key} has {given.dimension} variables, not {self.dimension}")
            return given.length
        refuse_rational(is_rational_mask_name(given), key)
        if self.matrix:
            return named_lattice_mask(given, self.matrix).length
        return named_mask(given, self.dilation).length

    def _check_combination(self) -> None:
        """Each option must mean something for the kind of question that the others ask."""
        if (self.min_length or 1) > (self.max_length or MAX_LENGTH):
            raise InputError(f"min_length {self.min_length} is above max_length {self.max_length}")
        if self.tolerance is not None and not (self.lowpass or self.synthesis):
            raise InputError("tolerance is that of given taps, and none are given")
        if self.synthesis:
            self._check_dual(self.synthesis)
            return
        if self.properties:
            raise InputError("properties apply to duals only")
        if self.dual_lowpass and not self.lowpass:
            raise InputError("dual_lowpass needs lowpass: a bi-frame is searched from two given low-pass filters")
        if self.dual_moments and self.lowpass and not self.dual_lowpass:
            raise InputError("dual_moments needs dual_lowpass beside lowpass, or neither, to have both designed")
        if self.filter_bank and not self.is_biframe:
            raise InputError("filter_bank needs dual_lowpass or dual_moments")
        if self.principle == "oep" and not self.lowpass:
            raise InputError("principle oep needs a given low-pass filter, such as lowpass bspline:4")

    def _check_dual(self, bank: Bank) -> None:
        """The synthesis bank fixes some options."""
        refuse_rational(bank.is_rational, "the synthesis bank")
        for key in ("lowpass", "generators", "dual_moments"):
            if getattr(self, key):
                raise InputError(f"{key} does not apply to a dual: the synthesis bank fixes it")
        own = matrix_text(self.lattice.matrix)
        banks = matrix_text(lattice_of(bank).matrix)
        if own != banks:
            raise InputError(f"dilation is {own}, but the synthesis bank's is {banks}")

    def _check_demands(self) -> None:
        """Demands and high-pass filters in bands are for tight frames in one variable."""
        asked = [key for key in DEMANDS if getattr(self, key)]
        if self.objective == "bands":
            asked.append("objective bands")
        for feature in asked:
            require_one_variable(self.dimension, feature)
            if self.synthesis or self.is_biframe:
                raise InputError(f"{feature} is for tight frames only, and this asks for a dual side")
        if self.interpolating and not self.symmetric:
            raise InputError("interpolating is for symmetric filters; leave out --no-symmetric")

    def _check_variables(self) -> None:
        """Some options are for one variable only, and `group` is for several."""
        if self.dimension == 1:
            if self.group:
                raise InputError("group needs several variables: give a dimension or a dilation matrix")
            return
        if self.group == "hexagonal" and self.dimension > 2:
            raise InputError(f"the hexagonal group is for two variables, not {self.dimension}")
        is_given = self.lowpass or self.synthesis
        features = {
            "principle oep": self.principle == "oep",
            "dual_lowpass": self.dual_lowpass,
            "dual_moments": self.dual_moments,
            "properties": self.properties,
            "all": self.all,
            f"objective {self.objective}": self.objective not in (None, "smoothness", "sparse"),
            "a free low-pass filter without symmetry": not (is_given or self.symmetric or self.group),
        }
        for feature, is_asked in features.items():
            if is_asked:
                require_one_variable(self.dimension, feature)
        wanted = f"at most {self.length_limit}, the largest box in {self.dimension} variables"
        for key in ("min_length", "max_length"):
            self._require(key, (getattr(self, key) or 0) <= self.length_limit, wanted)

    def to_json(self) -> dict[str, Any]:
        """Each result format has only the keys that it needs."""
        data = {field.name: getattr(self, field.name) for field in fields(self)}
        for key in ("lowpass", "dual_lowpass"):
            if isinstance(data[key], Filter):
                data[key] = written_json(data[key])
        data["synthesis"] = self.synthesis and self.synthesis.to_json()
        data["properties"] = list(self.properties)
        data["stopband"] = as_lists(self.stopband)
        data["passband"] = as_lists(self.passband)
        left_out = ["matrix"]
        if not self.demands:
            left_out += DEMANDS
        if self.matrix:
            data["dilation"] = as_lists(self.matrix)
        else:
            left_out += ["dimension", "group"]
            if self.tolerance is None and self.radius is None:
                left_out += ["tolerance", "radius", "dual_shift"]
        return {key: value for key, value in data.items() if key not in left_out}

    @classmethod
    def from_json(cls, data: object) -> Spec:
        """The spec of a result's JSON, or of options whose files and banks have been read."""
        if not isinstance(data, dict) or "moments" not in data:
            raise InputError('a spec must be an object with "moments"')
        unknown = data.keys() - {*OPTIONS, "radius", "dual_shift"}
        if unknown:
            raise InputError(f"unknown option {quoted(min(unknown))}")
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
    if isinstance(given, str) and is_plane_mask_name(given):
        return 2
    return 1


def _is_flag(value: object) -> bool:
    """Python's or NumPy's, without importing NumPy, which the catalog's commands do not need."""
    is_numpy_flag = getattr(value, "shape", None) == () and getattr(value, "dtype", None) == "bool"
    return isinstance(value, bool) or is_numpy_flag
