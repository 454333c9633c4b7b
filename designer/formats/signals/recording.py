"""A signal or a picture, with what is needed to write it back as it came."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pandas import DataFrame

SHORTEST = 8
"""An axis with fewer samples is too short for a signal."""
PADDED = {"PCM_U8": 8, "PCM_S8": 8, "PCM_24": 24}
"""The bits of the sounds that libsndfile gives and takes with a byte of zeros below each sample."""


@dataclass(frozen=True, eq=False)
class Recording:
    """The samples of a file, at their full depth and in their own dtype.

    channel_axis    the axis that counts colours, the channels of a sound or the columns of a table
    rate            a sound's samples a second
    encoding        how a sound's samples are stored, in libsndfile's words, such as PCM_24
    names           the headings of the columns that hold the samples, or the name of an archive's array
    table           every column of a table as text, under its heading; the samples came from those at `positions`
    delimiter       what parts the table's cells
    decimal_mark    the point or the comma, as the table's numbers have it
    extra_lines     how many lines with text stand above or below the table and its headings
    others          an archive's other variables
    assumed         what was assumed in reading, as lines for the user
    """

    samples: Any
    channel_axis: int | None = None
    rate: int | None = None
    encoding: str | None = None
    names: tuple[str, ...] = ()
    table: "DataFrame | None" = None
    positions: tuple[int, ...] = ()
    delimiter: str | None = None
    decimal_mark: str = "."
    extra_lines: int = 0
    others: dict[str, Any] = field(default_factory=dict)
    assumed: tuple[str, ...] = ()

    def assuming(self, *lines: str) -> "Recording":
        return replace(self, assumed=(*dict.fromkeys(lines), *self.assumed))
