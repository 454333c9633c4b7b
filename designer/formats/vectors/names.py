"""What the name of a column or a variable says: a filter's role, its side, and which others it belongs with."""

import re
from collections.abc import Sequence

_KINDS = {
    "index": r"[nkij#]|n[123]|index|idx|power|exponent|lag|position|sample|unnamed0",
    "start": r"start|offset|first",
    "theta": r".*(theta|\u03b8).*",
    "lowpass": r".*(low|scaling|refine|mask).*|(dual|dec|rec)?(lo|lp|lpf|phi)[dr]?",
    "highpass": r".*(high|band|wavelet|framelet|detail).*|(dual|dec|rec)?(hi|hp|hpf|psi)[dr]?[0-9]*",
}
_SPARE_KINDS = (None, "lowpass", "highpass")
_BACKWARDS = re.compile(r"dec(lo|hi)|(lo|hi)d")
_DUAL = re.compile(r"dual|analysis|tilde|~")
_ANALYSIS = r"(?i:af|anal?|analysis|dec|decomposition|dual|tilde)|D"
_SYNTHESIS = r"(?i:sf|syn|synth|synthesis|rec|reconstruction|primal)|R"
_SIDE = re.compile(rf"(?<![A-Za-z])(?:({_ANALYSIS})|{_SYNTHESIS})(?![A-Za-z])|(?i:dual|tilde)|~")
_BELOW = re.compile(r"(?i:denominators?)|(?<![A-Za-z])(?i:denom|den)(?![a-z])|(?<=[a-z0-9])Den(?:om)?(?![a-z])")
_ABOVE = re.compile(r"(?i:numerators?)|(?<![A-Za-z])(?i:numer|num|taps)(?![a-z])|(?<=[a-z0-9])Num(?:er)?(?![a-z])")


def is_denominator(name: str) -> bool:
    return bool(_BELOW.search(name))


def without_part(name: str) -> str:
    """What a numerator's name and its denominator's have in common."""
    return _bare(_ABOVE.sub("", _BELOW.sub("", name)))


def kind_of(name: str) -> str | None:
    return next((kind for kind, pattern in _KINDS.items() if re.fullmatch(pattern, _bare(name))), None)


def runs_backwards(name: str) -> bool:
    """Whether PyWavelets or MATLAB would call it so: their analysis filters are ours reversed."""
    return bool(_BACKWARDS.fullmatch(_bare(name)))


def is_dual(name: str) -> bool:
    return runs_backwards(name) or bool(_DUAL.search(_bare(name)))


def hints_analysis(name: str) -> bool:
    """Such as `af` or `D`, which tell the side only where there are two."""
    return any(side[1] for side in _SIDE.finditer(name))


def names_a_side(name: str) -> bool:
    return bool(_SIDE.search(name))


def without_side(name: str) -> str:
    """What two sides of one bank have in common: 0a for h0a and g0a, and 1 for af.1 and sf.1."""
    return re.sub("^[fgh]", "", _bare(_SIDE.sub("", name)))


def are_trees(first: str, second: str) -> bool:
    """Whether the names differ as h0a and h0b, those of the two banks of a dual tree."""
    return first[:-1] == second[:-1] != "" and {first[-1:].lower(), second[-1:].lower()} == {"a", "b"}


def is_role(name: str) -> bool:
    """Whether it surely names a filter. A variable called `wavelet` or `mask` may be anything."""
    return bool(re.fullmatch(r".*((low|high)pass|theta).*|(dual|dec|rec)?(lo|hi|lpf?|hpf?)[dr]?[0-9]*", _bare(name)))


def is_filter_name(name: str) -> bool:
    """Whether it names a role, or is one of the letters that filters go by."""
    by_letter = re.fullmatch(r"(?i)[fgh]|[abfgh][0-9]+[a-z]?|[fgh][0-9]*_.*", name)
    return kind_of(name) in ("lowpass", "highpass", "theta") or bool(by_letter)


def are_siblings(first: str, second: str) -> bool:
    """Whether two names differ only in their numbers, as b1 and b2 do."""
    stems = [re.sub("[0-9]+", "0", name) for name in (first, second)]
    return first != second and stems[0] == stems[1]


def without_one(names: Sequence[str]) -> list[str]:
    """The picks that each leave out one filter, which may be a spare. One of a named side, or theta, is none."""
    spares = [name for name in names if not names_a_side(name) and not is_dual(name) and kind_of(name) in _SPARE_KINDS]
    return [",".join(name for name in names if name != spare) for spare in reversed(spares) if 2 < len(names) < 20]


def nearest(name: str, others: Sequence[str]) -> int | None:
    """The position of the one name that is most like this; None if there is a tie."""

    def distance(other: str) -> int:
        shared = _common(name, other) + _common(name[::-1], other[::-1])
        return len(name) + len(other) - 2 * min(shared, len(name), len(other))

    distances = [distance(other) for other in others]
    return distances.index(min(distances)) if distances.count(min(distances)) == 1 else None


def _common(first: str, second: str) -> int:
    """How many characters two names begin with alike."""
    pairs = list(zip(first, second, strict=False))
    return next((i for i, (a, b) in enumerate(pairs) if a != b), len(pairs))


def _bare(name: str) -> str:
    return re.sub(r"[^\w~#]|_", "", name.lower())[:200]
