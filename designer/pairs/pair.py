"""The pair, and its JSON form (format 1)."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, ClassVar

from designer.algebra.numbers import decimal
from designer.banks.bank import Bank, without_unit_theta
from designer.banks.filter import symbol
from designer.banks.summary import counted, least
from designer.errors import PAIR_KIND, InputError, naming, quoted
from designer.forks import cached_property
from designer.mending.validity import is_valid
from designer.pairs.leakage import Side, delay_between, measured
from designer.pairs.swing import swing

FORMAT = 1
MAX_TAPS = 128
MAX_GENERATORS = 8
_MAX_OFFSET = 1000

_LABELS = ("name", "source", "note")

# A pair that is given by name is read anew for each transform.
_measured = lru_cache(maxsize=64)(measured)


@dataclass(frozen=True)
class Pair:
    """A dual tree: two dyadic banks of finite filters in one variable, with equally many generators.

    Generator l of the first tree is paired with generator l of the second, at the offsets that their filters state.
    A Pair need not be valid, nor nearly a Hilbert pair; `properties` measures it.

    Parameters
    ----------
    trees : two Banks
        The first gives the real parts of the complex framelets, and the second the imaginary parts.
    name, source, note : str, optional
        Your own words, which change neither the id nor equality.

    Examples
    --------
    >>> import designer
    >>> Pair(designer.load("pair-3-10").trees).label
    'orthogonal dual tree, 3 moments, length 10, leakage 5.37e-06'
    """

    trees: tuple[Bank, Bank]
    name: str | None = field(default=None, compare=False)
    source: str | None = field(default=None, compare=False)
    note: str | None = field(default=None, compare=False)

    # As of each tree.
    dimension: ClassVar[int] = 1
    dilation: ClassVar[int] = 2
    matrix: ClassVar[None] = None

    def __post_init__(self) -> None:
        trees = self.trees
        if not isinstance(trees, list | tuple) or len(trees) != 2 or not all(isinstance(t, Bank) for t in trees):
            raise InputError(f"trees must be two Banks, such as designer.load gives, not {quoted(trees)}")
        vars(self)["trees"] = tuple(map(without_unit_theta, trees))
        for number, tree in enumerate(self.trees, 1):
            with naming(f"tree {number}"):
                _check_tree(tree)
        first, second = (len(tree.highpass) for tree in trees)
        if first != second:
            raise InputError(f"the trees must have equally many generators, not {first} and {second}")
        for key in _LABELS:
            text = getattr(self, key)
            if not isinstance(text, str | None):
                raise InputError(f"{key} must be text, not {quoted(text)}")

    @property
    def generators(self) -> int:
        """Of each tree."""
        return len(self.trees[0].highpass)

    @property
    def length(self) -> int:
        """The length of the longest filter of either tree."""
        return max(tree.length for tree in self.trees)

    @cached_property
    def id(self) -> str:
        """A hash of every filter's offset, and of its taps to 30 digits."""
        written = []
        for tree in self.trees:
            for f in (*tree.synthesis, *tree.analysis):
                written.append((f.start, [decimal(tap, 30) for tap in symbol(f)]))
        return hashlib.sha256(repr(written).encode()).hexdigest()[:12]

    @property
    def properties(self) -> dict[str, Any]:
        """Each generator's `leakage` and `peak`, the `swing`, the second tree's `delay`, and the worse tree's figures.

        Those are `residual`, `moments` and `sobolev`. The leakage is numerical. A figure that is not settled is None.
        """
        return deepcopy(self._properties)

    @cached_property
    def _properties(self) -> dict[str, Any]:
        first, second = self.trees
        report: dict[str, Any] = dict(_measured(first.synthesis, second.synthesis))
        if not self._is_tight:
            dual = _measured(first.analysis, second.analysis)
            report |= {f"dual_{key}": value for key, value in dual.items()}
        report["swing"] = swing(first.analysis, second.analysis)
        report["delay"] = delay_between(first.lowpass, second.lowpass)
        both = [first.properties, second.properties]
        report["residual"] = max(each["residual"] for each in both)
        report["moments"] = least([least(each["vanishing_moments"]) for each in both])
        exponents = [each["sobolev"] for each in both]
        report["sobolev"] = None
        if None not in exponents:
            report["sobolev"] = min(exponents)
        return report

    @property
    def _is_tight(self) -> bool:
        return all(tree.analysis == tree.synthesis for tree in self.trees)

    @property
    def leakage(self) -> float | None:
        """The largest leakage of a generator, on the synthesis side."""
        first, second = self.trees
        return _largest_leakage(first.synthesis, second.synthesis)

    @property
    def label(self) -> str:
        """What kind of pair it is, in a few words that come from its measured properties."""
        if not all(map(is_valid, self.trees)):
            parts = ["dual tree that is not valid"]
        elif not self._is_tight:
            parts = ["dual tree with dual filters"]
        elif self.generators == 1:
            parts = ["orthogonal dual tree"]
        elif self.generators == 2:
            parts = ["double-density dual tree"]
        else:
            parts = [f"dual tree with {self.generators} generators"]
        if self._properties["moments"] is not None:
            parts.append(counted(self._properties["moments"], "moment"))
        parts.append(f"length {self.length}")
        if self.leakage is not None:
            parts.append(f"leakage {figure_text(self.leakage)}")
        return ", ".join(parts)

    def __repr__(self) -> str:
        if self.name:
            return f"<Pair {self.id} {quoted(self.name)}: {self.label}>"
        return f"<Pair {self.id}: {self.label}>"

    def _repr_html_(self) -> str:
        from designer.pairs.text import pair_html

        return pair_html(self)

    def to_json(self) -> dict[str, Any]:
        """The pair as its file holds it."""
        data: dict[str, Any] = {"kind": PAIR_KIND, "format": FORMAT}
        for key in _LABELS:
            if getattr(self, key) is not None:
                data[key] = getattr(self, key)
        data["trees"] = [tree.to_json() for tree in self.trees]
        return data

    @classmethod
    def from_json(cls, data: object, read_tree: Callable[[Any], Bank] = Bank.from_json) -> Pair:
        """The pair of a JSON object. Keys that are not part of the format are ignored."""
        if not isinstance(data, dict) or data.get("kind") != PAIR_KIND:
            raise InputError(f'a pair must be a JSON object whose "kind" is "{PAIR_KIND}", not {quoted(data)}')
        version = data.get("format", FORMAT)
        if version != FORMAT:
            raise InputError(f"the pair has format {quoted(version)}; this release reads format {FORMAT}")
        trees = data.get("trees")
        if not isinstance(trees, list) or len(trees) != 2:
            raise InputError('a pair must have "trees", a list of two banks')
        with naming("tree 1"):
            first = read_tree(trees[0])
        with naming("tree 2"):
            second = read_tree(trees[1])
        return cls((first, second), *(data.get(key) for key in _LABELS))


def worst_leakage(pair: Pair) -> float | None:
    """Of both sides. `decompose` runs the analysis side."""
    first, second = pair.trees
    return _largest([pair.leakage, _largest_leakage(first.analysis, second.analysis)])


def _largest_leakage(first: Side, second: Side) -> float | None:
    return _largest(_measured(first, second)["leakage"])


def _largest(figures: list[float | None]) -> float | None:
    """None unless all are settled."""
    if None in figures:
        return None
    return max(filter(None, figures))


def figure_text(value: float | None) -> str:
    """A leakage or a peak, with the digits that it has.

    >>> figure_text(2.4e-05), figure_text(0.0104), figure_text(None)
    ('2.4e-05', '1.04e-02', 'not settled')
    """
    if value is None:
        return "not settled"
    digits, exponent = f"{value:.2e}".split("e")
    return f"{digits.rstrip('0').rstrip('.')}e{exponent}"


def _check_tree(tree: Bank) -> None:
    if tree.dimension > 1 or tree.dilation != 2:
        raise InputError("a tree must have one variable and dilation 2")
    if tree.is_rational or tree.theta:
        raise InputError("a tree must have finite filters and no theta")
    if tree.length > MAX_TAPS or len(tree.highpass) > MAX_GENERATORS:
        raise InputError(f"a tree may have at most {MAX_GENERATORS} generators, and {MAX_TAPS} taps in a filter")
    for side in (tree.synthesis, tree.analysis):
        if not all(f.taps for f in side):
            raise InputError("a high-pass filter has no non-zero tap, so it cannot be paired")
        if any(abs(f.corner[0]) > _MAX_OFFSET for f in side):
            raise InputError(f"a tree's filters must start within {_MAX_OFFSET} samples of 0")
        taps = side[0].to_numpy()
        if abs(taps.sum()) * MAX_TAPS <= abs(taps).max():
            raise InputError("the low-pass taps sum to about 0, so there is no refinable function")
