"""`designer denoise`: a file with its noise removed."""

import argparse
import os
from dataclasses import replace
from pathlib import Path

from designer.banks.bank import Bank
from designer.banks.labels import printable
from designer.catalog.load import load_any
from designer.cli.common import YES, add_catalog, print_json, progress
from designer.cli.reading import BANK_HELP, telling
from designer.errors import InputError, naming
from designer.pairs.pair import Pair
from designer.transform.boundaries import MODES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("input", metavar="IN", help="a picture, a sound, a table or an array")
    add("--output", required=True, metavar="OUT", help="the file to write; its suffix tells its type")
    add("--sigma", type=float, metavar="S", help="the noise's standard deviation (default: estimated)")
    add("--bank", metavar="BANK", help=f"{BANK_HELP} (default: the cubic spline frame)")
    add("--rule", choices=("bivariate", "soft", "hard"), default="bivariate", help="the shrinkage (default: bivariate)")
    add("--axes", type=_whole_numbers, metavar="N,...", help="the axes to denoise along (default: the long ones)")
    add("--levels", type=_whole_numbers, metavar="N,...", help="the transform's depth, or one for each axis")
    add("--mode", choices=MODES, default="symmetric", help="the boundary (default: symmetric)")
    add("--undecimated", action="store_true", help="use the undecimated transform, which takes more memory")
    add("--column", metavar="NAME", help="the table's column, by name or number, or the array that is the signal")
    add_catalog(parser)


def _whole_numbers(text: str) -> int | list[int]:
    try:
        numbers = [int(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError("give whole numbers, with commas between them") from None
    if len(numbers) == 1:
        return numbers[0]
    return numbers


def run(arguments: argparse.Namespace) -> int:
    from designer.api.denoising import denoised
    from designer.formats.signals.read import read_signal
    from designer.formats.signals.write import not_copied, write_signal, writer_for

    _check_files(arguments.input, arguments.output)
    writer = writer_for(arguments.output)
    bank = None
    if arguments.bank is not None:
        bank = _bank(arguments)
    recording = read_signal(arguments.input, arguments.column)
    if Path(arguments.input).suffix.lower() != Path(arguments.output).suffix.lower():
        # A type that cannot hold the samples is refused before the work.
        with naming(arguments.output):
            writer(recording)
    options = (arguments.sigma, arguments.axes, arguments.rule, arguments.levels, arguments.mode, arguments.undecimated)
    with naming(arguments.input):
        result = denoised(recording.samples, bank, *options, recording.channel_axis)
    write_signal(arguments.output, replace(recording, samples=result.samples))

    notes = [printable(f"{arguments.input}: {line}.") for line in recording.assumed] + result.notes
    for part in not_copied(arguments.output, recording):
        notes.append(printable(f"Not copied to {arguments.output}: {part}."))
    for note in notes:
        progress(note)
    if arguments.json:
        settings = result.settings
        used = bank or settings.banks[0]
        found = {"output": arguments.output, "sigma": result.sigmas.ravel().tolist(), "bank": used.id}
        print_json(found | {"rule": arguments.rule, "axes": settings.axes, "levels": settings.levels, "notes": notes})
    else:
        print(f"Wrote {arguments.output}.")
    return YES


def _bank(arguments: argparse.Namespace) -> Bank | Pair:
    try:
        return load_any(arguments.bank, arguments.catalog, listener=telling())
    except InputError as error:
        if "--" not in str(error):
            raise
        advice = "give such options, or --pair for a dual tree, to `designer import`, and --bank the stored name"
        raise InputError(f"{error} ({advice})") from None


def _check_files(source: str, target: str) -> None:
    if not os.path.exists(source):
        raise InputError(f"no such file: {source}")
    if os.path.exists(target) and os.path.samefile(source, target):
        raise InputError("the output is the input, which is never overwritten; give another name")
    if not Path(target).parent.is_dir():
        raise InputError(f"no such folder: {Path(target).parent}")
