"""What the readers share: the options that settle a doubt, and a bank with what was assumed to get it."""

from dataclasses import dataclass, replace

from designer.algebra.numbers import rational
from designer.banks.bank import Bank, check_dilation, symbol
from designer.banks.editing import KINDS, filters_of, with_filters
from designer.errors import InputError, quoted
from designer.formats.normalisation import lowpass_sum

LAYOUTS = ("columns", "rows")
ROLES = (*KINDS, "index", "ignore")


@dataclass(frozen=True)
class Options:
    """What the user says of a file. None leaves it to the reader."""

    dilation: int | None = None
    normalisation: str | None = None
    layout: str | None = None
    roles: tuple[str, ...] | None = None
    starts: tuple[int, ...] | None = None
    delimiter: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.dilation is not None:
            check_dilation(self.dilation)
        if self.normalisation is not None:
            lowpass_sum(self.normalisation, 2)
        if self.layout not in (None, *LAYOUTS):
            raise InputError(f"layout must be columns or rows, not {quoted(self.layout)}")
        if unknown := [role for role in self.roles or () if role not in ROLES]:
            raise InputError(f"a role must be one of {', '.join(ROLES)}, not {quoted(unknown[0])}")
        if self.delimiter is not None and (len(self.delimiter) != 1 or self.delimiter in '"\r\n'):
            raise InputError(f"delimiter must be one character, not {quoted(self.delimiter)}")


@dataclass(frozen=True)
class Reading:
    """A bank, what was assumed to get it, whether it came in a list, and a result's other banks."""

    bank: Bank
    assumed: tuple[str, ...] = ()
    listed: bool = False
    alternatives: tuple[Bank, ...] = ()

    def assuming(self, *lines: str) -> "Reading":
        return replace(self, assumed=(*lines, *self.assumed))


def restored(reading: Reading, exact: Bank) -> Reading:
    """An export's numbers with the exact taps and the labels stored beside them. An edited filter keeps its edit."""
    bank, stored = reading.bank, filters_of(exact)
    same = {
        role: stored[role]
        for role, f in filters_of(bank).items()
        if role in stored and (symbol(f) - symbol(stored[role])).peak() <= rational(2e-14) * symbol(f).peak()
    }
    bank = replace(with_filters(bank, same), name=exact.name, source=exact.source, note=exact.note)
    if bank == exact:
        return Reading(bank)
    return Reading(bank, (*reading.assumed, "the numbers were edited after export, and are read as edited"))
