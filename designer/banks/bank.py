"""The bank, and its JSON form (formats 1 and 2)."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any

from flint import fmpq

from designer.algebra.lattice import Lattice, Matrix
from designer.algebra.laurent import ONE, Laurent
from designer.algebra.multivariate import Multivariate
from designer.algebra.numbers import rational
from designer.algebra.quotients import Quotient
from designer.banks.dilations import check_dilation, matrix_of, matrix_text, read_dilation
from designer.banks.filter import Filter, as_lists, filter_of, multivariate, symbol
from designer.banks.identity import Terms, largest_error
from designer.banks.kinds.finite import Finite
from designer.banks.kinds.protocol import Filters, Kind
from designer.banks.kinds.rational import Rational
from designer.banks.kinds.several import Several
from designer.banks.lattice_masks import name_of
from designer.banks.measures.zeros import FINEST, doubt_of
from designer.banks.properties import measure
from designer.banks.summary import label_of, summary
from designer.errors import InputError, quoted
from designer.forks import cached_property

FORMATS = (1, 2)
"""A bank that format 1 can hold is written in format 1."""
MAX_GENERATORS = 512
MAX_POLES = 1024
"""Of a rational bank's distinct denominators together, each pole counted with its aliases."""


@dataclass(frozen=True)
class Bank:
    """A framelet filter bank: the synthesis side, theta (1 if None) and the analysis side (the same if None).

    A Bank need not be valid; `properties` measures it. It is rational if any of its filters has a denominator.

    Parameters
    ----------
    lowpass : Filter
        The synthesis low-pass filter, whose taps sum to 1.
    highpass : sequence of Filter
        The synthesis high-pass filters, one for each generator.
    dilation : int, str or matrix, default 2
        The factor by which each level of the transform downsamples. For filters in several variables it is an integer
        matrix M, "quincunx", "sqrt3", or a factor for each axis. The attribute `dilation` is then |det M|.
    theta : Filter, optional
        The weight of the oblique extension principle.
    dual_lowpass, dual_highpass : Filter and sequence of Filter, optional
        The analysis filters, where they differ from the synthesis filters.
    name, source, note : str, optional
        Your own words, which change neither the id nor equality.
    matrix : tuple of rows, optional
        The matrix M. It is set from `dilation`, and is None in one variable.

    Examples
    --------
    >>> Bank(Filter(0, ("1/2", "1/2")), (Filter(0, ("1/2", "-1/2")),)).label
    'symmetric tight frame, 1 moment, B-spline 1, 1 generator, length 2'
    """

    lowpass: Filter
    highpass: tuple[Filter, ...]
    dilation: int = 2
    theta: Filter | None = None
    dual_lowpass: Filter | None = None
    dual_highpass: tuple[Filter, ...] | None = None
    name: str | None = field(default=None, compare=False)
    source: str | None = field(default=None, compare=False)
    note: str | None = field(default=None, compare=False)
    matrix: Matrix | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "highpass", tuple(self.highpass))
        object.__setattr__(self, "dual_highpass", tuple(self.dual_highpass) if self.dual_highpass else None)
        self._settle_dilation()
        if not 1 <= len(self.highpass) <= MAX_GENERATORS:
            raise InputError(f"a bank needs from 1 to {MAX_GENERATORS} high-pass filters, not {len(self.highpass)}")
        if self.dual_highpass and len(self.dual_highpass) != len(self.highpass):
            raise InputError(f"highpass has {len(self.highpass)} filters, dual_highpass {len(self.dual_highpass)}")
        below = {f.denominator for f in self._filters if f.denominator}
        if (poles := self.dilation * sum(f.length - 1 for f in below)) > MAX_POLES:
            raise InputError(f"the denominators have {poles} poles, their aliases included; the limit is {MAX_POLES}")
        for role in ("lowpass", "dual_lowpass", "theta"):
            if (f := getattr(self, role)) is not None and not f.taps:
                raise InputError(f"{role} has no non-zero tap")
        if not all(any(f.taps for f in side[1:]) for side in (self.synthesis, self.analysis)):
            raise InputError("the high-pass filters have no non-zero tap")
        for role in ("name", "source", "note"):
            if not isinstance(text := getattr(self, role), str | None):
                raise InputError(f"{role} must be text, not {quoted(text)}")

    @property
    def _filters(self) -> list[Filter]:
        return [*self.synthesis, *self.analysis, *([self.theta] if self.theta else [])]

    def _settle_dilation(self) -> None:
        if len(dimensions := {f.dimension for f in self._filters}) > 1:
            raise InputError(f"some filters have {min(dimensions)} variable(s), and others {max(dimensions)}")
        dilation, matrix = read_dilation(self.dilation), None
        if self.dimension > 1 or isinstance(dilation, tuple) or self.matrix:
            matrix = matrix_of(dilation if isinstance(dilation, tuple) else self.matrix or dilation, self.dimension)
            dilation = abs(Lattice(matrix))
        check_dilation(dilation)
        object.__setattr__(self, "dilation", int(dilation))
        object.__setattr__(self, "matrix", matrix)

    @property
    def dimension(self) -> int:
        """The number of variables."""
        return self.lowpass.dimension

    @property
    def is_rational(self) -> bool:
        """Whether any filter has a denominator."""
        return any(f.denominator for f in self._filters)

    @property
    def synthesis(self) -> tuple[Filter, ...]:
        """The primal filters, low-pass first."""
        return (self.lowpass, *self.highpass)

    @property
    def analysis(self) -> tuple[Filter, ...]:
        """The dual filters, low-pass first."""
        return (self.dual_lowpass or self.lowpass, *(self.dual_highpass or self.highpass))

    @property
    def length(self) -> int:
        """The length of the longest filter or numerator of either side; theta does not count."""
        return max(f.length for f in (*self.synthesis, *self.analysis))

    @cached_property
    def id(self) -> str:
        """A hash that signs, the order of the high-pass filters and shifts that keep the frame do not change."""
        canonical = kind_of(self).canonical(terms_of(self))
        return hashlib.sha256(repr(canonical).encode()).hexdigest()[:12]

    @property
    def properties(self) -> dict[str, Any]:
        """What is measured from the taps: residual, lengths, sum rules, moments, symmetry, smoothness and orders.

        Of rounded taps the figures are those of the true bank that they stand for, and `tap_error` says how far off the
        taps were taken to be. A figure that the digits do not settle is None.
        """
        return deepcopy(self._properties)

    @cached_property
    def _properties(self) -> dict[str, Any]:
        has_dual_side = bool(self.dual_lowpass or self.dual_highpass)
        return measure(kind_of(self), sides_of(self), has_dual_side)

    @property
    def label(self) -> str:
        """What kind of bank it is, in a few words that come from its measured properties."""
        return label_of(summary_of(self))

    def __repr__(self) -> str:
        from designer.display.notebook import bank_line

        return bank_line(self)

    def _repr_html_(self) -> str:
        from designer.display.notebook import bank_html

        return bank_html(self)

    def to_json(self) -> dict[str, Any]:
        data: dict[str, Any] = {"format": kind_of(self).format}
        data |= {key: text for key in ("name", "source", "note") if (text := getattr(self, key)) is not None}
        data["dilation"] = as_lists(self.matrix) or self.dilation
        for key in ("lowpass", "highpass", "theta", "dual_lowpass", "dual_highpass"):
            if part := getattr(self, key):
                data[key] = part.to_json() if isinstance(part, Filter) else [f.to_json() for f in part]
        return data

    @classmethod
    def from_json(cls, data: object) -> Bank:
        if not isinstance(data, dict):
            raise InputError(f"a bank must be a JSON object, not {quoted(data)}")
        if (version := data.get("format", 1)) not in FORMATS:
            raise InputError(f"the bank has format {quoted(version)}; this release reads formats 1 and 2")
        if missing := [key for key in ("dilation", "lowpass", "highpass") if data.get(key) is None]:
            raise InputError(f'the bank has no "{missing[0]}"')
        parts: dict[str, Any] = {key: data.get(key) for key in ("dilation", "name", "source", "note")}
        for key in ("lowpass", "theta", "dual_lowpass"):
            if data.get(key) is not None:
                parts[key] = Filter.from_json(data[key], key)
        for key in ("highpass", "dual_highpass"):
            if not isinstance(filters := data.get(key) or [], list):
                raise InputError(f"{key} must be a list of filters")
            parts[key] = tuple(Filter.from_json(f, f"{key} {i}") for i, f in enumerate(filters, 1))
        return cls(**parts)


def bank_of(
    synthesis: Sequence[Laurent | Multivariate | Quotient],
    dilation: Any = 2,
    theta: Laurent | Multivariate = ONE,
    analysis: Sequence[Laurent | Multivariate | Quotient] | None = None,
    **labels: Any,
) -> Bank:
    """The bank of symbols that are exact or right to NOISE, each side with its low-pass filter first."""
    lowpass, *highpass = map(filter_of, synthesis)
    dual = tuple(map(filter_of, analysis or ()))
    weight = filter_of(theta) if (theta - 1).cleaned() else None
    return Bank(lowpass, tuple(highpass), dilation, weight, dual[0] if dual else None, dual[1:], **labels)


def summary_of(bank: Bank) -> dict[str, Any]:
    has_theta = bool(bank.theta and (bank.theta.length > 1 or bank.theta.denominator))
    row = summary(bank.properties, bank.dilation, bank.analysis == bank.synthesis, has_theta)
    if bank.matrix:
        tolerance = max(doubt_of(rational(bank.properties.get("tap_error", 0))), FINEST)
        name = name_of(multivariate(bank.lowpass), bank.matrix, tolerance) if row["sum_rules"] else None
        row |= {"dimension": bank.dimension, "matrix": matrix_text(bank.matrix), "lowpass": name}
    return row


def symbols(filters: Iterable[Filter]) -> list[Laurent]:
    return [symbol(f) for f in filters]


def theta_of(bank: Bank) -> Laurent:
    return symbol(bank.theta) if bank.theta else ONE


def terms_of(bank: Bank) -> Terms:
    """What the identity takes: both sides' symbols, the factor or lattice, and theta."""
    return kind_of(bank).terms(sides_of(bank))


def sides_of(bank: Bank) -> Filters:
    return Filters(bank.synthesis, bank.analysis, bank.theta)


def kind_of(bank: Bank) -> Kind:
    """The one place where the three kinds of bank are told apart."""
    if bank.matrix:
        return Several(Lattice(bank.matrix))
    lattice = Lattice(((bank.dilation,),))
    return Rational(lattice) if bank.is_rational else Finite(lattice)


def residual(bank: Bank) -> fmpq:
    return largest_error(terms_of(bank))
