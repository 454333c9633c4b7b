"""Every analysis bank of a synthesis bank on fixed supports, as an affine family."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from flint import fmpq

from designer.algebra import expressions
from designer.algebra.laurent import Laurent
from designer.algebra.linear import combination, nearly_solve_polynomial
from designer.banks.bank import Bank, Filter, filter_of, symbols, theta_of
from designer.banks.identity import defect
from designer.banks.measures import FINEST, zero_order
from designer.banks.spec import Spec
from designer.errors import InputError

Direction = tuple[Filter, ...]
"""theta, the dual low-pass filter, and the dual high-pass filters."""


@dataclass(frozen=True)
class DualFamily:
    """The banks `particular` + sum of parameters[i] * basis[i], each of them a filter bank that reconstructs.

    `basis[i]` holds the changes to theta, to the dual low-pass filter and to each dual high-pass filter.
    """

    particular: Bank
    basis: tuple[Direction, ...]

    def member(self, *parameters: object) -> Bank:
        """The bank at these parameters: numbers, fractions, or texts such as "1/5"."""
        if len(parameters) != len(self.basis):
            raise InputError(f"the family has {len(self.basis)} parameters, not {len(parameters)}")
        weights = [fmpq(1), *(expressions.value(str(value)) for value in parameters)]
        parts = zip(_unknowns(self.particular), *map(symbols, self.basis), strict=True)
        theta, low, *high = (combination(weights, part) for part in parts)
        primal, weight = self.particular, filter_of(theta) if (theta - 1).cleaned() else None
        return Bank(
            primal.lowpass, primal.highpass, primal.dilation, weight, filter_of(low), tuple(map(filter_of, high))
        )

    def __contains__(self, bank: Bank) -> bool:
        """Whether the bank is a member, to 40 digits, up to the signs, order and shifts that its id ignores."""
        if (unknowns := _facing(bank, self.particular)) is None:
            return False
        gap = [f - g for f, g in zip(unknowns, _unknowns(self.particular), strict=True)]
        return nearly_solve_polynomial([symbols(direction) for direction in self.basis], gap, FINEST) is not None

    def to_json(self) -> dict[str, Any]:
        basis = [
            {"theta": theta.to_json(), "dual_lowpass": low.to_json(), "dual_highpass": [f.to_json() for f in high]}
            for theta, low, *high in self.basis
        ]
        return {"particular": self.particular.to_json(), "basis": basis}

    @classmethod
    def from_json(cls, data: object) -> DualFamily:
        if not isinstance(data, dict) or not isinstance(entries := data.get("basis"), list):
            raise InputError('a family must be an object with "particular" and a list "basis"')
        particular, basis = Bank.from_json(data.get("particular")), []
        for entry in entries:
            high = entry.get("dual_highpass") if isinstance(entry, dict) else None
            if not isinstance(high, list) or len(high) != len(particular.highpass):
                raise InputError("a family's direction must have one dual_highpass filter for each generator")
            basis.append(tuple(map(Filter.from_json, (entry.get("theta"), entry.get("dual_lowpass"), *high))))
        return cls(particular, tuple(basis))


def _unknowns(bank: Bank) -> list[Laurent]:
    return [theta_of(bank), *symbols(bank.analysis)]


def _facing(bank: Bank, model: Bank) -> list[Laurent] | None:
    """The bank's unknowns, once its synthesis side is laid on the model's; None if that cannot be done."""
    pairs, origin = (
        list(zip(symbols(bank.synthesis), symbols(bank.analysis), strict=True)),
        model.lowpass.start - bank.lowpass.start,
    )
    found = [theta_of(bank)]
    for wanted in symbols(model.synthesis):
        for (i, (f, g)), sign in product(enumerate(pairs), (1, -1)):
            steps = wanted.start - f.start if wanted else origin
            if (steps - origin) % model.dilation == 0 and (f.shift(steps) * sign - wanted).peak() < FINEST:
                found.append(g.shift(steps) * sign)
                del pairs[i]
                break
        else:
            return None
    return None if pairs or bank.dilation != model.dilation else found


def family_faults(spec: Spec, bank: Bank, family: DualFamily) -> Iterator[str]:
    """The identity is linear along the family, so it holds throughout if it holds at each step along the basis."""
    if symbols(bank.synthesis) != symbols(family.particular.synthesis) or bank not in family:
        yield "the bank is not in its family"
        return
    origin, synthesis = _unknowns(family.particular), symbols(bank.synthesis)
    steps: list[Sequence[Laurent]] = [symbols(direction) for direction in family.basis]
    if any(step[0] for step in steps) and any(step[1] for step in steps):
        yield "the family varies both theta and the dual low-pass filter"
    for step in [[Laurent()] * len(origin), *steps]:
        theta, *analysis = (f + g for f, g in zip(origin, step, strict=True))
        errors = [*defect(synthesis, analysis, bank.dilation, theta), Laurent([theta(1) - 1])]
        lacking = any(f.cleaned(FINEST) and zero_order(f.cleaned(FINEST)) < spec.moments for f in analysis[1:])
        if lacking or max(error.peak() for error in errors) > FINEST * max(1, *(f.peak() for f in analysis)):
            yield "a member of the family is not a dual with the moments asked for"
            return
