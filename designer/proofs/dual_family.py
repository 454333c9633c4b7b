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
from designer.banks.spec import Spec
from designer.errors import InputError
from designer.proofs.constraints.dual import dual_equations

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
    """The spec's conditions are linear along the family, so they hold throughout if they hold at each step."""
    if not spec.synthesis:
        yield "only a dual has a family"
        return
    if symbols(bank.synthesis) != symbols(family.particular.synthesis) or bank not in family:
        yield "the bank is not in its family"
        return
    origin, steps = _unknowns(family.particular), [symbols(direction) for direction in family.basis]
    if any(step[0] for step in steps) and any(step[1] for step in steps):
        yield "the family varies both theta and the dual low-pass filter"
    members = [origin, *([f + g for f, g in zip(origin, step, strict=True)] for step in steps)]
    lacks = [lack for member in members for lack in _lacks(spec, bank, member)]
    if spec.symmetric and not all(map(_share_a_symmetry, list(zip(origin, *steps, strict=True))[1:])):
        lacks.append("is not symmetric")
    yield from (f"a member of the family {lack}" for lack in dict.fromkeys(lacks))


def _lacks(spec: Spec, bank: Bank, member: list[Laurent]) -> Iterator[str]:
    equations, d = dual_equations(spec), bank.dilation
    noise = FINEST * max(1, *(f.peak() for f in member))
    theta, low, *high = member
    errors = [*defect(symbols(bank.synthesis), [low, *high], d, theta), Laurent([theta(1) - 1])]
    if max(error.peak() for error in errors) > noise:
        yield "is not a dual"
    if any(f.cleaned(FINEST) and zero_order(f.cleaned(FINEST)) < equations.moments for f in high):
        yield f"has fewer than {equations.moments} vanishing moments"
    if sum_rules(low.cleaned(FINEST), d) < (spec.sum_rules or 0):
        yield f"has fewer than {spec.sum_rules} sum rules"
    if not equations.seeks_theta and (theta - theta_of(bank)).peak() > noise:
        yield "has another theta than the spec fixes"
    if equations.dual_lowpass and (low - symbol(bank.analysis[0])).peak() > noise:
        yield "has another dual low-pass filter than the given one"
    yield from (f"lacks property {number}" for number in equations.lacking_properties(theta, [low, *high]))


def _share_a_symmetry(filters: Sequence[Laurent]) -> bool:
    """Whether all combinations of these are symmetric, or all antisymmetric, about one point."""
    used = [f.cleaned(FINEST) for f in filters if f.cleaned(FINEST)]
    kinds = {(f.start + f.end, f.symmetry(FINEST * max(1, f.peak()))) for f in used}
    return len(kinds) <= 1 and all(sign for _, sign in kinds)
