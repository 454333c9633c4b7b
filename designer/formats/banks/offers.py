"""Reading each of a file's choices. A refusal offers the picks that were tried and work, or else advice."""

from collections.abc import Callable
from dataclasses import replace
from itertools import islice
from typing import TypeVar

from designer.errors import InputError
from designer.formats.banks.reading import Choice, FilterReading, Options, Reading, listing
from designer.formats.normalisation import total_of
from designer.mending.validity import is_valid

Chooser = Callable[[Options], list[Choice]]
Found = TypeVar("Found", Reading, FilterReading)
_TRIED = 24
_OFFERED = 3


def read_all(choose: Chooser, read: Callable[[Choice, Options], list[Found]], options: Options) -> list[Found]:
    """What each choice gives. Filters that are a valid bank only without one of them are refused, as no bank."""

    def checked(choice: Choice, settings: Options) -> list[Found]:
        if choice.fault:
            raise InputError(choice.fault)
        return read(choice, settings)

    def works(pick: str) -> bool:
        picked = replace(options, pick=pick)
        try:
            found = [each for choice in choose(picked) for each in checked(choice, picked)]
        except InputError:
            return False
        return len(found) == 1 and _is_sound(found[0])

    def working(picks: list[str]) -> list[str]:
        return list(islice(filter(works, list(dict.fromkeys(filter(None, picks)))[:_TRIED]), _OFFERED))

    choices = choose(options)
    found: list[Found] = []
    for choice in choices:
        where = f"{listing([choice.label or 'outside functions'])}: " if len(choices) > 1 else ""
        try:
            found += checked(choice, options)
        except InputError as error:
            raise InputError(f"{where}{error}{_way_forward(choice, choices, working, str(error))}") from None
        if choice.picks and not _is_sound(found[-1]) and (picks := working(choice.picks)):
            cause = "the filters are a valid bank only without one of them; name them all to check them together"
            raise InputError(f"{where}{cause}, or choose with --pick: {listing(picks)}")
    return found


def _is_sound(reading: Reading | FilterReading) -> bool:
    return is_valid(reading.bank) if isinstance(reading, Reading) else abs(total_of(reading.filter)) > 0.1


def _pick_of(choice: Choice) -> str:
    """What stands outside a file's functions has no label, and is picked by its variables."""
    if choice.label or not choice.tables:
        return choice.label
    return ",".join(column.name for column in choice.tables[0].columns)


def _way_forward(choice: Choice, choices: list[Choice], working: Callable[[list[str]], list[str]], cause: str) -> str:
    if "--pick:" in cause:
        return ""
    picks = working(choice.picks)
    if picks:
        return f"; what the file does tell can be read with --pick: {listing(picks)}"
    others = working([_pick_of(other) for other in choices if other is not choice and not other.fault])
    advice = f"; {choice.advice}" if choice.advice else ""
    return f"{advice}; or choose another with --pick: {listing(others)}" if others else advice
