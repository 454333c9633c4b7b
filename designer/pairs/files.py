"""Pairs in and out of files. The readers of banks find them, and raise `PairGiven`."""

import io
import json
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from designer.algebra.numbers import decimal
from designer.banks.bank import Bank
from designer.banks.dilations import is_integer
from designer.banks.editing import filters_of
from designer.banks.filter import Filter, symbol
from designer.errors import InputError, PairGiven, quoted
from designer.formats.banks.json_banks import json_readings
from designer.formats.banks.reading import Options, assumed_lines
from designer.formats.normalisation import rescaled
from designer.formats.writing.render import render
from designer.pairs.own import paired
from designer.pairs.pair import Pair

FORMATS = ("json", "csv", "npz", "mat", "latex", "c")
"""Those that hold both trees."""


@dataclass(frozen=True)
class PairReading:
    """A pair, and what was assumed to get it."""

    pair: Pair
    assumed: tuple[str, ...] = ()

    @property
    def source(self) -> bool:
        """The listeners to a bank's reading tell of it only if it has a source."""
        return bool(self.assumed)

    def lines(self) -> list[str]:
        return assumed_lines(self.assumed)


def pair_reading(given: PairGiven) -> PairReading:
    """The pair that was found in place of a bank."""
    if isinstance(given.found, Pair):
        return PairReading(given.found)
    if isinstance(given.found, list):
        pair, assumed = paired(given.found)
        of_trees = [line for reading in given.found for line in reading.assumed if "(--pick " not in line]
        return PairReading(pair, tuple(dict.fromkeys([*of_trees, *assumed])))
    assumed = []

    def read_tree(data: Any) -> Bank:
        if not isinstance(data, dict):
            raise InputError(f"a tree must be a bank, as a JSON object, not {quoted(data)}")
        [reading] = json_readings(data, Options())
        assumed.extend(reading.assumed)
        return reading.bank

    pair = Pair.from_json(given.found, read_tree)
    return PairReading(pair, tuple(dict.fromkeys(assumed)))


def tree_of(pair: Pair, number: object) -> Bank:
    """Tree 1 or 2, with a name that says so."""
    if not (is_integer(number) and number in (1, 2)):
        raise InputError(f"tree must be 1 or 2, not {quoted(number)}")
    tree = pair.trees[0] if number == 1 else pair.trees[1]
    return replace(tree, name=f"tree {number} of {pair.name or pair.id}")


def render_pair(pair: Pair, format: str = "json", normalisation: str = "1") -> bytes:
    """The content of a file with both trees, and with the low-pass sum that the normalisation names."""
    if format not in FORMATS:
        whole = ", ".join(FORMATS)
        raise InputError(f"a whole pair is written as {whole}; for {quoted(format)}, take each tree with --tree")
    if format in ("latex", "c"):
        return b"\n".join(render(tree_of(pair, number), format, normalisation) for number in (1, 2))
    if format == "json":
        trees = [json.loads(render(tree, "json", normalisation)) for tree in pair.trees]
        return json.dumps(pair.to_json() | {"trees": trees}, indent=1).replace("<", "\\u003c").encode() + b"\n"
    filters = {}
    for number, tree in enumerate(pair.trees, 1):
        for role, f in filters_of(rescaled(tree, "*", normalisation, normalisation)).items():
            filters[f"tree{number}_{role.key}"] = f
    if format == "csv":
        return _table(filters).encode()
    return _arrays(filters, format)


def _table(filters: dict[str, Filter]) -> str:
    symbols = [symbol(f) for f in filters.values()]
    lines = [",".join(["n", *filters])]
    for n in range(min(f.start for f in symbols), max(f.end for f in symbols) + 1):
        lines.append(",".join([str(n), *(decimal(f[n]) for f in symbols)]))
    return "\n".join([*lines, ""])


def _arrays(filters: dict[str, Filter], format: str) -> bytes:
    """Each filter's taps in doubles, and the power at which it starts."""
    variables: dict[str, Any] = {}
    for key, f in filters.items():
        variables[key] = f.to_numpy()
        variables[f"{key}_start"] = float(f.corner[0]) if format == "mat" else f.corner[0]
    stream = io.BytesIO()
    if format == "mat":
        from scipy.io import savemat

        savemat(stream, variables, oned_as="column")
    else:
        np.savez(stream, **variables)
    return stream.getvalue()
