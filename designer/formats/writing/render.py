"""A bank in each format. Data formats carry the exact bank beside their numbers, so that they read back the same."""

import io
import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from designer.algebra.numbers import decimal
from designer.banks.bank import Bank, dilation_of
from designer.banks.editing import filters_of
from designer.banks.filter import Filter, multivariate, require_one_variable, symbol
from designer.errors import InputError, naming, quoted
from designer.formats.banks.reading import finite_parts
from designer.formats.normalisation import rescaled
from designer.formats.writing.c import c_source
from designer.formats.writing.latex import latex_source
from designer.formats.writing.python import python_source
from designer.formats.writing.sources import doubles

SUFFIXES = {
    ".json": "json",
    ".csv": "csv",
    ".npz": "npz",
    ".mat": "mat",
    ".tex": "latex",
    ".py": "python",
    ".c": "c",
    ".h": "c",
}
BINARY = ("npz", "mat")


def render(bank: Bank, format: str = "json", normalisation: str = "1") -> bytes:
    """The content of a file, with the low-pass sum that the normalisation names."""
    if format not in WRITERS:
        raise InputError(f"format must be one of {', '.join(WRITERS)}, not {quoted(format)}")
    content = WRITERS[format](bank, rescaled(bank, "*", normalisation, normalisation), str(normalisation))
    return content if isinstance(content, bytes) else content.encode(errors="replace")


def format_of(path: Any) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in SUFFIXES:
        advice = f"end it in one of {' '.join(SUFFIXES)}, or give `export` a --format"
        raise InputError(f"cannot tell the format from the name {quoted(str(path), 200)}; {advice}")
    return SUFFIXES[suffix]


def _json(bank: Bank, scaled: Bank, normalisation: str) -> str:
    data = scaled.to_json() | (
        {} if normalisation == "1" else {"normalisation": normalisation, "exact": bank.to_json()}
    )
    return json.dumps(data, indent=1).replace("<", "\\u003c") + "\n"


def _exact(bank: Bank) -> str:
    """The bank as JSON with | for its commas, so that no spreadsheet splits the line or finds a formula in it."""

    def escaped(string: re.Match[str]) -> str:
        return re.sub(r"[,;|=<]", lambda match: f"\\u{ord(match[0]):04x}", string[0])

    return re.sub(r'"(?:[^"\\]|\\.)*"', escaped, json.dumps(bank.to_json(), separators=(",", ":"))).replace(",", "|")


def _parts(bank: Bank) -> dict[str, Filter]:
    return dict(finite_parts({role.key: f for role, f in filters_of(bank).items()}))


def _sos(bank: Bank, scaled: Bank, normalisation: str) -> str:
    from designer.formats.writing.sections import sections

    require_one_variable(bank.dimension, "the format sos")
    filters = {}
    for role, f in filters_of(scaled).items():
        with naming(str(role)):
            filters[role.key] = sections(f)
    data = {"dilation": bank.dilation, "normalisation": normalisation, "filters": filters, "bank": bank.to_json()}
    return json.dumps(data, indent=1).replace("<", "\\u003c") + "\n"


def _csv(bank: Bank, scaled: Bank, normalisation: str) -> str:
    filters = {key: multivariate(f) for key, f in _parts(scaled).items()}
    points = sorted({n for f in filters.values() for n in f.taps})
    if bank.matrix:
        index = [f"n{axis + 1}" for axis in range(bank.dimension)]
        dilation = " / ".join(" ".join(map(str, row)) for row in bank.matrix)
    else:
        index = ["n"]
        dilation = str(bank.dilation)
        points = [(n,) for n in range(points[0][0], points[-1][0] + 1)]
    rows = [
        [*map(str, n), *(re.sub(r"(\.[0-9]*?)0+(?=e|$)", r"\1", decimal(f[n])) for f in filters.values())]
        for n in points
    ]
    table = [re.sub(r"\.(?=[e,]|$)", ".0", ",".join(row)) for row in ([*index, *filters], *rows)]
    # Comments come last, where they disturb the fewest readers.
    comments = [f"dilation: {dilation}", f"normalisation: {normalisation}", f"exact: {_exact(bank)}"]
    return "\n".join([*table, *(f"# {comment}" for comment in comments), ""])


def _variables(bank: Bank, scaled: Bank, normalisation: str, number: type) -> dict[str, Any]:
    import numpy as np

    variables: dict[str, Any] = {
        "format": number(bank.to_json()["format"]),
        "dilation": np.array(dilation_of(bank), number),
        "normalisation": normalisation,
    }
    for key, f in _parts(scaled).items():
        variables |= {key: doubles(f), f"{key}_start": np.array(f.start, number)}
    named = {"name": bank.name.encode(errors="replace").decode()} if bank.name else {}
    return variables | named | {"exact": json.dumps(bank.to_json()).replace("|", "\\u007c")}


def _npz(bank: Bank, scaled: Bank, normalisation: str) -> bytes:
    import numpy as np

    np.savez(stream := io.BytesIO(), **_variables(bank, scaled, normalisation, int))
    return stream.getvalue()


def _mat(bank: Bank, scaled: Bank, normalisation: str) -> bytes:
    from scipy.io import savemat

    # Doubles, since MATLAB's integers round whatever they touch; and no variable that hides its `format` command.
    variables = _variables(bank, scaled, normalisation, float)
    variables["format_version"] = variables.pop("format")
    if name := variables.get("name"):
        # Octave reads as many bytes as there are characters.
        variables["name"] = name.ljust(len(name.encode()))
    if not (bank.theta or bank.matrix or bank.is_rational):
        variables["ltfat"] = _ltfat(rescaled(bank, "*", "sqrt", "sqrt"))
    savemat(stream := io.BytesIO(), variables, oned_as="column")
    return stream.getvalue()


def _ltfat(bank: Bank) -> dict[str, Any]:
    """What LTFAT's fwtinit returns, field for field. Its filters share one window, which holds z^0."""
    import numpy as np

    filters = [symbol(f) for f in (*bank.synthesis, *bank.analysis)]
    powers = range(min(0, *(f.start for f in filters)), max(0, *(f.end for f in filters)) + 1)
    cells = np.array([{"h": np.array([float(f[n]) for n in powers]), "offset": float(powers[0])} for f in filters])
    synthesis, analysis = np.split(cells, 2)
    hops = np.full(len(synthesis), float(bank.dilation))
    return {"origArgs": np.empty((0, 0), object), "wprefix": "wfilt_", "h": analysis, "g": synthesis, "a": hops}


WRITERS: dict[str, Callable[[Bank, Bank, str], str | bytes]] = {
    "json": _json,
    "csv": _csv,
    "npz": _npz,
    "mat": _mat,
    "latex": latex_source,
    "python": python_source,
    "c": c_source,
    "sos": _sos,
}
