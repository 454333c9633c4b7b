"""How a bank is known to exist, beyond its small residual."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from flint import fmpq

from designer.algebra import expressions
from designer.algebra.lattice import Lattice, Point, exponents, image, minus, plus, scalar_matrix, symmetries
from designer.algebra.laurent import ONE, Laurent, Z
from designer.algebra.linear import least_squares
from designer.algebra.multivariate import monomial
from designer.algebra.numbers import BITS, significant
from designer.algebra.positivity import negative_point
from designer.algebra.radicals import Tower
from designer.banks.bank import Bank, residual, symbols, theta_of
from designer.banks.dilations import is_integer
from designer.banks.filter import Filter, any_symbol, multivariate, symbol, tap_texts
from designer.banks.lattice_masks import named_power
from designer.banks.measures.zeros import FINEST
from designer.banks.spec import MAX_SUM_RULES, Spec
from designer.proofs.certificates.fields import Malformed, fractions_in, texts
from designer.proofs.constraints.band import Slot, Window, minors, tight_band
from designer.proofs.constraints.family import Family, family_of, is_critical, needs_square, square_types
from designer.proofs.constraints.mask import ENCLOSURE, Mask, lowpass_of, radius_of
from designer.proofs.constraints.square import odd_roots
from designer.proofs.lattice.enclosure import is_enclosed
from designer.proofs.lattice.mask import LatticeMask, lattice_lowpass_of

Taps = dict[Point, Any]
"""Exact numbers of a tower of fields."""

ACCURACY = fmpq(1, 10**45)
"""Every bank that a search returns has a residual below this."""


def witness_of(family: Family, point: Sequence[fmpq], kind: str | None = None) -> dict[str, Any]:
    """A free low-pass filter in its family's terms: an exact q, or a point near a solution of a square system."""
    witness = {"sum_rules": family.rules, "point": texts([significant(x, 320) for x in point] if kind else list(point))}
    return witness | ({"type": kind} if kind else {})


def existence(spec: Spec, bank: Bank, witness: object) -> str:
    """ "exact", "enclosure" or "residual": the most that can be proved of a true bank that meets the spec."""
    if _has_given_lowpass(spec, bank) and holds_exactly(bank, spec):
        return "exact"
    if spec.synthesis or spec.dual_lowpass:
        return "residual"
    if spec.matrix:
        return "enclosure" if _lattice_is_enclosed(spec, bank) else "residual"
    if spec.lowpass is None:
        try:
            return _free(spec, bank, witness) if isinstance(witness, dict) else "residual"
        except Malformed:
            return "residual"
    mask = _centre(spec)
    if mask is None or (symbol(bank.lowpass) - mask.symbol).peak() > ACCURACY:
        return "residual"
    if bank.theta is None and bank.length == mask.symbol.length and _can_complete(spec, mask.defect):
        return "exact" if mask.flatness >= spec.moments else "residual"
    return "enclosure" if bank.length <= 96 and _layout_is_enclosed(spec, mask, bank) else "residual"


def _has_given_lowpass(spec: Spec, bank: Bank) -> bool:
    """Within the spec's radius or exactly, and not just to the printed digits."""
    if spec.lowpass is None:
        return True
    given = lattice_lowpass_of(spec) if spec.matrix else lowpass_of(spec)
    gap = (any_symbol(bank.lowpass) - given.symbol).peak()
    radius = radius_of(spec) if isinstance(spec.lowpass, Filter) else 0
    if gap + 2 * ENCLOSURE <= radius:
        return True
    return bool(gap <= 8 * ENCLOSURE) and _is_exactly(bank.lowpass, spec.lowpass, spec)


def _is_exactly(f: Filter, given: Filter | str, spec: Spec) -> bool:
    """For filters that agree to the working precision. A named one is then fixed by its |a|^2, which is rational."""
    tower = Tower()
    try:
        taps = _exact_taps(f, tower)
        if isinstance(given, Filter):
            ours, theirs = taps, _exact_taps(given, tower)
        else:
            ours, theirs = _autocorrelation(taps), named_power(given, spec.lattice.matrix).taps
    except ArithmeticError:
        return False
    return all(ours.get(n, fmpq(0)) - theirs.get(n, fmpq(0)) == 0 for n in ours.keys() | theirs.keys())


def _exact_taps(f: Filter, tower: Tower) -> Taps:
    return {n: tower.read(tap) for n, tap in tap_texts(f).items()}


def _autocorrelation(f: Taps) -> Taps:
    lags: Taps = defaultdict(fmpq)
    for n, x in f.items():
        for m, y in f.items():
            lags[minus(n, m)] += x * y
    return lags


def _centre(spec: Spec) -> Mask | None:
    """The given low-pass filter itself, if it is rational and has what the spec demands of it."""
    given = lowpass_of(spec).symbol
    if given(1) != 1 or not (mask := lowpass_of(replace(spec, radius=None))).is_exact:
        return None
    has_rules = mask.sum_rules >= max(spec.moments, spec.sum_rules or 0)
    return mask if has_rules and (mask.is_symmetric or not spec.symmetric) else None


def holds_exactly(bank: Bank, spec: Spec | None = None) -> bool:
    """Whether the taps as written satisfy the identity, and have the spec's zeros and symmetries, exactly."""
    if residual(bank) > fmpq(1, 2 ** (BITS - 200)):
        return False
    tower = Tower()

    lattice = Lattice(bank.matrix or ((bank.dilation,),))

    def read(f: Filter) -> Taps:
        return _exact_taps(f, tower)

    try:
        synthesis, analysis = list(map(read, bank.synthesis)), list(map(read, bank.analysis))
        theta = read(bank.theta) if bank.theta else {lattice.origin: fmpq(1)}
    except ArithmeticError:
        return False
    errors = [sum(f.values()) - 1 for f in (synthesis[0], theta)]
    errors += _identity_errors(synthesis, analysis, theta, lattice)
    if spec:
        main = analysis if spec.synthesis else synthesis
        for side, moments in ((main, spec.moments), (analysis, spec.dual_moments or spec.moments)):
            errors += [_moment(f, e) for f in side[1:] for e in exponents(bank.dimension, range(moments))]
        symmetric = [*main, *analysis] if spec.symmetric else []
        if not all(any(_is_kept(f, None, sign) for sign in (1, -1)) for f in symmetric):
            return False
        if spec.group and not _is_kept(main[0], spec.group, 1):
            return False
        phases = [{n: tap for n, tap in main[0].items() if lattice.coset(n) == p} for p in lattice.cosets]
        for e in exponents(bank.dimension, range(spec.sum_rules or 0)):
            errors += [_moment(phase, e) - _moment(phases[0], e) for phase in phases[1:]]
    return all(error == 0 for error in errors)


def _identity_errors(synthesis: list[Taps], analysis: list[Taps], theta: Taps, lattice: Lattice) -> list[Any]:
    def code(point: Point) -> int:
        """Lags are subtracted faster as single numbers."""
        return sum(x << (40 * axis) for axis, x in enumerate(point))

    weighted: Taps = defaultdict(fmpq)
    for i, t in theta.items():
        for n, tap in analysis[0].items():
            weighted[plus(image(lattice.matrix, i), n)] += t * tap
    errors: dict[tuple[int, int], Any] = defaultdict(fmpq)
    errors |= {(code(p), code(k)): t / -abs(lattice) for p in lattice.cosets for k, t in theta.items()}
    for f, g in zip(synthesis, [weighted, *analysis[1:]], strict=True):
        others = [(code(m), y) for m, y in g.items()]
        for n, x in f.items():
            phase, place = code(lattice.coset(n)), code(n)
            for m, y in others:
                errors[phase, m - place] += x * y
    return list(errors.values())


def _is_kept(f: Taps, group: str | None, sign: int) -> bool:
    """Whether the group's other elements multiply the filter by the sign, acting about the centre of its box."""
    if not f:
        return True
    ends = plus(min(f), max(f))
    centred, identity = {minus(plus(n, n), ends): tap for n, tap in f.items()}, scalar_matrix(1, len(ends))
    others = [matrix for matrix in symmetries(group, len(ends)) if matrix != identity]
    return all(tap * sign - centred.get(image(m, n), fmpq(0)) == 0 for m in others for n, tap in centred.items())


def _moment(f: Taps, exponent: Point) -> Any:
    return sum((tap * monomial(n, exponent, (0,) * len(n)) for n, tap in f.items()), fmpq(0))


def _lattice_is_enclosed(spec: Spec, bank: Bank) -> bool:
    """The low-pass filter must be rational, and have exactly what the spec demands of it."""
    a = multivariate(bank.lowpass)
    if a(1) != 1 or any(map(expressions.has_radical, tap_texts(bank.lowpass).values())):
        return False
    mask = LatticeMask(a, spec.lattice, fmpq(0))
    if mask.flatness < spec.moments or mask.sum_rules < (spec.sum_rules or 0):
        return False
    if (spec.symmetric or spec.group) and not mask.is_invariant(spec.group):
        return False
    highpass = [multivariate(f) for f in bank.highpass if f.taps]
    return _has_given_lowpass(spec, bank) and is_enclosed(mask, highpass, ACCURACY)


def _can_complete(spec: Spec, defect: Laurent) -> bool:
    """Whether `completion` turns a filter with this defect into a bank with few enough generators."""
    if is_critical(spec) or not defect:
        return not defect
    poly = defect.in_y()
    return negative_point(poly) is None and not (needs_square(spec) and odd_roots(poly))


def _free(spec: Spec, bank: Bank, witness: dict[str, Any]) -> str:
    rules, point, kind = witness.get("sum_rules", 0), fractions_in(witness, "point"), witness.get("type")
    if not is_integer(rules) or rules > 4 * MAX_SUM_RULES:
        return "residual"
    a = symbol(bank.lowpass).shift(-bank.lowpass.start)
    family = family_of(spec, bank.length, rules)
    if not 0 <= family.size <= len(point) or (kind is None and len(point) > family.size):
        return "residual"
    q = point[: family.size]
    if (family.member(q) - (a if spec.symmetric else a * a.adjoint())).peak() > ACCURACY:
        return "residual"
    if kind is None:
        has_factor = spec.symmetric or negative_point(family.cofactor(q).in_y()) is None
        return "exact" if has_factor and _can_complete(spec, family.defect(q)) else "residual"
    if not needs_square(spec) or kind not in [*square_types(spec), "0"]:
        return "residual"
    system = family.square_system(kind).independent()
    return "enclosure" if len(point) == system.size and system.encloses(point, _radius(family.members)) else "residual"


def _radius(directions: Sequence[Laurent]) -> fmpq:
    """How far the unknowns may move for the taps to stay within ACCURACY."""
    return ACCURACY / sum(f.peak() for f in directions)


def _layout_is_enclosed(spec: Spec, mask: Mask, bank: Bank) -> bool:
    theta = theta_of(bank)
    band = tight_band(spec, mask, mask.symbol.length + spec.dilation * max(theta.end, 0))
    if band is None or (spec.principle == "uep" and mask.flatness < spec.moments) or mask.sum_rules < spec.moments:
        return False
    start, bases = least_squares(theta - band.thetas[0], band.thetas[1:]), []
    for f in symbols(bank.highpass):
        p = f // (ONE - Z) ** spec.moments
        used = [c for c in (c.cleaned(ACCURACY) for c in minors(mask.symbol, f, spec.dilation)) if c]
        core = range(min((c.start for c in used), default=0), max((c.end for c in used), default=-1) + 1)
        window = Window(p.start, p.length, f.symmetry(FINEST) * (-1) ** spec.moments * spec.symmetric)
        bases.append(band.basis(Slot(window, core), 0))
        start += least_squares(p, bases[-1])
    system = band.system(bases).independent()
    if (point := system.refined(start, 320, steps=4)) is None:
        return False
    true_theta, filters = band.solution(bases, point)
    gaps = [true_theta - theta, *(f - g for f, g in zip(filters, symbols(bank.highpass), strict=True))]
    # Each tap of the true theta is within ACCURACY of this one's, and it must be non-negative too.
    if negative_point(true_theta.in_y() - true_theta.length * ACCURACY) is not None:
        return False
    directions = [*band.thetas, *(f * 2**spec.moments for basis in bases for f in basis)]
    return all(gap.peak() < ACCURACY for gap in gaps) and system.encloses(point, _radius(directions))
