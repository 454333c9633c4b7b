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
from designer.banks.bank import Bank, symbols, theta_of
from designer.banks.filter import Filter, filter_of, symbol
from designer.banks.identity import defect
from designer.banks.measures.zeros import FINEST, sum_rules, zero_order
from designer.errors import InputError
from designer.proofs.constraints.dual import DualEquations

Direction = tuple[Filter, ...]
"""theta, the dual low-pass filter, and the dual high-pass filters."""


@dataclass(frozen=True)
class DualFamily:
    """The banks `particular` + sum of parameters[i] * basis[i], each of them a filter bank that reconstructs.

    `basis[i]` holds the changes to theta, to the dual low-pass filter and to each dual high-pass filter.
    """

    particular: Bank
    basis: tuple[Direction, ...]

    def __repr__(self) -> str:
        return f"<DualFamily with {len(self.basis)} parameter(s), through the bank {self.particular.id}>"

    def member(self, *parameters: object) -> Bank:
        """The bank at these parameters: numbers, fractions, or texts such as "1/5"."""
        if len(parameters) != len(self.basis):
            raise InputError(f"the family has {len(self.basis)} parameters, not {len(parameters)}")
        weights = [fmpq(1)] + [expressions.value(str(value)) for value in parameters]
        members = [_unknowns(self.particular), *self._steps()]
        theta, lowpass, *highpass = [combination(weights, same) for same in zip(*members, strict=True)]
        weight = None
        if (theta - 1).cleaned():
            weight = filter_of(theta)
        primal = self.particular
        dual_highpass = tuple(filter_of(f) for f in highpass)
        return Bank(primal.lowpass, primal.highpass, primal.dilation, weight, filter_of(lowpass), dual_highpass)

    def _steps(self) -> list[list[Laurent]]:
        return [symbols(direction) for direction in self.basis]

    def __contains__(self, bank: Bank) -> bool:
        """Whether the bank is a member, to 40 digits, up to the signs, order and shifts that its id ignores."""
        unknowns = _facing(bank, self.particular)
        if unknowns is None:
            return False
        gap = [f - g for f, g in zip(unknowns, _unknowns(self.particular), strict=True)]
        return nearly_solve_polynomial(self._steps(), gap, FINEST) is not None

    def to_json(self) -> dict[str, Any]:
        basis = []
        for direction in self.basis:
            theta, lowpass, *highpass = [f.to_json() for f in direction]
            basis.append({"theta": theta, "dual_lowpass": lowpass, "dual_highpass": highpass})
        return {"particular": self.particular.to_json(), "basis": basis}

    @classmethod
    def from_json(cls, data: object) -> DualFamily:
        """The family as stated; `family_faults` decides whether it is true."""
        if not isinstance(data, dict) or not isinstance(data.get("basis"), list):
            raise InputError('a family must be an object with "particular" and a list "basis"')
        particular = Bank.from_json(data.get("particular"))
        basis = []
        for entry in data["basis"]:
            highpass = isinstance(entry, dict) and entry.get("dual_highpass")
            if not isinstance(highpass, list) or len(highpass) != len(particular.highpass):
                raise InputError("a family's direction must have one dual_highpass filter for each generator")
            parts = entry.get("theta"), entry.get("dual_lowpass"), *highpass
            basis.append(tuple(Filter.from_json(part) for part in parts))
        return cls(particular, tuple(basis))


def _unknowns(bank: Bank) -> list[Laurent]:
    return [theta_of(bank), *symbols(bank.analysis)]


def _facing(bank: Bank, model: Bank) -> list[Laurent] | None:
    """The bank's unknowns, once its synthesis side is laid on the model's; None if that cannot be done."""
    if bank.dilation != model.dilation or len(bank.highpass) != len(model.highpass):
        return None
    channels = list(zip(symbols(bank.synthesis), symbols(bank.analysis), strict=True))
    offset = symbol(model.lowpass).start - symbol(bank.lowpass).start
    unknowns = [theta_of(bank)]
    for wanted in symbols(model.synthesis):
        for (f, dual), sign in product(channels, (1, -1)):
            steps = wanted.start - f.start if wanted else offset
            keeps_frame = (steps - offset) % model.dilation == 0
            if keeps_frame and (f.shift(steps) * sign - wanted).peak() < FINEST:
                unknowns.append(dual.shift(steps) * sign)
                channels.remove((f, dual))
                break
        else:
            return None
    return unknowns


def family_faults(equations: DualEquations, bank: Bank, family: DualFamily) -> Iterator[str]:
    """The conditions on a dual are linear along the family, so they hold throughout if they hold at each step."""
    if symbols(bank.synthesis) != symbols(family.particular.synthesis) or bank not in family:
        yield "the bank is not in its family"
        return
    origin = _unknowns(family.particular)
    steps = [symbols(direction) for direction in family.basis]
    if any(step[0] for step in steps) and any(step[1] for step in steps):
        yield "the family varies both theta and the dual low-pass filter"

    lacks = list(_lacks(equations, bank, origin))
    for step in steps:
        member = [f + change for f, change in zip(origin, step, strict=True)]
        lacks += _lacks(equations, bank, member)
    _, *filters = zip(origin, *steps, strict=True)
    if equations.symmetric and not all(_share_a_symmetry(same) for same in filters):
        lacks.append("is not symmetric")
    for lack in dict.fromkeys(lacks):
        yield f"a member of the family {lack}"


def _lacks(equations: DualEquations, bank: Bank, member: list[Laurent]) -> Iterator[str]:
    """What one member lacks, to 40 digits."""
    d = bank.dilation
    noise = FINEST * max(1, *(f.peak() for f in member))
    theta, *analysis = member
    lowpass, *highpass = [f.cleaned(FINEST) for f in analysis]
    errors = defect(symbols(bank.synthesis), analysis, d, theta)
    if abs(theta(1) - 1) > noise or any(error.peak() > noise for error in errors):
        yield "is not a dual"
    if any(f and zero_order(f) < equations.moments for f in highpass):
        yield f"has fewer than {equations.moments} vanishing moments"
    if sum_rules(lowpass, d) < equations.sum_rules:
        yield f"has fewer than {equations.sum_rules} sum rules"
    if not equations.seeks_theta and (theta - theta_of(bank)).peak() > noise:
        yield "has another theta than the spec fixes"
    if equations.dual_lowpass and (analysis[0] - symbol(bank.analysis[0])).peak() > noise:
        yield "has another dual low-pass filter than the given one"
    for number in equations.lacking_properties(theta, analysis):
        yield f"lacks property {number}"


def _share_a_symmetry(filters: Sequence[Laurent]) -> bool:
    """Whether all combinations of these are symmetric, or all antisymmetric, about one point."""
    symmetries = set()
    for f in filters:
        cleaned = f.cleaned(FINEST)
        if cleaned:
            sign = cleaned.symmetry(FINEST * max(1, cleaned.peak()))
            symmetries.add((cleaned.start + cleaned.end, sign))
    return len(symmetries) <= 1 and all(sign for _, sign in symmetries)
