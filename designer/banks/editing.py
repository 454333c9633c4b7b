"""A bank's filters by role."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from designer.banks.bank import Bank
from designer.banks.filter import Filter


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
        part = getattr(bank, kind)
        if isinstance(part, Filter):
            filters[Role(kind)] = part
        elif part:
            filters |= {Role(kind, number): f for number, f in enumerate(part, 1)}
    return filters


def channels(bank: Bank) -> list[tuple[Role, Role]]:
    """The roles of each channel's synthesis and analysis filter, low-pass first."""
    stated = filters_of(bank)
    pairs = []
    for role in stated:
        if role.kind in ("lowpass", "highpass"):
            dual = Role(f"dual_{role.kind}", role.number)
            pairs.append((role, dual if dual in stated else role))
    return pairs


def with_filters(bank: Bank, changed: Mapping[Role, Filter]) -> Bank:
    """The bank with other filters in some roles."""
    filters = filters_of(bank) | dict(changed)
    highpass = tuple(f for role, f in filters.items() if role.kind == "highpass")
    dual_highpass = tuple(f for role, f in filters.items() if role.kind == "dual_highpass")
    return replace(
        bank,
        lowpass=filters[LOWPASS],
        highpass=highpass,
        theta=filters.get(THETA),
        dual_lowpass=filters.get(DUAL_LOWPASS),
        dual_highpass=dual_highpass,
    )
