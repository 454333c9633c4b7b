"""The table of methods, and `construct`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from designer.algebra.laurent import Laurent
from designer.algebra.quotients import Quotient
from designer.banks.bank import Bank
from designer.banks.dilations import is_integer
from designer.banks.filter import Filter
from designer.banks.masks.line import NAMES
from designer.banks.spec import MAX_DILATION
from designer.constructions import biframes, dual_pairs, petukhov, recursive, tight_frames
from designer.constructions.design import Construction, caveat
from designer.constructions.parameters import Parameter
from designer.constructions.virtual_components import virtual_components
from designer.errors import InputError, quoted
from designer.mending.digits import PrintedTaps
from designer.mending.restoration.line import DefectKind, Needs, restored
from designer.mending.restoration.rational import restored_mask, scaled_mask
from designer.proofs.existence import ACCURACY

MAX_ORDER = 64

_FRAMELETS = "I. Daubechies, B. Han, A. Ron and Z. Shen, Framelets: MRA-based constructions of wavelet frames (2003)"
_EXPLICIT = "A. Petukhov, Explicit construction of framelets (preprint, 2000)"
_SYMMETRIC = "A. Petukhov, Symmetric framelets (preprint, 2000)"
_CHUI_HE = "C. K. Chui and W. He, Compactly supported tight frames associated with refinable functions (2000)"
_PAIRS = "I. Daubechies and B. Han, Pairs of dual wavelet frames from any two refinable functions (2004)"
_VIRTUAL = "M.-J. Lai and A. Petukhov, Method of virtual components for constructing wavelet frames (preprint, 2004)"


@dataclass(frozen=True)
class Method:
    summary: str
    paper: str
    build: Callable[..., Construction]
    parameters: tuple[Parameter, ...]
    defect: DefectKind = "any"
    """What the method needs of its mask's QMF defect."""


def _integer(
    name: str, help: str, low: int, high: int, default: int | None = None, required: bool = False
) -> Parameter:
    return Parameter(name, "integer", help, required, default, (low, high))


def _moments(help: str, low: int = 1) -> Parameter:
    return _integer("moments", f"{help} (default: the most)", low, MAX_ORDER)


_ORDER = _integer("order", "the order M of the spline", 1, MAX_ORDER, required=True)
_DEGREE = _integer("degree", "the L of the pseudo-spline (M, L), below M", 0, MAX_ORDER - 1, required=True)
_LOWPASS = Parameter("lowpass", "mask", f"the low-pass filter: {NAMES}, a file, or a bank", required=True)
_DUAL_LOWPASS = Parameter("dual_lowpass", "mask", "the analysis side's low-pass filter (default: the same)")
_DILATION = _integer("dilation", "the dilation", 2, MAX_DILATION, 2)
_GENERATORS = _integer("generators", "the number of high-pass filters", 2, 3, 3)
_MOMENTS = _moments("the synthesis side's vanishing moments")
_DUAL_MOMENTS = replace(_moments("the analysis side's vanishing moments"), name="dual_moments")
_EXTRA = _integer("extra_moments", "N: the first analysis filter and the later synthesis ones get 2N more", 0, 16, 0)
_TWO_MASKS = (_LOWPASS, _DUAL_LOWPASS, _DILATION)

METHODS = {
    "ron-shen": Method("tight spline frame with M symmetric generators", _FRAMELETS, tight_frames.ron_shen, (_ORDER,)),
    "pseudospline": Method(
        "tight pseudo-spline frame of type I, II or III",
        _FRAMELETS,
        tight_frames.pseudospline,
        (_ORDER, _DEGREE, _integer("type", "1 and 2 have three generators; 3 has two, and a theta", 1, 3, 1)),
    ),
    "oep": Method(
        "tight OEP frame with three or two generators, from a B-spline or another mask",
        _FRAMELETS,
        tight_frames.oep,
        (_LOWPASS, _moments("the vanishing moments"), _GENERATORS),
    ),
    "oep-to-uep": Method(
        "the same framelets as a tight OEP bank, with rational masks and no theta",
        _FRAMELETS,
        recursive.oep_to_uep,
        (Parameter("bank", "bank", "a tight bank with a positive theta", required=True),),
    ),
    "pseudospline-biframe": Method(
        "symmetric bi-frame from a split pseudo-spline",
        _FRAMELETS,
        biframes.pseudospline_biframe,
        (_ORDER, _DEGREE, _integer("type", "1 has three generators; 2 has one for each binomial term", 1, 2, 1)),
    ),
    "spline-biframe": Method(
        "symmetric spline bi-frame with two short analysis filters",
        _FRAMELETS,
        biframes.spline_biframe,
        (_ORDER, _MOMENTS),
    ),
    "biframe": Method(
        "bi-frame with three or two generators from any two dyadic masks",
        _FRAMELETS,
        biframes.biframe,
        (_LOWPASS, _DUAL_LOWPASS, _MOMENTS, _DUAL_MOMENTS, _GENERATORS),
    ),
    "tight": Method(
        "two framelets for any sub-QMF mask, finite or rational",
        _EXPLICIT,
        petukhov.short_tight,
        (
            replace(_LOWPASS, help=f"the low-pass filter: butterworth:N, {NAMES}, a file, or a bank", rational=True),
            _DILATION,
        ),
        "nonnegative",
    ),
    "mep": Method("dual filter banks with no theta from any two masks", _EXPLICIT, petukhov.mep, _TWO_MASKS),
    "symmetric": Method(
        "two symmetric framelets, where Petukhov's criterion holds",
        _SYMMETRIC,
        petukhov.symmetric,
        (_LOWPASS,),
        "square",
    ),
    "symmetric-family": Method(
        "the masks of up to 6 taps that meet the criterion, with their framelets",
        _SYMMETRIC,
        petukhov.symmetric_family,
        (
            _integer("length", "the mask's taps", 2, 6, required=True),
            Parameter("beta", "number", "the second tap (length 4, or length 6 with middle taps of 0)"),
            Parameter("gamma", "number", "the middle taps (length 6)"),
            _integer("branch", "1 for the + root, 2 for the - root (length 5, or with gamma)", 1, 2),
        ),
    ),
    "chui-he": Method(
        "three symmetric framelets for any symmetric sub-QMF mask",
        _CHUI_HE,
        petukhov.chui_he,
        (_LOWPASS,),
        "nonnegative",
    ),
    "dual-pair": Method(
        "dual frames with d generators from any two masks and any dilation d",
        _PAIRS,
        dual_pairs.dual_pair,
        (
            *_TWO_MASKS,
            _moments("n in the synthesis filters (1 - z)^n g c", 0),
            _DUAL_MOMENTS,
            Parameter("g", "filter", "the synthesis filters' common factor (default: 1)"),
            Parameter("c", "filters", "their d own factors (default: 1, z, ..., z^(d-1))"),
            _EXTRA,
        ),
    ),
    "symmetric-dual-pair": Method(
        "the same, with every framelet symmetric about one point",
        _PAIRS,
        dual_pairs.symmetric_dual_pair,
        (
            *_TWO_MASKS,
            _MOMENTS,
            _DUAL_MOMENTS,
            _EXTRA,
            _integer("shift", "J: that point is J/2 from the refinable function's centre", -64, 64, 0),
        ),
    ),
    "single-wavelet": Method(
        "a frame that one wavelet generates, and a dual",
        _PAIRS,
        dual_pairs.single_wavelet,
        (
            _LOWPASS,
            replace(
                _DUAL_LOWPASS, help="the analysis side's low-pass filter (default: the least B-spline that serves)"
            ),
            _DILATION,
            Parameter("g", "filter", "the wavelet's filter, with a vanishing moment", required=True),
            _DUAL_MOMENTS,
        ),
    ),
    "virtual-components": Method(
        "a bank's dual, corrected to the most vanishing moments",
        _VIRTUAL,
        virtual_components,
        (
            Parameter("bank", "bank", "the bank whose synthesis side is kept", required=True),
            _moments("the analysis side's vanishing moments"),
            Parameter("free", "filters", "one free filter for each virtual component (default: 0)"),
        ),
    ),
}


def construct(method: str, **parameters: Any) -> Bank:
    """A bank built by a published method, checked against the identity. Raises InputError where the method fails.

    >>> construct("ron-shen", order=2).highpass[0].taps
    ('1/4', '-1/2', '1/4')
    """
    values, entry = read_parameters(method, parameters), METHODS[method]
    notes, doubt = [], ""
    for key in [p.name for p in entry.parameters if p.kind == "mask" and values[p.name]]:
        written, true = _true_mask(values[key], values.get("dilation", 2), entry.defect)
        values[key] = true or written
        if true is None:
            doubt = f" (this is about the taps of {key} as written; no true filter was found near them)"
        elif (moved := (true - written).peak()) > ACCURACY:
            what, whose = ("response", "its taps'") if isinstance(true, Quotient) else ("taps", "their")
            notes.append(f"The {what} of {key} moved by up to {float(moved):.1e}, to undo {whose} rounding.")
    try:
        design = entry.build(**values)
    except ArithmeticError as error:
        raise InputError(f"{method} cannot be carried out on this input: {error}{doubt}") from None
    except InputError as error:
        raise InputError(f"{error}{doubt}") from None
    bank = design.bank()
    note = " ".join(filter(None, [caveat(bank), *notes]))
    return replace(bank, name=_name(method, parameters), source=f"{entry.paper}, {design.place}", note=note or None)


def _true_mask(given: PrintedTaps | Filter | Quotient, dilation: int, defect: DefectKind) -> tuple[Any, Any]:
    """The mask as it was written, and the true one that it stands for, if that is found."""
    if isinstance(given, PrintedTaps):
        return given.symbol, _true_taps(given, dilation, defect)
    return (scaled_mask(given), restored_mask(given, dilation)) if isinstance(given, Filter) else (given, given)


def _true_taps(table: PrintedTaps, dilation: int, defect: DefectKind) -> Laurent | None:
    if table.looks_exact:
        return table.symbol
    if fractions := table.fractions():
        return fractions
    demand = Needs((1,), symmetric=defect == "square", flatness=2, defect=defect)
    filters = restored([table], dilation, demand)
    return filters[0] if filters else None


def read_parameters(method: str, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Every parameter of the method, checked and converted, with defaults for those that are absent or None."""
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"unknown method {quoted(method)}; the methods are {', '.join(METHODS)}")
    known = {p.name: p for p in METHODS[method].parameters}
    if unknown := [key for key in parameters if key not in known]:
        raise InputError(f"{method} has no parameter {quoted(unknown[0])}; it takes {', '.join(known)}")
    given = {key: value for key, value in parameters.items() if value is not None}
    if missing := [p.name for p in known.values() if p.required and p.name not in given]:
        raise InputError(f"{method} needs {' and '.join(missing)}")
    dilation = _DILATION.read(given.get("dilation", 2), 2)
    return {key: p.read(given[key], dilation) if key in given else p.default for key, p in known.items()}


def _name(method: str, parameters: Mapping[str, Any]) -> str | None:
    """The recipe, such as "ron-shen order=4", if it can be written in full. Defaults are left out."""
    given = {
        p.name: value for p in METHODS[method].parameters if (value := parameters.get(p.name)) not in (None, p.default)
    }
    words = {key: value.id if isinstance(value, Bank) else value for key, value in given.items()}
    if not all(isinstance(word, str | float) or is_integer(word) for word in words.values()):
        return None
    return " ".join([method, *(f"{key}={''.join(str(word).split())}" for key, word in words.items())])
