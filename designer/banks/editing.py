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
