"""The bank, and its JSON form (formats 1 and 2)."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import Any

from flint import fmpq

from designer.algebra.lattice import Lattice, Matrix
from designer.algebra.laurent import ONE, Laurent
from designer.algebra.quotients import Quotient
from designer.algebra.symbols import Polynomial
from designer.banks.dilations import check_dilation, matrix_of, read_dilation
from designer.banks.filter import Filter, filter_of, symbol
from designer.banks.identity import Terms, largest_error
from designer.banks.kinds.lattice import Several
from designer.banks.kinds.line import Finite
from designer.banks.kinds.protocol import Kind, Sides
from designer.banks.kinds.rational import Rational
from designer.banks.properties import measure
from designer.banks.summary import label_of, summary
from designer.banks.tap_text import as_lists
from designer.errors import InputError, quoted
from designer.forks import cached_property
from designer.shown import ShownInNotebooks

FORMATS = (1, 2)
"""A bank that format 1 can hold is written in format 1."""
MAX_GENERATORS = 512
MAX_POLES = 1024
"""Of a rational bank's distinct denominators together, each pole counted with its aliases."""

_LABELS = ("name", "source", "note")
_SINGLE_FILTERS = ("lowpass", "theta", "dual_lowpass")


@dataclass(frozen=True)
class Bank(ShownInNotebooks):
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
        self._set(highpass=tuple(self.highpass))
        self._set(dual_highpass=tuple(self.dual_highpass or ()) or None)
        self._settle_dilation()
        self._check_filters()
        for key in _LABELS:
            text = getattr(self, key)
            if not isinstance(text, str | None):
                raise InputError(f"{key} must be text, not {quoted(text)}")

    def _set(self, **values: object) -> None:
        """A bank is frozen once it is made."""
        vars(self).update(values)

    def _settle_dilation(self) -> None:
        """In several variables the dilation becomes `matrix`, and `dilation` its |det|."""
        dimensions = {f.dimension for f in sides_of(self).distinct}
        if len(dimensions) > 1:
            raise InputError(f"some filters have {min(dimensions)} variable(s), and others {max(dimensions)}")
        dilation = read_dilation(self.dilation)
        if not isinstance(dilation, tuple) and self.matrix:
            dilation = self.matrix
        matrix = None
        if self.dimension > 1 or isinstance(dilation, tuple):
            matrix = matrix_of(dilation, self.dimension)
            dilation = abs(Lattice(matrix))
        check_dilation(dilation)
        self._set(dilation=int(dilation), matrix=matrix)

    def _check_filters(self) -> None:
        """There must be neither too few nor too many, and those that a bank cannot do without must not be zero."""
        if not 1 <= len(self.highpass) <= MAX_GENERATORS:
            raise InputError(f"a bank needs from 1 to {MAX_GENERATORS} high-pass filters, not {len(self.highpass)}")
        if self.dual_highpass and len(self.dual_highpass) != len(self.highpass):
            raise InputError(f"highpass has {len(self.highpass)} filters, dual_highpass {len(self.dual_highpass)}")
        poles = self.dilation * sum(f.length - 1 for f in self._denominators)
        if poles > MAX_POLES:
            raise InputError(f"the denominators have {poles} poles, their aliases included; the limit is {MAX_POLES}")
        for key in _SINGLE_FILTERS:
            f = getattr(self, key)
            if f is not None and not f.taps:
                raise InputError(f"{key} has no non-zero tap")
        for _, *highpass in (self.synthesis, self.analysis):
            if not any(f.taps for f in highpass):
                raise InputError("the high-pass filters have no non-zero tap")

    @cached_property
    def _denominators(self) -> set[Filter]:
        return {f.denominator for f in sides_of(self).distinct if f.denominator}

    @property
    def dimension(self) -> int:
        """The number of variables."""
        return self.lowpass.dimension

    @property
    def is_rational(self) -> bool:
        """Whether any filter has a denominator."""
        return bool(self._denominators)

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
        name = f" {quoted(self.name)}" if self.name else ""
        return f"<Bank {self.id}{name}: {self.label}>"

    def to_json(self) -> dict[str, Any]:
        """The bank in the oldest format that can hold it."""
        data: dict[str, Any] = {"format": kind_of(self).format}
        for key in _LABELS:
            if getattr(self, key) is not None:
                data[key] = getattr(self, key)
        data["dilation"] = as_lists(dilation_of(self))
        for key in ("lowpass", "highpass", "theta", "dual_lowpass", "dual_highpass"):
            part = getattr(self, key)
            if isinstance(part, Filter):
                data[key] = part.to_json()
            elif part:
                data[key] = [f.to_json() for f in part]
        return data

    @classmethod
    def from_json(cls, data: object) -> Bank:
        """The bank of a JSON object in any released format."""
        if not isinstance(data, dict):
            raise InputError(f"a bank must be a JSON object, not {quoted(data)}")
        version = data.get("format", 1)
        if version not in FORMATS:
            raise InputError(f"the bank has format {quoted(version)}; this release reads formats 1 and 2")
        for key in ("dilation", "lowpass", "highpass"):
            if data.get(key) is None:
                raise InputError(f'the bank has no "{key}"')
        parts: dict[str, Any] = {key: data.get(key) for key in ("dilation", *_LABELS)}
        for key in _SINGLE_FILTERS:
            if data.get(key) is not None:
                parts[key] = Filter.from_json(data[key], key)
        for key in ("highpass", "dual_highpass"):
            filters = data.get(key) or []
            if not isinstance(filters, list):
                raise InputError(f"{key} must be a list of filters")
            parts[key] = [Filter.from_json(f, f"{key} {i}") for i, f in enumerate(filters, 1)]
        return cls(**parts)


def bank_of(
    synthesis: Sequence[Polynomial | Quotient],
    dilation: Any = 2,
    theta: Polynomial = ONE,
    analysis: Sequence[Polynomial | Quotient] | None = None,
    **labels: Any,
) -> Bank:
    """The bank of symbols that are exact or right to NOISE, each side with its low-pass filter first."""
    lowpass, *highpass = [filter_of(f) for f in synthesis]
    parts: dict[str, Any] = {}
    if (theta - 1).cleaned():
        parts["theta"] = filter_of(theta)
    if analysis:
        parts["dual_lowpass"], *parts["dual_highpass"] = [filter_of(f) for f in analysis]
    return Bank(lowpass, tuple(highpass), dilation, **parts, **labels)


def summary_of(bank: Bank) -> dict[str, Any]:
    """What kind of bank it is, as the catalog's columns say it."""
    has_theta = bank.theta is not None and (bank.theta.length > 1 or bank.theta.denominator is not None)
    is_tight = bank.analysis == bank.synthesis
    properties = bank.properties
    row = summary(properties, bank.dilation, is_tight, has_theta)
    return row | kind_of(bank).columns(bank.lowpass, properties)


def symbols(filters: Iterable[Filter]) -> list[Laurent]:
    return [symbol(f) for f in filters]


def theta_of(bank: Bank) -> Laurent:
    if bank.theta:
        return symbol(bank.theta)
    return ONE


def without_unit_theta(bank: Bank) -> Bank:
    """A theta of 1 is no theta. An export to C always writes one."""
    kind = kind_of(bank)
    if bank.theta and not kind.symbol(bank.theta) - kind.symbol(kind.unit):
        return replace(bank, theta=None)
    return bank


def terms_of(bank: Bank) -> Terms:
    """What the identity takes: both sides' symbols, the factor or lattice, and theta."""
    return kind_of(bank).terms(sides_of(bank))


def sides_of(bank: Bank) -> Sides:
    return Sides(bank.synthesis, bank.analysis, bank.theta)


def kind_of(bank: Bank) -> Kind:
    """The one place where the three kinds of bank are told apart."""
    lattice = lattice_of(bank)
    if bank.is_rational:
        return Rational(lattice)
    return finite_kind(lattice)


def finite_kind(lattice: Lattice) -> Kind:
    if lattice.dimension > 1:
        return Several(lattice)
    return Finite(lattice)


def lattice_of(bank: Bank) -> Lattice:
    """The points that downsampling keeps. In one variable its matrix is 1 x 1."""
    return Lattice(bank.matrix or ((bank.dilation,),))


def dilation_of(bank: Bank) -> int | Matrix:
    """As files and options state it: a factor in one variable, and a matrix in several."""
    return bank.matrix or bank.dilation


def residual(bank: Bank) -> fmpq:
    return largest_error(terms_of(bank))
