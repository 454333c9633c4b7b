"""A bank's filters by role, and changes that keep the digits that a tap was given with."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

from designer.algebra import expressions
from designer.algebra.closed_forms import closed_form
from designer.banks.bank import Bank, Filter
from designer.banks.validity import is_exact


class Role(NamedTuple):
    """A place in a bank: a key of format 1 and, for a high-pass filter, its number from 1."""

    kind: str
    number: int = 0

    @property
    def key(self) -> str:
        """As a column or a variable: dual_highpass_2."""
        return f"{self.kind}_{self.number}" if self.number else self.kind

    def __str__(self) -> str:
        return self.key.replace("_", " ").replace("pass", "-pass")


LOWPASS, THETA, DUAL_LOWPASS = Role("lowpass"), Role("theta"), Role("dual_lowpass")
KINDS = ("lowpass", "highpass", "theta", "dual_lowpass", "dual_highpass")


def filters_of(bank: Bank) -> dict[Role, Filter]:
    """The filters that the bank states, in the order of format 1."""
    filters = {}
    for kind in KINDS:
        if isinstance(part := getattr(bank, kind), Filter):
            filters[Role(kind)] = part
        else:
            filters |= {Role(kind, number): f for number, f in enumerate(part or (), 1)}
    return filters


def channels(bank: Bank) -> list[tuple[Role, Role]]:
    """The roles of each channel's synthesis and analysis filter, low-pass first."""
    dual = "dual_highpass" if bank.dual_highpass else "highpass"
    highpass = [(Role("highpass", i), Role(dual, i)) for i in range(1, len(bank.highpass) + 1)]
    return [(LOWPASS, DUAL_LOWPASS if bank.dual_lowpass else LOWPASS), *highpass]


def with_filters(bank: Bank, changed: Mapping[Role, Filter]) -> Bank:
    filters = filters_of(bank) | dict(changed)
    return replace(
        bank,
        lowpass=filters[LOWPASS],
        highpass=tuple(f for role, f in filters.items() if role.kind == "highpass"),
        theta=filters.get(THETA),
        dual_lowpass=filters.get(DUAL_LOWPASS),
        dual_highpass=tuple(f for role, f in filters.items() if role.kind == "dual_highpass"),
    )


def map_taps(f: Filter, change: Callable[[str], str]) -> Filter:
    return Filter(f.start, tuple(map(change, f.taps)))


def scaled(tap: str, factor: str) -> str:
    """A tap times or over a number. A rounded decimal stays in sight, since the tolerance follows its digits.

    >>> scaled("1/2", "/sqrt(2)"), scaled("-0.1294", "/sqrt(2)"), scaled("-0.1294/sqrt(2)", "*sqrt(2)")
    ('sqrt(2)/4', '-0.1294/sqrt(2)', '-0.1294')
    """
    inverse = {"*": "/", "/": "*"}[factor[0]] + factor[1:]
    if _is_sum(tap):
        product = f"({tap}){factor}"
    else:
        product = tap.removesuffix(inverse) if tap.endswith(inverse) and "**" not in tap else tap + factor
    return (is_exact(product) and closed_form(expressions.value(product))) or product


def negated(tap: str) -> str:
    if _is_sum(tap):
        return f"-({tap})"
    return tap[1:] if tap.startswith("-") else "-" + tap.removeprefix("+") if expressions.value(tap) else tap


def _is_sum(tap: str) -> bool:
    tree = expressions.parse(tap)
    return tree[0] in ("+", "-") and tree[1] != ("number", 0)
