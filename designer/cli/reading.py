"""The options that say how to read a file, and the report on a bank in words."""

import argparse
from collections.abc import Callable, Collection
from dataclasses import fields
from typing import Any

from designer.banks.labels import printable
from designer.banks.noise import NEARLY
from designer.cli.common import progress
from designer.formats.banks.reading import LANGUAGES, LAYOUTS, ROLES, FilterReading, Options, Reading
from designer.formats.normalisation import NORMALISATIONS

BANK_HELP = "a file, an id or name in the catalog, or a PyWavelets name"

SCREEN = 48
"""So many lines are printed, unless all are asked for."""

_STARTS = "each filter's first power, as --starts=-1,0,0; in several variables its first point, as --starts=-1,-1"
_IDENTITIES = {
    "lowpass_sum": "the low-pass taps must sum to 1",
    "theta_sum": "theta's taps must sum to 1",
    "distortion": "the channels' responses must add up to theta (1 if there is none)",
    "aliasing": "the channels' aliases must cancel",
}


def add_reading(parser: argparse.ArgumentParser, without: Collection[str] = ()) -> None:
    """`without` names the options that the command has itself, with another meaning; dilation takes dimension along."""
    group = parser.add_argument_group("how to read the files (by default each is worked out, and reported)")
    picks = "which of a file's banks, or which of its variables; FILE#NAME says so for one file"
    group.add_argument("--pick", metavar="NAME,...", help=picks)
    group.add_argument("--language", choices=[*LANGUAGES, "table"], help="what the text is written in")
    if "dilation" not in without:
        group.add_argument("--dilation", metavar="D", help='a factor, quincunx, sqrt3, or a matrix as "2,0;0,2"')
        group.add_argument("--dimension", type=int, metavar="S", help="the number of variables of the filters")
    if "normalisation" not in without:
        sums = "the low-pass sum in the file"
        group.add_argument("--normalisation", "--normalization", choices=NORMALISATIONS, help=sums)
    group.add_argument("--layout", choices=LAYOUTS, help="whether the filters are the columns or the rows")
    group.add_argument("--roles", metavar="ROLE,...", help=f"each column's or row's: {', '.join(ROLES)}")
    group.add_argument("--starts", type=_starts, metavar="N,...", help=_STARTS)
    group.add_argument("--delimiter", type=lambda text: "\t" if text in ("tab", r"\t") else text, metavar="CHARACTER")
    group.add_argument("--encoding", metavar="NAME", help="the text's encoding, such as cp1251")
    own = {*without, "pair"}
    if "dilation" in without:
        own.add("dimension")
    parser.set_defaults(reading_options=[field.name for field in fields(Options) if field.name not in own])


def add_all(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--all", action="store_true", help="print everything, even if it does not fit on a screen")


def clipped(lines: list[str], room: int, option: str = "--all") -> list[str]:
    """The first lines, and a last one that says how many more there are."""
    lines = "\n".join(lines).splitlines()
    if len(lines) <= room:
        return lines
    return [*lines[: room - 1], f"... and {len(lines) - room + 1} more lines; {option} prints them."]


def report_lines(verdict: list[str], reading: list[str], measures: list[str], option: str = "--all") -> list[str]:
    """One bank's report, fitted to a screen. The taps give way first, since the file has them."""
    assumed = [line for line in reading if line.startswith("Assumed: ")]
    taps = [line for line in reading if line not in assumed]
    rest = [*clipped(assumed, SCREEN // 4, option), *clipped(measures, SCREEN // 2, option)]
    verdict = clipped(verdict, SCREEN // 6, option)
    return [*verdict, *clipped(taps, SCREEN - len(verdict) - len(rest), option), *rest]


def summary_lines(readings: list[Reading], reports: list[dict[str, Any]]) -> list[str]:
    """One line for each of many banks, the invalid ones first."""
    lines = []
    for reading, report in sorted(zip(readings, reports, strict=True), key=lambda pair: pair[1]["valid"]):
        pick = f" (--pick {printable(reading.label)})" if reading.label else ""
        lines.append(f"{label(report['name'], report['id'])}: {'valid' if report['valid'] else 'INVALID'}{pick}.")
    valid = sum(report["valid"] for report in reports)
    total = f"{valid} of {len(reports)} banks are valid. --pick shows one with what was assumed, and --all every one."
    return [*clipped(lines, SCREEN - 2), total]


def fits_screen(text: str) -> bool:
    return text.count("\n") < SCREEN


def add_pair(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--pair", action="store_const", const=True, help="take a file's two banks as a dual tree")


def add_tolerance(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--tolerance", type=float, help="the largest valid residual (default: by the digits given)")


def _starts(text: str) -> tuple[int, ...]:
    try:
        return tuple(map(int, text.replace(";", ",").split(",")))
    except ValueError:
        raise argparse.ArgumentTypeError("give whole numbers, with commas between them") from None


def reading_options(arguments: argparse.Namespace, without: Collection[str] = ()) -> dict[str, Any]:
    given = {field.name: getattr(arguments, field.name, None) for field in fields(Options)}
    return {name: value for name, value in given.items() if value is not None and name not in without}


def telling(to_output: bool = False) -> Callable[[Reading | FilterReading], None]:
    """A listener that prints what was read and assumed, by default to standard error."""

    def tell(reading: Reading | FilterReading) -> None:
        if reading.source:
            text = "\n".join(report_lines([], reading.lines(), [], "`designer verify --all`"))
            if to_output:
                print(text, end="\n\n", flush=True)
            else:
                progress(text)

    return tell


def label(name: str | None, bank_id: str) -> str:
    """A bank's name and id, with nothing in them that a terminal would obey."""
    return f"{printable(name)} ({bank_id})" if name else bank_id


def verdict_lines(report: dict[str, Any]) -> list[str]:
    """Valid or not, to how many digits, and for an invalid bank the diagnosis."""
    digits = "every digit computed" if report["digits"] >= 200 else f"{report['digits']} digits"
    heading = f"{label(report['name'], report['id'])}: {'valid' if report['valid'] else 'INVALID'}."
    lines = [f"{heading} The identity holds to {digits}; the tolerance is {report['tolerance']:.1e}."]
    for failure in report["failures"]:
        place = f", at lag {failure['lag']}" if "lag" in failure else ""
        lines.append(f"Fails by {failure['error']:.3g}{place}: {_IDENTITIES[failure['identity']]}.")
    if report["repair"]:
        lines.append(f"Repair: {report['repair']['description']}. The bank is then valid.")
    elif not report["valid"]:
        lines.append("No repair was found.")
        fails_in_sums_only = all(failure["identity"].endswith("_sum") for failure in report["failures"])
        if report["residual"] < float(NEARLY) and not fails_in_sums_only:
            polish = "" if "denominator_lengths" in report else ", or try `designer polish`"
            lines.append(f"If the taps have only that many digits right, give --tolerance{polish}.")
    if report["hint"]:
        lines.append(f"Hint: {report['hint']}.")
    return lines + near_lines(report["near_misses"])


def near_lines(misses: list[dict[str, Any]]) -> list[str]:
    lines = []
    for miss in misses:
        what = "sum rule" if "lowpass" in miss["filter"] else "vanishing moment"
        name = miss["filter"].replace("_", " ").replace("pass", "-pass")
        lines.append(
            f"Near miss: {name} has {miss['has']} {what}{'s' * (miss['has'] != 1)} as written, "
            f"but is within {miss['distance']:.1e} of {miss['nearly']}."
        )
    return [*lines, "`designer polish --near-misses` looks for the true bank that has them."] if lines else []
