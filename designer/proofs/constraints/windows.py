"""Where a filter in one variable may lie, and the unknowns that it then has."""

from __future__ import annotations

from typing import NamedTuple

from designer.algebra.laurent import ONE, Laurent


class Window(NamedTuple):
    """The support of a filter, and its symmetry about the middle: 1, -1, or 0 for none."""

    start: int
    length: int
    sign: int

    @classmethod
    def around(cls, centre: int, length: int, sign: int) -> Window:
        """The longest window within this length whose ends add up to `centre`."""
        length -= (centre + length - 1) % 2
        start = (centre - length + 1) // 2
        return cls(start, length, sign)

    @property
    def centre(self) -> int:
        """The sum of the two ends."""
        return 2 * self.start + self.length - 1

    @property
    def powers(self) -> range:
        return range(self.start, self.start + self.length)

    def taps(self) -> list[dict[int, int]]:
        """For each unknown, outermost first, the powers of the taps that it sets and their signs."""
        if not self.sign:
            return [{n: 1} for n in self.powers]
        has_free_middle = self.sign > 0
        count = (self.length + has_free_middle) // 2
        return [{self.centre - n: self.sign, n: 1} for n in self.powers[: max(count, 0)]]

    def basis(self) -> list[Laurent]:
        """Each unknown's filter."""
        basis = []
        for taps in self.taps():
            terms = [ONE.shift(n) * sign for n, sign in taps.items()]
            basis.append(sum(terms, Laurent()))
        return basis
