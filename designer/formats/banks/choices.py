"""The banks that a file offers, each under the label that picks it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from designer.errors import InputError, quoted
from designer.formats.banks import groups, stacks
from designer.formats.banks.reading import Choice, Options, listing
from designer.formats.banks.roles import is_bank
from designer.formats.scope import Scope
from designer.formats.vectors import names
from designer.formats.vectors.columns import Table
from designer.formats.vectors.variables import Contents, NamedArray, contents_of, is_setting

_NAMED = 6
"""So many variables are named in one line."""


@dataclass
class _Request:
    """`alone` asks for a low-pass filter, and not for a whole bank. `terms` name the variables to take."""

    options: Options
    alone: bool
    terms: list[str]


def choices_of(scopes: list[Scope], options: Options, alone: bool) -> list[Choice]:
    """The pick's terms name functions, branches and variables; each narrows what is offered."""
    picked, terms = _picked(scopes, options.terms)
    if not options.terms and len(scopes) > 1:
        picked = [scope for scope in scopes if _is_likely(scope)] or scopes
    choices = []
    for scope in picked:
        # What all the scopes have in common need not be named.
        labels = [label for label in scope.labels if not all(label in other.labels for other in picked)]
        where = [f"the filters are those of {' and '.join(scope.labels)}"] if scope.labels else []
        for choice in _choices(scope, _Request(options, alone, terms)):
            if not (scope.optional and choice.fault):
                prefix = [*(term for term in options.terms if term not in terms), *labels]
                label, *picks = (",".join(filter(None, [*prefix, pick])) for pick in (choice.label, *choice.picks))
                assumed = [*scope.assumed, *where, *choice.assumed]
                choices.append(replace(choice, label=label, picks=picks, assumed=assumed))
    if choices:
        return choices
    if not options.terms:
        raise InputError("the file holds no filters; give each as a vector of two or more numbers")
    others = [choice.label for choice in choices_of(scopes, replace(options, pick=None), alone) if not choice.fault]
    hint = f"; it has {listing(others)}" if any(others) else ""
    raise InputError(f"the file has no function, branch or variable {quoted(options.pick)}{hint}")


def _picked(scopes: list[Scope], terms: list[str]) -> tuple[list[Scope], list[str]]:
    """The scopes that the terms name, and the terms that are left to name variables. N=2 is also picked by 2."""
    left = []
    for term in terms:
        matching = [
            scope
            for scope in scopes
            if any(label == term or (label.endswith(f"={term}") and label not in terms) for label in scope.labels)
        ]
        scopes = matching or scopes
        left += [] if matching else [term]
    return scopes, left


def _is_likely(scope: Scope) -> bool:
    """Whether it holds a low-pass filter, or may. A file's other functions are no banks."""
    try:
        contents = contents_of(scope)
    except InputError:
        return True
    doubted = any(
        doubt.from_taps and (doubt.replaces or names.is_filter_name(name)) for name, doubt in contents.doubts.items()
    )
    return doubted or any(map(groups.holds_lowpass, contents.arrays))


def _choices(scope: Scope, request: _Request) -> Iterator[Choice]:
    try:
        contents = contents_of(scope, everything=bool(request.terms))
        if request.terms:
            if not _narrow(contents, request.terms):
                return
            scope = replace(scope, used=scope.used - set(request.terms))
        yield from list(_grouped(scope, contents, request))
    except InputError as error:
        yield Choice(fault=str(error), picks=_known_picks(scope))


def _known_picks(scope: Scope) -> list[str]:
    """The likeliest picks among the variables whose values are known: all that are left over, then one, then two."""
    try:
        arrays = contents_of(scope, everything=True).arrays
    except InputError:
        return []
    roots = list(dict.fromkeys(array.root for array in reversed(arrays) if array.root))
    lows = [root for root in roots if any(groups.holds_lowpass(a) for a in arrays if a.root == root)][:_NAMED]
    named = [root for root in reversed(roots) if names.is_filter_name(root)]
    ends = [root for root in reversed(roots) if root not in scope.used]
    pairs = [f"{low},{root}" for low in lows for root in roots if root != low]
    return list(filter(None, [",".join(named), *lows, ",".join(ends), *pairs]))


def _narrow(contents: Contents, terms: list[str]) -> bool:
    """Keeps the variables that the terms name, in their order. Returns whether each names some."""
    offsets = [contents.starts.name] if contents.starts else []
    found = [_selected(term, [*(a.name for a in contents.arrays), *contents.doubts, *offsets]) for term in terms]
    picked = list(dict.fromkeys(name for selection in found for name in selection))
    contents.arrays = sorted((a for a in contents.arrays if a.name in picked), key=lambda a: picked.index(a.name))
    contents.doubts = {name: replace(doubt, replaces=True) for name, doubt in contents.doubts.items() if name in picked}
    contents.idle = [name for name in offsets if name not in picked]
    contents.starts = None if contents.idle else contents.starts
    return all(found)


def _selected(term: str, variables: list[str]) -> list[str]:
    """The variable of that name with all that it holds; else those that have the term as a word of their names."""
    whole = [name for name in variables if name == term or name.startswith(f"{term}.")]
    return whole or [
        name for name in variables if f".{term.replace('.', '_')}." in f".{name}." or term in re.split("[._]", name)
    ]


def _grouped(scope: Scope, contents: Contents, request: _Request) -> Iterator[Choice]:
    grid = stacks.lone_matrix(contents, scope.used) if request.alone else None
    if not grid:
        contents = (
            stacks.as_stack(contents, scope, request.options.with_facts(contents.facts), request.alone) or contents
        )
    arrays = groups.without_repeats(contents.arrays, scope.used)
    doubt, assumed = _doubts(contents, arrays, request.alone)
    assumed += contents.assumed
    if not arrays:
        raise InputError(doubt or "the file holds no filters")
    # Of two filters that are named as a bank's, and equally long, one may have lost a sign.
    may_be_bank = len(arrays) == 2 and len(arrays[0].cells) == len(arrays[1].cells)
    may_be_bank = may_be_bank and any(names.is_filter_name(array.name) for array in arrays)
    lowpasses = _lone_lowpasses(arrays, scope.used)
    if lowpasses and not request.alone and not may_be_bank and not request.options.roles:
        labels = listing([",".join([*scope.labels, group[0].name]) for group in lowpasses])
        cause = f"its {len(arrays)} filters are all low-pass filters, and a bank needs high-pass ones"
        raise InputError(
            doubt if doubt and len(arrays) < 3 else f"{cause}; give one to `search --lowpass`, with --pick: {labels}"
        )
    if contents.idle:
        assumed.append(f"no filter uses {_some(contents.idle)}")

    def tables(group: groups.Group) -> list[Table]:
        return list(groups.views(group, scope.used, contents.starts, request.options.layout))

    def holds(group: groups.Group) -> bool:
        return is_bank(tables(group), request.options.with_facts(contents.facts))

    settled = request.options.roles is not None or (
        request.options.starts is not None and len(request.options.starts) == len(arrays)
    )
    found = [arrays] if settled else groups.banks_of(arrays, scope.used, holds)
    if request.alone and not settled and len(found) == 1:
        found = lowpasses or found
    for group in found:
        label = _label(group, arrays) if len(found) > 1 else ""
        left = [array.name for array in arrays if not any(array in other for other in found)]
        notes = [f"{_some(left)} is not taken for a filter (--pick)"] if left else []
        is_named = request.alone and any(array.kind == "lowpass" for array in group)
        grids = [Table([grid.column])] if grid and len(found) == 1 else []
        blame = None if is_named else doubt
        picks = [] if request.terms else names.without_one([array.name for array in group])
        if blame:
            picks = _known_picks(scope)
        notes = [*assumed, *notes]
        yield Choice(label, tables(group), facts=contents.facts, assumed=notes, doubt=blame, grids=grids, picks=picks)


def _doubts(contents: Contents, arrays: list[NamedArray], alone: bool) -> tuple[str | None, list[str]]:
    """Refuses a filter that is unknown. Returns what to blame should no valid bank be left, and what to report."""
    has_lowpass = alone and any(array.kind == "lowpass" for array in arrays)
    blame, ignored = None, []
    for name, doubt in contents.doubts.items():
        last = name.rpartition(".")[2]
        cause = f"cannot tell the value of {quoted(name)}: {doubt.cause}" if name else doubt.cause
        is_filter = doubt.replaces or any(names.are_siblings(name, array.name) for array in arrays)
        is_filter = is_filter or names.is_role(last)
        if (is_filter or is_setting(name)) and not (has_lowpass and names.kind_of(last) == "highpass"):
            raise InputError(cause)
        blame = blame or (cause if doubt.from_taps else None)
        ignored.append(name or "the result")
    return blame, [f"the value of {_some(ignored)} cannot be told, and it is not taken for a filter"] if ignored else []


def _lone_lowpasses(arrays: list[NamedArray], used: frozenset[str]) -> list[groups.Group]:
    """Where there are low-pass filters only, each is a choice; but not one that merely went into another."""
    if len(arrays) < 2 or not all(groups.holds_lowpass(array) and not array.is_matrix for array in arrays):
        return []
    named = [array for array in arrays if array.kind == "lowpass"]
    ends = [array for array in arrays if array.root not in used]
    # Of `lo` and what was computed from it, either may be meant.
    rivals = [array for array in ends if array not in named and any(low.root in used for low in named)]
    return [[array] for array in (named + rivals if named else ends or arrays)]


def _label(group: groups.Group, arrays: list[NamedArray]) -> str:
    """The shortest pick that gives the group."""
    own, every = [array.name for array in group], [array.name for array in arrays]
    for term in (*own[0].split("."), *re.split("[._]", own[0])):
        if term and _selected(term, every) == own:
            return term
    parents = [name.rpartition(".")[0] for name in own]
    terms = [
        parent if parent and set(_selected(parent, every)) <= set(own) else name
        for parent, name in zip(parents, own, strict=True)
    ]
    return ",".join(dict.fromkeys(terms))


def _some(variables: list[str]) -> str:
    return ", ".join(map(quoted, variables[:_NAMED])) + (", ..." if len(variables) > _NAMED else "")
